package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"rolebook/internal/test/rig"
)

// crowd measures checks while many callers at once use up something other than one request's limits.
func (p *process) crowd(members []member) error {
	fmt.Printf("\n%-46s %7s %9s %9s %7s\n", "Checks during", "took", "req/s", "p99", "peak")
	for _, c := range []struct {
		name             string
		calls, atOneTime int
		call             func(i int) error
	}{
		{"nothing", 1, 1, func(int) error { time.Sleep(4 * time.Second); return nil }},
		{"distinct persisted queries of 100 kB", 2000, 4, func(i int) error {
			return p.accepts(members[0].authorization, distinctQuery(i, 10))
		}},
		{"senders of a byte a second, until cut off", 1000, 1000, p.trickle},
		{"sign-ins at one moment", 50, 50, func(int) error { return p.accepts("", signInBody) }},
	} {
		ctx, finished := context.WithCancel(context.Background())
		var reading, crowd errgroup.Group
		var reads result
		reading.Go(func() (err error) {
			reads, err = load(ctx, p.url+"/graphql", members, checkWorkload, true)
			return err
		})
		began := time.Now()
		crowd.SetLimit(c.atOneTime)
		for i := range c.calls {
			crowd.Go(func() error { return c.call(i) })
		}
		reading.Go(func() error {
			defer finished()
			return crowd.Wait()
		})
		if err := reading.Wait(); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		fmt.Printf("%4d %-41s %7v %9.0f %9v %4.0f MB\n", c.calls, c.name, time.Since(began).Round(100*time.Millisecond),
			reads.perSecond, reads.p99.Round(10*time.Microsecond), p.megabytes("VmHWM"))
	}
	return nil
}

func (p *process) accepts(authorization, body string) error {
	return refusalOf(timed(p.url+"/graphql", authorization, body))
}

func refusalOf(_ time.Duration, refusal string, err error) error {
	if refusal != "" {
		return fmt.Errorf("refused: %s", refusal)
	}
	return err
}

// distinctQuery fills both caches of queries, with 10 kB of text for each unit of size.
func distinctQuery(i, size int) string {
	query := fmt.Sprintf("query q%d { company { %s } }", i, rig.Repeat(size*50, strings.Repeat("a", 190)+"#: id "))
	return rig.Fill(`{"query": %s, "extensions": {"persistedQuery": {"version": 1, "sha256Hash": %s}}}`, query, fmt.Sprintf("%x", sha256.Sum256([]byte(query))))
}

func (p *process) dial() (net.Conn, error) {
	return new(net.Dialer).DialContext(context.Background(), "tcp", strings.TrimPrefix(p.url, "http://"))
}

func requestHead(authorization string, length int) string {
	return fmt.Sprintf("POST /graphql HTTP/1.1\r\nHost: bench\r\nAuthorization: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n", authorization, length)
}

// trickle stalls in the headers or in the body, and fails unless the server hangs up.
func (p *process) trickle(i int) error {
	conn, err := p.dial()
	if err != nil {
		return err
	}
	defer conn.Close()
	next := []string{"POST /graphql HTTP/1.1\r\nX-Slow: ", requestHead("", 1<<20)}[i%2]
	for range 30 {
		if _, err := io.WriteString(conn, next); err != nil {
			return nil //nolint:nilerr // That is the hang-up.
		}
		next = " "
		time.Sleep(time.Second)
	}
	return fmt.Errorf("sender %d was not cut off", i)
}
