package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"rolebook/internal/test/rig"
)

const soakSamples = 10

var serverErrors = regexp.MustCompile(`rolebook_http_requests_total\{.*status="5.*`)

// soak runs a mixed load with disconnects, and fails on a 5xx or if memory or goroutines grow.
func (b *bench) soak() error {
	port, err := rig.FreePort()
	if err != nil {
		return err
	}
	members, err := migrateAndSeed(b.file("soak"), 1000)
	if err != nil {
		return err
	}
	around, err := b.surround(b.file("soak"))
	if err != nil {
		return err
	}
	defer around.stop()
	server, err := b.start(*binary, append(around.flags, "--metrics-listen", fmt.Sprint("127.0.0.1:", port))...)
	if err != nil {
		return err
	}
	defer server.stop()
	integration, err := provision(b.file("soak"))
	if err != nil {
		return err
	}

	if err := server.warm(members, checkWorkload); err != nil {
		return err
	}
	fmt.Printf("\nSoak\n%8s %9s %9s %8s %10s %11s\n", "after", "req/s", "p99", "memory", "heap goal", "goroutines")
	var memory, goroutines []float64
	for i := range time.Duration(soakSamples) {
		r, err := server.mixedLoad(*soakTime/soakSamples, members, integration, around.gateway)
		if err != nil {
			return err
		}
		var metrics bytes.Buffer
		if _, err := send(context.Background(), fmt.Sprintf("http://127.0.0.1:%d/metrics", port), "", "", &metrics); err != nil {
			return err
		}
		if series := serverErrors.Find(metrics.Bytes()); series != nil {
			return fmt.Errorf("the server failed: %s", series)
		}
		memory, goroutines = append(memory, server.megabytes("VmRSS")), append(goroutines, metric(&metrics, "go_goroutines"))
		fmt.Printf("%8v %9.0f %9v %5.0f MB %7.0f MB %11.0f\n", *soakTime/soakSamples*(i+1), r.perSecond, r.p99.Round(10*time.Microsecond),
			memory[i], metric(&metrics, "go_memstats_next_gc_bytes")/1e6, goroutines[i])
	}
	if grew(memory) || grew(goroutines) {
		return errors.New("memory or goroutines grew")
	}
	return nil
}

func metric(page *bytes.Buffer, name string) float64 {
	value, _ := strconv.ParseFloat(regexp.MustCompile(`\n` + name + ` (\S+)`).FindStringSubmatch(page.String())[1], 64)
	return value
}

// grew reports whether the last samples all lie well above the first half.
func grew(samples []float64) bool {
	return slices.Min(samples[len(samples)-3:]) > 1.2*slices.Max(samples[:len(samples)/2])
}

// mixedLoad runs the four workloads at once, beside what a server meets less often.
func (p *process) mixedLoad(d time.Duration, members []member, integration, gateway string) (r result, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	all := []workload{roleWorkload, listWorkload, checkWorkload, updateWorkload}
	mixed := workload{name: "mixed", call: func(m member) call { return all[rand.IntN(len(all))].call(m) }}
	someone := func() member { return members[rand.IntN(len(members))] }
	// Not the first, whose tokens ended when provision set their password.
	anAdmin := func() string { return authorization((1+rand.Int64N(999))*(perCompany+1) + 1) }
	get := func(path, authorization string) error {
		_, _, err := timed(p.url+path, authorization, "")
		return err
	}

	group, ctx := errgroup.WithContext(ctx)
	for pause, act := range map[time.Duration]func() error{
		5 * time.Millisecond:  func() error { m := someone(); return p.hangUp(m.authorization, mixed.call(m).body) },
		20 * time.Millisecond: func() error { return p.accepts(someone().authorization, distinctQuery(rand.Int(), 1)) },
		25 * time.Millisecond: func() error { return get("/company-roles/mine", someone().authorization) },
		30 * time.Millisecond: func() error { return get("/rest/V1/customers/me", fmt.Sprint("Bearer junk!", rand.Int())) },
		// These are shown to the shop, so they stay within the allowance for bad tokens.
		3 * time.Second:       func() error { return get("/rest/V1/customers/me", fmt.Sprint("Bearer junk", rand.Int())) },
		time.Second / 4:       func() error { return get("/rest/V1/company/role?searchCriteria[pageSize]=100", integration) },
		10 * time.Millisecond: func() error { _, _, err := timed(gateway+"/graphql", "", shopQuery); return err },
		time.Second / 2:       func() error { return get("/rest/V1/events?limit=1", integration) },
		// An administrator imports. Each new member is a mail and two deliveries.
		time.Second / 3: func() error {
			_, body := importing(fmt.Sprintf("email,first,last\nnew%d@example.com,a,b", rand.Int()), false)
			return p.accepts(anAdmin(), body)
		},
		2 * time.Second: func() error {
			return p.accepts(anAdmin(), rig.Query("{ companyExport(format: XLSX) { content } }"))
		},
		time.Second: func() error { return p.accepts("", signInBody) },
	} {
		group.Go(func() error {
			for ; ctx.Err() == nil; time.Sleep(pause) {
				if err := act(); err != nil {
					return err
				}
			}
			return nil
		})
	}
	group.Go(func() (err error) {
		r, err = load(ctx, p.url+"/graphql", members, mixed, false)
		return err
	})
	err = group.Wait()
	return r, err
}

// hangUp sends a request, whole or cut short, and leaves without the reply.
func (p *process) hangUp(authorization, body string) error {
	conn, err := p.dial()
	if err != nil {
		return err
	}
	request := requestHead(authorization, len(body)) + body
	_, err = io.WriteString(conn, request[:min(rand.IntN(2*len(request)), len(request))])
	return errors.Join(err, conn.Close())
}
