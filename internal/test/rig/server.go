package rig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"rolebook/internal/cli"
)

// Server is a running `rolebook serve`.
type Server struct {
	URL, MetricsURL string
	// GatewayURL is "" without a gateway.
	GatewayURL  string
	DB, MailDir string
	Out, Log    Buffer
	// Process is nil for a server inside the test's own process.
	Process *os.Process

	t        testing.TB
	stop     func()
	finished chan struct{}
	code     int
}

var readyLine = regexp.MustCompile(`"msg":"ready".*"url":"(.*?)","metrics":"(.*?)"(?:,"gateway":"(.*?)/graphql")?`)

func newServer(t testing.TB, db string, flags []string) (*Server, []string) {
	s := &Server{DB: db, MailDir: filepath.Join(t.TempDir(), "mail"), t: t, finished: make(chan struct{})}
	if db != "" { // --temporary makes its own.
		flags = append([]string{"--db", db}, flags...)
	}
	return s, append([]string{"serve", "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0", "--mail-dir", s.MailDir}, flags...)
}

// Serve starts a server inside this process, where the race detector sees it.
func Serve(t testing.TB, db string, flags ...string) *Server {
	t.Helper()
	s, args := newServer(t, db, flags)
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	go func() {
		defer close(s.finished)
		s.code = cli.Run(ctx, args, cli.Host{Out: &s.Out, Err: &s.Log, HashCost: CheapHashes})
	}()
	t.Cleanup(func() { s.Stop() })
	return s.Ready()
}

// Spawn starts the built binary, and does not wait until it is Ready.
func Spawn(t testing.TB, db string, flags ...string) *Server {
	t.Helper()
	s, args := newServer(t, db, flags)
	cmd := exec.Command(Binary(t), args...)
	cmd.Stdout, cmd.Stderr = &s.Out, &s.Log
	Must(t, cmd.Start())
	s.Process, s.stop = cmd.Process, func() { _ = cmd.Process.Signal(syscall.SIGTERM) }
	go func() {
		defer close(s.finished)
		_ = cmd.Wait()
		s.code = cmd.ProcessState.ExitCode()
	}()
	t.Cleanup(func() { s.Stop() })
	return s
}

// Ready waits until the server listens.
func (s *Server) Ready() *Server {
	s.t.Helper()
	Eventually(s.t, "the server", func() bool {
		select {
		case <-s.finished:
			s.t.Fatalf("the server ended with %d: %s", s.code, s.Log.String())
		default:
		}
		match := readyLine.FindStringSubmatch(s.Log.String())
		if match != nil {
			s.URL, s.MetricsURL, s.GatewayURL = match[1], match[2], match[3]
		}
		return match != nil
	})
	return s
}

// Stop asks the server to finish, and returns its exit code.
func (s *Server) Stop() int {
	// A connection that was opened and never used would hold up the shutdown for seconds.
	transport.CloseIdleConnections()
	s.stop()
	return s.Wait()
}

// Wait returns the exit code once the server has ended.
func (s *Server) Wait() int {
	<-s.finished
	return s.code
}

// Kill ends a spawned server with SIGKILL.
func (s *Server) Kill() {
	Must(s.t, s.Process.Kill())
	<-s.finished
}

// Run runs a command on the server's database, and returns what it printed.
func (s *Server) Run(stdin string, args ...string) string {
	s.t.Helper()
	result := Run(stdin, append(args, "--db", s.DB)...)
	if result.Code != 0 {
		s.t.Fatalf("rolebook %v: %s", args, result.Err)
	}
	return strings.TrimSpace(result.Out)
}

// Metric returns the value of one series, or 0.
func (s *Server) Metric(series string) float64 {
	s.t.Helper()
	page := NewClient(s.t, s.MetricsURL).Get("").Body
	_, rest, _ := strings.Cut(page, "\n"+series+" ")
	line, _, _ := strings.Cut(rest, "\n")
	value, _ := strconv.ParseFloat(line, 64)
	return value
}

// Mails returns the messages in the mail folder that went to this address, oldest first.
func (s *Server) Mails(to string) (mails []string) {
	s.t.Helper()
	files, _ := filepath.Glob(filepath.Join(s.MailDir, "*.eml"))
	for _, file := range files {
		mail, err := os.ReadFile(file)
		if Must(s.t, err); strings.Contains(string(mail), "To: <"+to+">") {
			mails = append(mails, string(mail))
		}
	}
	return mails
}

var binary struct {
	sync.Once
	dir string
	err error
}

// Binary builds rolebook once and returns its path. RemoveBinary deletes it.
func Binary(t testing.TB) string {
	t.Helper()
	binary.Do(func() {
		if binary.dir, binary.err = os.MkdirTemp("", "rolebook-binary-"); binary.err == nil {
			build := exec.Command("go", "build", "-o", binary.dir+"/rolebook", ".")
			build.Dir, build.Stderr = Root(), os.Stderr
			binary.err = build.Run()
		}
	})
	Must(t, binary.err)
	return filepath.Join(binary.dir, "rolebook")
}

// RemoveBinary is for TestMain.
func RemoveBinary() { _ = os.RemoveAll(binary.dir) }
