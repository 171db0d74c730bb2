package rig

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5"
)

// PostgresVariable names the PostgreSQL on which tests make their databases. Without it they use SQLite.
const PostgresVariable = "TEST_POSTGRES_URL"

// Postgres is a throwaway PostgreSQL on a free loopback port.
type Postgres struct {
	URL string

	bin, dir string
	port     int
	owner    *syscall.Credential
}

// StartPostgres makes a cluster with default durability and starts it. Remove ends it.
func StartPostgres() (*Postgres, error) {
	return startCluster("initdb", "--username=rolebook", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
}

// StartStandby copies the cluster, and starts the copy as a streaming standby.
func (p *Postgres) StartStandby() (*Postgres, error) {
	return startCluster("pg_basebackup", "--dbname="+p.URL, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
}

// Promote makes a standby the primary.
func (p *Postgres) Promote() error { return p.run("pg_ctl", "promote", "--wait") }

// Address is where the cluster listens.
func (p *Postgres) Address() string { return fmt.Sprint("127.0.0.1:", p.port) }

func startCluster(maker string, args ...string) (*Postgres, error) {
	p := &Postgres{}
	var err error
	if p.bin, err = findPostgres(); err != nil {
		return nil, err
	}
	if p.port, err = FreePort(); err != nil {
		return nil, err
	}
	if p.dir, p.owner, err = serviceFolder("rolebook-postgres-"); err != nil {
		return nil, err
	}
	p.URL = "postgres://rolebook@" + p.Address() + "/postgres?sslmode=disable"
	if err = p.run(maker, args...); err == nil {
		err = p.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(p.dir))
	}
	return p, nil
}

func findPostgres() (string, error) {
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1]), nil
	}
	initdb, err := exec.LookPath("initdb")
	if err != nil {
		return "", errors.New("PostgreSQL is missing: install it (apt-get install postgresql), or put initdb on PATH")
	}
	return filepath.Dir(initdb), nil
}

// serviceFolder makes a folder for PostgreSQL or PgBouncer. Neither runs as root, so root gives it to nobody.
func serviceFolder(prefix string) (dir string, owner *syscall.Credential, err error) {
	if dir, err = os.MkdirTemp("", prefix); err != nil {
		return dir, nil, err
	}
	if os.Geteuid() != 0 {
		return dir, nil, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return "", nil, err
	}
	uid, _ := strconv.ParseUint(nobody.Uid, 10, 32)
	gid, _ := strconv.ParseUint(nobody.Gid, 10, 32)
	return dir, &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, os.Chown(dir, int(uid), int(gid))
}

func (p *Postgres) run(program string, args ...string) error {
	cmd := exec.Command(filepath.Join(p.bin, program), append(args, "--pgdata="+filepath.Join(p.dir, "data"))...)
	cmd.Dir, cmd.SysProcAttr = p.dir, &syscall.SysProcAttr{Credential: p.owner}
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, out)
	}
	return nil
}

// Start starts the cluster and waits until it answers.
func (p *Postgres) Start() error {
	options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c max_connections=300", p.port)
	return p.run("pg_ctl", "start", "--wait", "--log="+filepath.Join(p.dir, "log"), "--options="+options)
}

// Crash stops the cluster without a checkpoint, so that Start must recover it.
func (p *Postgres) Crash() error { return p.run("pg_ctl", "stop", "--wait", "--mode=immediate") }

// Remove stops the cluster and deletes it.
func (p *Postgres) Remove() error {
	if _, err := os.Stat(filepath.Join(p.dir, "data", "postmaster.pid")); err != nil { // It has been stopped.
		return os.RemoveAll(p.dir)
	}
	return errors.Join(p.Crash(), os.RemoveAll(p.dir))
}

// CreateDatabase makes an empty database on a PostgreSQL, and returns its URL and a way to drop it.
func CreateDatabase(server string) (location string, drop func() error, err error) {
	run := func(statement string) error {
		conn, err := pgx.Connect(context.Background(), server)
		if err != nil {
			return err
		}
		_, err = conn.Exec(context.Background(), statement)
		return errors.Join(err, conn.Close(context.Background()))
	}
	u, err := url.Parse(server)
	if err != nil {
		return "", nil, err
	}
	name := "rolebook_" + strings.ToLower(rand.Text())
	u.Path = "/" + name
	return u.String(), func() error { return run("DROP DATABASE " + name + " WITH (FORCE)") }, run("CREATE DATABASE " + name)
}

// FreePort returns a loopback port that nothing listens on.
func FreePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	addr, _ := listener.Addr().(*net.TCPAddr)
	return addr.Port, listener.Close()
}
