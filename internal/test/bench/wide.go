package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"rolebook/internal/test/rig"
)

// slowShare is the share of the floor under which a read counts as slow.
const slowShare = 0.25

// measurement is how one request did. A rate is 0 where the request was not sent, or not understood.
type measurement struct {
	request
	rate, floor, other float64
}

// wide measures every request of the catalog beside the floor, and beside a second server:
// one with a large company, or with -against an earlier release. It prints the worst gaps first.
func (b *bench) wide(engine string, database func(string) string) error {
	server, _, err := b.serve(database("wide"), 1000)
	if err != nil {
		return err
	}
	defer server.stop()
	floor, err := b.start(os.Args[0], "-floor")
	if err != nil {
		return err
	}
	defer floor.stop()
	other, err := b.serveOther(database("other"))
	if other != nil {
		defer other.stop()
	}
	if err := errors.Join(err, server.furnish(), server.furnishTerms()); err != nil {
		return err
	}
	var all []measurement
	for _, r := range catalog {
		if isChosen(r.name) {
			m, err := measure(r, server, floor, other)
			if err != nil {
				return err
			}
			all = append(all, m)
		}
	}
	printGaps(engine, all)
	return nil
}

func (b *bench) serveOther(location string) (*process, error) {
	if *against != "" {
		earlier, err := b.serveEarlier(location)
		if err != nil {
			return nil, err
		}
		return earlier, earlier.furnish()
	}
	if _, err := migrateAndSeed(location, 1000); err != nil {
		return nil, err
	}
	if err := enlarge(location); err != nil {
		return nil, err
	}
	large, err := b.start(*binary, "--db", location)
	if err != nil {
		return nil, err
	}
	return large, errors.Join(large.furnish(), large.furnishTerms(), rig.AddOrders(location), rig.AddCreditEntries(location))
}

// measure loads the servers by turns, and takes each server's median rate.
func measure(r request, server, floor, other *process) (measurement, error) {
	reply, err := server.do(r)
	if err != nil {
		return measurement{}, err
	}
	loads := []func() (result, error){r.loading(server.url+r.path, reply), r.loading(fmt.Sprint(floor.url, "/", len(reply)), "")}
	if reply, err := other.do(r); err == nil {
		loads = append(loads, r.loading(other.url+r.path, reply))
	} else if *against == "" {
		return measurement{}, err
	}
	var rates [3][]float64
	for range max(*rounds/3, 1) { // Fewer and shorter rounds, because there are about a hundred requests.
		for i, load := range loads {
			result, err := load()
			if err != nil {
				return measurement{}, err
			}
			rates[i] = append(rates[i], result.perSecond)
		}
	}
	return measurement{r, median(rates[0]), median(rates[1]), median(rates[2])}, nil
}

// loading expects each reply to a read to be the first reply again, and each reply to a change to start as that did.
func (r request) loading(url, firstReply string) func() (result, error) {
	senders := []member{{authorization: r.sender()}}
	w := workload{name: r.name, method: r.method, call: func(member) call {
		if r.changes {
			return call{body: r.nextBody(), want: []string{firstReply[:min(len(firstReply), 4)]}, loose: true}
		}
		return call{body: r.body, want: []string{firstReply}}
	}}
	return func() (result, error) { return loadFor(*duration/4, url, senders, w, firstReply != "") }
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func printGaps(engine string, all []measurement) {
	heading := "time in a large company"
	if *against != "" {
		heading = "multiple of the earlier release"
	}
	slices.SortFunc(all, func(a, b measurement) int { return cmp.Compare(a.rate/a.floor, b.rate/b.floor) })
	fmt.Printf("\n%s, every request, the worst first\n%-62s %8s %6s  %s\n", engine, "", "req/s", "share", heading)
	var slowReads []float64
	for _, m := range all {
		comparison := ""
		if m.other > 0 {
			comparison = fmt.Sprintf("%5.2f", m.rate/m.other)
		}
		switch {
		case *against == "" && m.grows:
			comparison += " (the reply or the count grows)"
		case *against != "" && m.other > 0 && !m.changes && m.other/m.floor < slowShare:
			comparison, slowReads = comparison+" *", append(slowReads, m.rate/m.other)
		}
		fmt.Printf("%-62.62s %8.0f %6.3f  %s\n", m.name, m.rate, m.rate/m.floor, comparison)
	}
	if slowReads != nil {
		logs := 0.0
		for _, multiple := range slowReads {
			logs += math.Log(multiple)
		}
		fmt.Printf("* The %d reads that were under %v of the floor: %.2f as the geometric mean (target 2), and %.2f at the least (target 1.2)\n",
			len(slowReads), slowShare, math.Exp(logs/float64(len(slowReads))), slices.Min(slowReads))
	}
}
