package rig

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// PgBouncer starts one in transaction mode in front of a database, and returns the URL that goes through it.
// It has three server connections, so that clients really share them.
func PgBouncer(t testing.TB, location string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	u, err := url.Parse(location)
	Must(t, err)
	port, err := FreePort()
	Must(t, err)
	dir, owner, err := serviceFolder("rolebook-pgbouncer-")
	Must(t, err)
	t.Cleanup(func() { Must(t, os.RemoveAll(dir)) })
	password, _ := u.User.Password()
	Must(t, os.WriteFile(filepath.Join(dir, "pgbouncer.ini"), fmt.Appendf(nil, `[databases]
* = host=%s port=%s user=%s password='%s'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_login_retry = 1
`, u.Hostname(), u.Port(), u.User.Username(), cmp.Or(password, "none"), port), 0o644))

	var log Buffer
	cmd := exec.Command(program, "pgbouncer.ini")
	cmd.Dir, cmd.Stderr, cmd.SysProcAttr = dir, &log, &syscall.SysProcAttr{Credential: owner}
	if err := cmd.Start(); err != nil {
		t.Fatalf("PgBouncer is missing: install it (apt-get install pgbouncer): %v", err)
	}
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	Eventually(t, "PgBouncer", func() bool { return strings.Contains(log.String(), "process up") })
	u.Host = fmt.Sprint("127.0.0.1:", port)
	return u.String()
}
