package main

import (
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
