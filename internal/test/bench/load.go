package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256, DisableCompression: true}}

// call is one request, and the reply that it must get in parts.
type call struct {
	body string
	want []string
	// loose takes any reply that starts with the parts.
	loose bool
}

func (c call) size() int { return len(strings.Join(c.want, "")) }

func (c call) matches(reply []byte) bool {
	for _, part := range c.want {
		if len(reply) < len(part) || string(reply[:len(part)]) != part {
			return false
		}
		reply = reply[len(part):]
	}
	return len(reply) == 0 || c.loose
}

// send makes a POST, or without a body a GET.
func send(ctx context.Context, url, authorization, body string, reply *bytes.Buffer) (status int, err error) {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	req, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	if err != nil {
		return 0, err
	}
	req.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {authorization}}
	resp, err := client.Do(req)
	if err != nil {
		return 0, err
	}
	defer resp.Body.Close()
	reply.Reset()
	_, err = reply.ReadFrom(resp.Body)
	return resp.StatusCode, err
}

type result struct {
	perSecond  float64
	p99, worst time.Duration
}

// load keeps all connections busy with calls by random members, for as long as ctx lasts.
// With verify, a reply that is not exactly the wanted one ends the run.
func load(ctx context.Context, url string, members []member, w workload, verify bool) (result, error) {
	var group errgroup.Group
	latencies := make([][]time.Duration, *clients)
	began := time.Now()
	for i := range latencies {
		group.Go(func() error {
			var reply bytes.Buffer
			for ctx.Err() == nil {
				m := members[rand.IntN(len(members))]
				c, sent := w.call(m), time.Now()
				status, err := send(context.WithoutCancel(ctx), url, cmp.Or(w.authorization, m.authorization), c.body, &reply)
				if err != nil {
					return err
				}
				latencies[i] = append(latencies[i], time.Since(sent))
				if status != http.StatusOK || (verify && !c.matches(reply.Bytes())) {
					return fmt.Errorf("%s: status %d, and the reply is not the wanted one: %.300s", w.name, status, &reply)
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return result{}, err
	}
	elapsed := time.Since(began)
	all := slices.Concat(latencies...)
	slices.Sort(all)
	return result{float64(len(all)) / elapsed.Seconds(), all[len(all)*99/100], all[len(all)-1]}, nil
}

func loadFor(d time.Duration, url string, members []member, w workload, verify bool) (result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	return load(ctx, url, members, w, verify)
}
