package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"rolebook/internal/test/rig"
)

// process is a server under measurement.
type process struct {
	url   string
	ready time.Duration
	cmd   *exec.Cmd
}

// start runs a server with its log going to a file, and waits until it answers.
func (b *bench) start(program string, args ...string) (*process, error) {
	port, err := rig.FreePort()
	if err != nil {
		return nil, err
	}
	log, err := os.Create(filepath.Join(b.dir, fmt.Sprint(port, ".log")))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	address := fmt.Sprint("127.0.0.1:", port)
	p := &process{url: "http://" + address, cmd: exec.Command(program, args...)}
	p.cmd.Env, p.cmd.Stderr = append(os.Environ(), "ROLEBOOK_LISTEN="+address, "ROLEBOOK_MAIL_DIR="+b.dir), log
	began := time.Now()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	for ; p.ready < 10*time.Second; time.Sleep(time.Millisecond) {
		resp, err := client.Get(p.url + "/readyz")
		if p.ready = time.Since(began); err == nil {
			return p, resp.Body.Close()
		}
	}
	p.stop()
	said, _ := os.ReadFile(log.Name())
	return nil, fmt.Errorf("%s did not start: %s", program, said)
}

func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	_ = p.cmd.Wait()
}

// megabytes reads VmRSS (now) or VmHWM (the peak). It is 0 on a system without /proc.
func (p *process) megabytes(field string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	match := regexp.MustCompile(field + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kilobytes * 1024 / 1e6
}

// serveFloor answers /N, and any path below it, with N bytes, having read the request.
func serveFloor() error {
	reply := []byte(floorReply(1 << 20))
	return http.ListenAndServe(os.Getenv("ROLEBOOK_LISTEN"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		digits, _, _ := strings.Cut(r.URL.Path[1:], "/")
		size, _ := strconv.Atoi(digits)
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Content-Length", strconv.Itoa(size))
		_, _ = w.Write(reply[:size])
	}))
}

func floorReply(size int) string { return "{" + strings.Repeat(" ", size-1) }

// measured is how a command went, with the checks that a server answered meanwhile.
type measured struct {
	out       string
	took      time.Duration
	megabytes float64
	checks    result
}

// command runs one beside a server. With members, they keep the server busy.
func command(server *process, members []member, args ...string) (m measured, err error) {
	ctx, finished := context.WithCancel(context.Background())
	var group errgroup.Group
	if members != nil {
		group.Go(func() (err error) {
			m.checks, err = load(ctx, server.url+"/graphql", members, checkWorkload, true)
			return err
		})
	}
	var out strings.Builder
	p := &process{cmd: exec.Command(*binary, args...)}
	p.cmd.Stdout, p.cmd.Stderr = &out, &out
	began := time.Now()
	if err = p.cmd.Start(); err == nil {
		group.Go(func() error {
			for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
				m.megabytes = max(m.megabytes, p.megabytes("VmHWM"))
			}
			return nil
		})
		err = p.cmd.Wait()
	}
	took := time.Since(began).Round(100 * time.Millisecond)
	finished()
	if err := errors.Join(err, group.Wait()); err != nil {
		return m, fmt.Errorf("%s: %w: %.500s", args[0], err, &out)
	}
	m.out, m.took = out.String(), took
	return m, nil
}
