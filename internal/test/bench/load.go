package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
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

func methodFor(body string) string {
	if body == "" {
		return http.MethodGet
	}
	return http.MethodPost
}

func send(ctx context.Context, url, authorization, body string, reply *bytes.Buffer) (status int, err error) {
	req, err := http.NewRequestWithContext(ctx, methodFor(body), url, strings.NewReader(body))
	if err != nil {
		return 0, err
	}
	req.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {authorization}}
	resp, err := client.Do(req)
	if err != nil {
		return 0, err
	}
	return receive(resp, reply)
}

func receive(resp *http.Response, reply *bytes.Buffer) (status int, err error) {
	defer resp.Body.Close()
	reply.Reset()
	_, err = reply.ReadFrom(resp.Body)
	return resp.StatusCode, err
}

// connection is a client that leaves the processor to the server: http.Client takes about as much of it as Rolebook does.
type connection struct {
	net.Conn
	host, path string
	replies    *bufio.Reader
	request    []byte
}

func connect(url string) (*connection, error) {
	host, path, _ := strings.Cut(strings.TrimPrefix(url, "http://"), "/")
	conn, err := net.Dial("tcp", host)
	return &connection{Conn: conn, host: host, path: path, replies: bufio.NewReaderSize(conn, 64<<10)}, err
}

func (c *connection) send(method, authorization, body string, reply *bytes.Buffer) (status int, err error) {
	c.request = fmt.Appendf(c.request[:0], "%s /%s HTTP/1.1\r\nHost: %s\r\nAuthorization: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
		cmp.Or(method, methodFor(body)), c.path, c.host, authorization, len(body), body)
	if _, err := c.Write(c.request); err != nil {
		return 0, err
	}
	resp, err := http.ReadResponse(c.replies, nil)
	if err != nil {
		return 0, err
	}
	return receive(resp, reply)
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
			conn, err := connect(url)
			if err != nil {
				return err
			}
			defer conn.Close()
			var reply bytes.Buffer
			for ctx.Err() == nil {
				m := members[rand.IntN(len(members))]
				c, sent := w.call(m), time.Now()
				status, err := conn.send(w.method, cmp.Or(w.authorization, m.authorization), c.body, &reply)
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
