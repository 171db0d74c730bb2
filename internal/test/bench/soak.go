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

const soakSamples, soakBuyers = 10, 20 * perCompany

var serverErrors = regexp.MustCompile(`rolebook_http_requests_total\{.*status="5.*`)

// soaked is a server that has a shop, a mail server and webhooks around it.
type soaked struct {
	*process
	around  *surroundings
	members []member
	metrics string
}

func (b *bench) startSoaked(name string) (*soaked, error) {
	location := b.file(name)
	port, errPort := rig.FreePort()
	members, err := migrateAndSeed(location, 1000)
	if err := errors.Join(errPort, err); err != nil {
		return nil, err
	}
	s := &soaked{members: members, metrics: fmt.Sprint("127.0.0.1:", port)}
	if s.around, err = b.surround(location); err != nil {
		return nil, err
	}
	if s.process, err = b.start(*binary, append(s.around.flags, "--metrics-listen", s.metrics)...); err != nil {
		return nil, err
	}
	for i := 0; i < soakBuyers && err == nil; i += perCompany {
		err = s.addRules(members[i], 20)
	}
	return s, errors.Join(err, provision(location), s.warm(members, checkWorkload))
}

func (s *soaked) stop() {
	s.process.stop()
	s.around.stop()
}

// baselineFor measures a server that has just started, so that the machine's own drift does not count as the soak's.
func (b *bench) baselineFor(d time.Duration, name string) (result, error) {
	young, err := b.startSoaked(name)
	if err != nil {
		return result{}, err
	}
	defer young.stop()
	return young.mixedLoad(d)
}

// soak runs a mixed load with disconnects, and fails on a 5xx or if memory or goroutines grow.
func (b *bench) soak() error {
	server, err := b.startSoaked("soak")
	if err != nil {
		return err
	}
	defer server.stop()

	fmt.Printf("\nSoak (target: a share of 0.9)\n%8s %9s %9s %6s %9s %8s %11s %7s\n", "after", "req/s", "baseline", "share", "p99", "memory", "goroutines", "mails")
	var memory, goroutines []float64
	for i := range time.Duration(soakSamples) {
		r, err := server.mixedLoad(*soakTime / soakSamples)
		if err != nil {
			return err
		}
		var metrics bytes.Buffer
		if _, err := send(context.Background(), "http://"+server.metrics+"/metrics", "", "", &metrics); err != nil {
			return err
		}
		if series := serverErrors.Find(metrics.Bytes()); series != nil {
			return fmt.Errorf("the server failed: %s", series)
		}
		memory, goroutines = append(memory, server.megabytes("VmRSS")), append(goroutines, metric(&metrics, "go_goroutines"))
		baseline, err := b.baselineFor(*soakTime/soakSamples/4, fmt.Sprint("young", int(i)))
		if err != nil {
			return err
		}
		fmt.Printf("%8v %9.0f %9.0f %6.2f %9v %5.0f MB %11.0f %7d\n", *soakTime/soakSamples*(i+1), r.perSecond, baseline.perSecond,
			pair{r, baseline}.share(), r.p99.Round(10*time.Microsecond), memory[i], goroutines[i], server.around.mails.Load())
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
func (s *soaked) mixedLoad(d time.Duration) (r result, err error) {
	// An update takes the right to order away, so the buyers are left out of the rest.
	buyers, members, gateway := s.members[:soakBuyers], s.members[soakBuyers:], s.around.gateway
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	all := []workload{roleWorkload, listWorkload, checkWorkload, updateWorkload}
	mixed := workload{name: "mixed", call: func(m member) call { return all[rand.IntN(len(all))].call(m) }}
	someone := func() member { return members[rand.IntN(len(members))] }
	// Not the first, whose tokens ended when provision set their password.
	anAdmin := func() string { return authorization((1+rand.Int64N(999))*(perCompany+1) + 1) }
	get := func(path, authorization string) error {
		_, _, err := timed(s.url+path, authorization, "")
		return err
	}

	group, ctx := errgroup.WithContext(ctx)
	for pause, act := range map[time.Duration]func() error{
		5 * time.Millisecond:  func() error { m := someone(); return s.hangUp(m.authorization, mixed.call(m).body) },
		20 * time.Millisecond: func() error { return s.accepts(someone().authorization, distinctQuery(rand.Int(), 1)) },
		25 * time.Millisecond: func() error { return get("/company-roles/mine", someone().authorization) },
		30 * time.Millisecond: func() error { return get("/rest/V1/customers/me", fmt.Sprint("Bearer junk!", rand.Int())) },
		// These are shown to the shop, so they stay within the allowance for bad tokens.
		3 * time.Second: func() error { return get("/rest/V1/customers/me", fmt.Sprint("Bearer junk", rand.Int())) },
		time.Second / 4: func() error {
			return get("/rest/V1/company/role?searchCriteria[pageSize]=100", integrationAuthorization)
		},
		10 * time.Millisecond: func() error { _, _, err := timed(gateway+"/graphql", "", shopQuery); return err },
		time.Second / 2:       func() error { return get("/rest/V1/events?limit=1", integrationAuthorization) },
		// An administrator imports. Each new member is a mail and two deliveries.
		time.Second / 3: func() error {
			_, body := importing(fmt.Sprintf("email,first,last\nnew%d@example.com,a,b", rand.Int()), false)
			return s.accepts(anAdmin(), body)
		},
		// Every second order waits for approval, which is a mail.
		50 * time.Millisecond: func() error { return s.submit(buyers[rand.IntN(len(buyers))], 10+rand.IntN(2)*2_000_000_000) },
		2 * time.Second: func() error {
			return s.accepts(anAdmin(), rig.Query("{ companyExport(format: XLSX) { content } }"))
		},
		time.Second: func() error { return s.accepts("", signInBody) },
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
		r, err = load(ctx, s.url+"/graphql", members, mixed, false)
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
