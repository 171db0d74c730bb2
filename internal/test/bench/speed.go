package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// serve seeds a database and starts a server on it with default settings.
func (b *bench) serve(location string, companies int, args ...string) (*process, []member, error) {
	members, err := seed(location, companies)
	if err != nil {
		return nil, nil, err
	}
	server, err := b.start(*binary, append(args, "--db", location)...)
	return server, members, err
}

// pair is a workload's result beside that of a baseline, measured right after it.
type pair struct{ subject, baseline result }

func (p pair) share() float64 { return p.subject.perSecond / p.baseline.perSecond }

// compare alternates two loads after a round of each to warm up, and returns the pair with the median share.
func compare(subject, baseline func() (result, error)) (pair, error) {
	pairs := make([]pair, 1+*rounds)
	for i := range pairs {
		var err error
		if pairs[i].subject, err = subject(); err != nil {
			return pair{}, err
		}
		if pairs[i].baseline, err = baseline(); err != nil {
			return pair{}, err
		}
	}
	pairs = pairs[1:]
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.share(), b.share()) })
	return pairs[len(pairs)/2], nil
}

// warm lets each member make their first request, which verifies their token and loads their company.
func (p *process) warm(members []member) error {
	var group errgroup.Group
	group.SetLimit(connections)
	for _, m := range members {
		group.Go(func() error { return p.accepts(m.authorization, checkWorkload.call(m).body) })
	}
	return group.Wait()
}

func (p *process) loading(members []member, w workload) func() (result, error) {
	return func() (result, error) { return loadFor(*duration, p.url+"/graphql", members, w, true) }
}

func (b *bench) workloads(engine, location string, companies int) error {
	server, members, err := b.serve(location, companies)
	if err != nil {
		return err
	}
	defer server.stop()
	bare, err := b.start(os.Args[0], "-floor")
	if err != nil {
		return err
	}
	defer bare.stop()

	fmt.Printf("\n%s, %d companies: ready in %v, %.0f MB idle\n", engine, companies, server.ready.Round(time.Millisecond), server.megabytes("VmRSS"))
	if err := server.warm(members); err != nil {
		return err
	}
	fmt.Printf("%-8s %7s %9s %9s %6s %7s %8s %7s\n", "", "bytes", "req/s", "floor", "share", "target", "p99", "memory")
	for _, w := range chosenWorkloads() {
		size := w.call(members[0]).size()
		p, err := compare(server.loading(members, w), func() (result, error) {
			return loadFor(*duration, fmt.Sprint(bare.url, "/", size), members, w, false)
		})
		if err != nil {
			return err
		}
		target := "-"
		if engine == "SQLite" {
			target = fmt.Sprintf("%.2f", w.target)
		}
		fmt.Printf("%-8s %7d %9.0f %9.0f %6.3f %7s %8v %4.0f MB\n", w.name, size, p.subject.perSecond, p.baseline.perSecond,
			p.share(), target, p.subject.p99.Round(10*time.Microsecond), server.megabytes("VmHWM"))
	}
	return nil
}

// scale holds 10,000 companies against 1,000.
func (b *bench) scale() error {
	large, many, err := b.serve(b.file("large"), 10_000)
	if err != nil {
		return err
	}
	defer large.stop()
	small, few, err := b.serve(b.file("baseline"), 1000)
	if err != nil {
		return err
	}
	defer small.stop()

	if err := errors.Join(large.warm(many), small.warm(few)); err != nil {
		return err
	}
	fmt.Printf("\nSQLite, 10000 companies, 100000 roles, 110000 members: ready in %v\n", large.ready.Round(time.Millisecond))
	fmt.Printf("%-8s %9s %9s %6s %7s %8s %7s\n", "", "req/s", "at 1000", "share", "target", "p99", "memory")
	for _, w := range chosenWorkloads() {
		p, err := compare(large.loading(many, w), small.loading(few, w))
		if err != nil {
			return err
		}
		fmt.Printf("%-8s %9.0f %9.0f %6.2f %7.2f %8v %4.0f MB\n", w.name, p.subject.perSecond, p.baseline.perSecond,
			p.share(), 0.7, p.subject.p99.Round(10*time.Microsecond), large.megabytes("VmHWM"))
	}
	return nil
}
