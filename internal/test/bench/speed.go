package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// serve seeds a database and starts a server on it with default settings.
func (b *bench) serve(location string, companies int) (*process, []member, error) {
	members, err := migrateAndSeed(location, companies)
	if err != nil {
		return nil, nil, err
	}
	server, err := b.start(*binary, "--db", location)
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

// warm lets each member make two requests, after which the server remembers all that it will about them.
func (p *process) warm(members []member, w workload) error {
	if w.path == "" {
		w = checkWorkload
	}
	var group errgroup.Group
	group.SetLimit(16)
	for _, m := range slices.Concat(members, members) {
		group.Go(func() error {
			_, err := send(context.Background(), p.url+cmp.Or(w.path, "/graphql"), cmp.Or(w.authorization, m.authorization), w.call(m).body, new(bytes.Buffer))
			return err
		})
	}
	return group.Wait()
}

func (p *process) loading(members []member, w workload) func() (result, error) {
	url := p.url + cmp.Or(w.path, "/graphql")
	if !w.busy {
		return func() (result, error) { return loadFor(*duration, url, members, w, true) }
	}
	return func() (result, error) {
		writers, readers := members[:10*perCompany], members[10*perCompany:]
		var writes errgroup.Group
		for i := range *duration / writeInterval {
			writes.Go(func() error {
				time.Sleep(i * writeInterval)
				m := writers[int(i)*(perCompany+1)%len(writers)]
				return p.accepts(m.authorization, rename(m, "").body)
			})
		}
		r, err := loadFor(*duration, url, readers, w, true)
		return r, errors.Join(err, writes.Wait())
	}
}

const writeInterval = time.Second / 100

// workloads measures beside the floor, or with -against beside an earlier release on the same data.
func (b *bench) workloads(engine string, database func(string) string) error {
	server, members, err := b.serve(database("small"), 1000)
	if err != nil {
		return err
	}
	defer server.stop()
	fmt.Printf("\n%s, 1000 companies: ready in %v, %.0f MB idle\n", engine, server.ready.Round(time.Millisecond), server.megabytes("VmRSS"))
	other, err := b.baseline(database)
	if err != nil {
		return err
	}
	defer other.stop()
	fmt.Printf("%-8s %9s %9s %6s %7s %8s %7s\n", "", "req/s", "baseline", "ratio", "target", "p99", "memory")
	for _, w := range chosenWorkloads() {
		if err := server.warm(members, w); err != nil {
			return err
		}
		baseline, target := other.loading(members, w), fmt.Sprint(w.targets[slices.Index([]string{"SQLite", "PostgreSQL"}, engine)])
		if size := w.call(members[0]).size(); *against == "" {
			baseline, target = func() (result, error) { return loadFor(*duration, fmt.Sprint(other.url, "/", size), members, w, false) }, "-"
		} else if err := other.warm(members, w); err != nil {
			return err
		}
		p, err := compare(server.loading(members, w), baseline)
		if err != nil {
			return err
		}
		fmt.Printf("%-8s %9.0f %9.0f %6.2f %7s %8v %4.0f MB\n", w.name, p.subject.perSecond, p.baseline.perSecond,
			p.share(), target, p.subject.p99.Round(10*time.Microsecond), server.megabytes("VmHWM"))
	}
	return nil
}

// baseline starts the floor, or with -against the earlier release.
func (b *bench) baseline(database func(string) string) (*process, error) {
	if *against == "" {
		return b.start(os.Args[0], "-floor")
	}
	return b.serveEarlier(database("earlier"))
}

// serveEarlier lets the earlier release make its own tables, and seeds those with the same rows.
func (b *bench) serveEarlier(location string) (*process, error) {
	empty, err := b.start(*against, "--db", location)
	if err != nil {
		return nil, err
	}
	empty.stop()
	if _, err := seed(location, 1000); err != nil {
		return nil, err
	}
	return b.start(*against, "--db", location)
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

	fmt.Printf("\nSQLite, 10000 companies, 100000 roles, 110000 members: ready in %v\n", large.ready.Round(time.Millisecond))
	fmt.Printf("%-8s %9s %9s %6s %7s %8s %7s\n", "", "req/s", "at 1000", "share", "target", "p99", "memory")
	for _, w := range chosenWorkloads() {
		if err := errors.Join(large.warm(many, w), small.warm(few, w)); err != nil {
			return err
		}
		p, err := compare(large.loading(many, w), small.loading(few, w))
		if err != nil {
			return err
		}
		fmt.Printf("%-8s %9.0f %9.0f %6.2f %7.2f %8v %4.0f MB\n", w.name, p.subject.perSecond, p.baseline.perSecond,
			p.share(), 0.8, p.subject.p99.Round(10*time.Microsecond), large.megabytes("VmHWM"))
	}
	return nil
}
