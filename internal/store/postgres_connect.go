package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

func newPostgres(location string) (engine, error) {
	config, err := pgx.ParseConfig(location)
	if _, malformed := url.Parse(location); err != nil && malformed == nil && errors.Unwrap(err) != nil {
		return nil, fmt.Errorf("the database URL cannot be used: %w", errors.Unwrap(err))
	} else if err != nil {
		// The parser's message can quote the password.
		return nil, errors.New(
			"the database URL is malformed: write postgres://user:password@host:5432/name, with special characters percent-encoded",
		)
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, timeout)
	// Whatever target_session_attrs says: a standby would go on allowing what has been revoked.
	// Of several hosts, this picks the primary.
	if !strings.Contains(location, "target_session_attrs=read-write") { // That asks for more.
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	}
	// PostgreSQL reads an unquoted name in lower case. Whichever schema exists counts.
	if path := config.RuntimeParams["search_path"]; path != "" && !strings.Contains(path, `"`) {
		config.RuntimeParams["search_path"] = mixedCase.ReplaceAllString(path, `$0, "$0"`)
	}
	return postgresEngine{config, new(atomic.Bool)}, takeLibpqOptions(config)
}

var mixedCase = regexp.MustCompile(`\w*[A-Z]\w*`)

// takeLibpqOptions handles the options that libpq keeps to itself, and that pgx would send to the server.
func takeLibpqOptions(config *pgx.ConnConfig) (err error) {
	given := config.RuntimeParams
	number := func(name string, otherwise int) int {
		n, bad := strconv.Atoi(cmp.Or(given[name], strconv.Itoa(otherwise)))
		delete(given, name)
		if bad != nil {
			err = fmt.Errorf("%s in the database URL must be a whole number", name)
		}
		return n
	}
	dialer := &net.Dialer{Timeout: config.ConnectTimeout, KeepAlive: -1, KeepAliveConfig: net.KeepAliveConfig{
		Enable:   number("keepalives", 1) != 0,
		Count:    number("keepalives_count", 0),
		Idle:     time.Duration(number("keepalives_idle", 0)) * time.Second,
		Interval: time.Duration(number("keepalives_interval", 0)) * time.Second,
	}}
	config.DialFunc = dialer.DialContext
	given["application_name"] = cmp.Or(given["application_name"], given["fallback_application_name"], "rolebook")
	delete(given, "fallback_application_name")
	// These ask for nothing that pgx does not do anyway. With another value, the server's refusal names them.
	for name, harmless := range map[string][]string{"gssencmode": {"disable", "prefer"}, "sslcompression": {"0"}, "load_balance_hosts": {"disable"}} {
		if slices.Contains(harmless, given[name]) {
			delete(given, name)
		}
	}
	return err
}

func (e postgresEngine) connect() (reader, writer *sql.DB, err error) {
	return e.open(postgresReaders), e.open(postgresWriters, stdlib.OptionResetSession(dropIfReadOnly)), nil
}

func (e postgresEngine) open(size int, options ...stdlib.OptionOpenDB) *sql.DB {
	options = append(options, stdlib.OptionBeforeConnect(e.suitPooler), stdlib.OptionAfterConnect(e.noticePooler))
	db := sql.OpenDB(pipelinedConnector{stdlib.GetConnector(*e.config, options...)})
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	db.SetConnMaxIdleTime(time.Minute)
	return db
}

// suitPooler does without named statements,
// which a pooler in transaction mode leaves on a server that the next transaction does not get.
func (e postgresEngine) suitPooler(_ context.Context, config *pgx.ConnConfig) error {
	if e.pooled.Load() {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return nil
}

// noticePooler knows one by its making up the server's process id, and then has database/sql connect again.
func (e postgresEngine) noticePooler(ctx context.Context, conn *pgx.Conn) error {
	if conn.Config().DefaultQueryExecMode != pgx.QueryExecModeCacheStatement {
		return nil
	}
	var pid uint32
	err := conn.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeExec).Scan(&pid)
	if err == nil && pid == conn.PgConn().PID() {
		return nil
	}
	if err == nil {
		e.pooled.Store(true)
	}
	_ = conn.Close(ctx) // It is of no use either way.
	if err != nil {
		return err
	}
	return driver.ErrBadConn
}

// dropIfReadOnly replaces a connection that was made while the database took no writes, since it would never take any.
func dropIfReadOnly(_ context.Context, conn *pgx.Conn) error {
	if conn.PgConn().ParameterStatus("default_transaction_read_only") == "on" {
		return driver.ErrBadConn
	}
	return nil
}
