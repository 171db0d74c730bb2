// Package rig starts real servers on real databases for tests and benchmarks, and talks to them over HTTP.
package rig

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"rolebook/internal/cli"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
)

// OnPostgres reports whether Database makes PostgreSQL databases.
func OnPostgres() bool { return os.Getenv(PostgresVariable) != "" }

// Database returns the location of an empty database on the engine under test.
func Database(t testing.TB) string {
	t.Helper()
	if !OnPostgres() {
		return filepath.Join(t.TempDir(), "test.db")
	}
	location, drop, err := CreateDatabase(os.Getenv(PostgresVariable))
	Must(t, err)
	t.Cleanup(func() { Must(t, drop()) })
	return location
}

// InDatabase runs fn straight on a database, for what no API can do, such as letting time pass.
func InDatabase(t testing.TB, location string, fn func(*store.Tx) error) {
	t.Helper()
	transact(t, location, (*store.Store).ExclusiveTx, fn)
}

// Reading is InDatabase without a lock or a change.
func Reading(t testing.TB, location string, fn func(*store.Tx) error) {
	t.Helper()
	transact(t, location, (*store.Store).ReadLong, fn)
}

func transact(t testing.TB, location string, run func(*store.Store, context.Context, func(*store.Tx) error) error, fn func(*store.Tx) error) {
	t.Helper()
	st, err := store.Open(context.Background(), location)
	Must(t, err)
	defer st.Close()
	Must(t, run(st, context.Background(), fn))
}

// Exec is InDatabase for one statement.
func Exec(t testing.TB, location, statement string, args ...any) {
	t.Helper()
	InDatabase(t, location, func(tx *store.Tx) error { return tx.Exec(statement, args...).Error })
}

// Result is how a command ended.
type Result struct {
	Code     int
	Out, Err string
}

// CheapHashes keeps tests from spending most of their time on passwords. A spawned server keeps the real cost.
var CheapHashes = authn.HashCost{MemoryKiB: 64, Passes: 1, Lanes: 1}

// Run runs the rolebook command in this process.
func Run(stdin string, args ...string) Result {
	var out, errs Buffer
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	code := cli.Run(ctx, args, cli.Host{In: strings.NewReader(stdin), Out: &out, Err: &errs, HashCost: CheapHashes})
	return Result{code, out.String(), errs.String()}
}

// Root is the repository's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Must ends the test on an error.
func Must(t TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// TB is what both a test and a property's run can do.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Eventually waits for something that happens in the background. It asserts nothing about speed.
func Eventually(t TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Buffer can be read while others write to it.
type Buffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

// Equal ends the test unless got is what is wanted.
func Equal[T any](t TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// hung is how long a program or a request may take before it counts as stuck.
const hung = 8 * time.Minute

// Command prepares a program that is killed if it hangs, so that its own test fails and the others go on.
func Command(t testing.TB, program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), hung)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.WaitDelay = 10 * time.Second // Its children may keep its output open.
	return cmd
}
