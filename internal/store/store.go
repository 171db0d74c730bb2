// Package store opens the database, keeps its format current, and runs transactions on it.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"rolebook/internal/lib/fault"
)

// timeout bounds a request's wait for the database, so that an outage shows as an error within seconds.
const timeout = 4 * time.Second

// Store is an open database of either engine. Reads and changes use separate pools,
// so that changes which wait for a lock never starve reads.
type Store struct {
	engine         engine
	reader, writer pool
	// writeQueue is nil for an engine that takes changes side by side.
	writeQueue *writeQueue
	keyedMutex keyedMutex
	changes    changeLog
	// unwatch is nil until the database is open.
	unwatch func() error
	// New marks a database that was empty until it was opened.
	New bool
	// Notes are what the operator should know of a migration that opening it has run.
	Notes []string
	// Now is the clock of the rules. A test may replace it before the store is used.
	Now        func() time.Time
	statements atomic.Uint64
}

type pool struct {
	sql *sql.DB
	orm *gorm.DB
}

// Open connects to a SQLite file or a postgres:// URL and migrates it. It creates a file that is missing.
func Open(ctx context.Context, location string) (*Store, error) {
	return open(ctx, location, true)
}

// ErrNoDatabase is the answer for a SQLite file that must exist, and does not.
var ErrNoDatabase = errors.New("there is no database")

// OpenExisting is Open for callers to whom a new, empty database would be a mistake.
func OpenExisting(ctx context.Context, location string) (*Store, error) {
	return open(ctx, location, false)
}

// FormatOf returns the format of an existing database, and does not migrate it.
func FormatOf(ctx context.Context, location string) (int64, error) {
	s, err := connect(location, false)
	if err != nil {
		return 0, err
	}
	version, err := s.formatVersion(ctx)
	return version, errors.Join(err, s.Close())
}

func connect(location string, create bool) (*Store, error) {
	e, err := engineFor(location, create)
	if err != nil {
		return nil, err
	}
	s := &Store{engine: e, Now: time.Now, keyedMutex: keyedMutex{waiting: map[rowKey]*waiters{}}}
	if s.reader.sql, s.writer.sql, err = e.connect(); err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", e, err)
	}
	return s, nil
}

func open(ctx context.Context, location string, create bool) (*Store, error) {
	s, err := connect(location, create)
	if err != nil {
		return nil, err
	}
	e := s.engine
	if err = s.migrate(ctx, create); err == nil {
		s.unwatch, err = e.watch(ctx, s.reader.sql)
	}
	for _, p := range []*pool{&s.reader, &s.writer} {
		if err == nil {
			p.orm, err = gorm.Open(e.dialector(p.sql), &gorm.Config{
				Logger:                 counter{logger.Discard, &s.statements},
				SkipDefaultTransaction: true,
				DisableAutomaticPing:   true,
				TranslateError:         true,
				NowFunc:                func() time.Time { return s.Now() },
			})
		}
	}
	if err == nil {
		err = s.followChanges()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot open %s: %w", e, err), s.Close())
	}
	if e.oneWriter() {
		s.writeQueue = newWriteQueue(s)
	}
	return s, nil
}

var (
	mistypedURL = regexp.MustCompile(`^(?i:postgres|postgresql|sqlite3?|file|jdbc):`)
	// keywords is libpq's other form of a connection string.
	keywords = regexp.MustCompile(`host=|(^|[\s;])(?i:dbname|database|user|password|port|service|sslmode|server)\s*=`)
)

// isPath tells a SQLite file from an attempt to name another database.
func isPath(location string) bool {
	if strings.Contains(location, "://") || mistypedURL.MatchString(location) || location == "" || location == ":memory:" {
		return false
	}
	_, err := os.Stat(location)
	return err == nil || !keywords.MatchString(location)
}

func engineFor(location string, create bool) (engine, error) {
	scheme, _, isURL := strings.Cut(location, "://")
	switch {
	case scheme == "postgres" && isURL, scheme == "postgresql" && isURL:
		return newPostgres(location)
	case !isPath(location):
		// The location may hold a password, so it is not repeated.
		return nil, errors.New("the database must be the path of a SQLite file or a postgres:// URL")
	}
	return newSQLite(location, create)
}

// String names the database, without any password.
func (s *Store) String() string { return s.engine.String() }

// Close releases the connections.
func (s *Store) Close() error {
	if s.writeQueue != nil {
		s.writeQueue.close()
	}
	var err error
	if s.unwatch != nil {
		err = s.unwatch()
	}
	return errors.Join(err, s.reader.sql.Close(), s.writer.sql.Close())
}

// Ping reports whether the database answers, and is fit to.
func (s *Store) Ping(ctx context.Context) error {
	return s.Read(ctx, func(*Tx) error { return nil })
}

// Statements counts the statements sent so far, not those that begin and end transactions.
func (s *Store) Statements() uint64 { return s.statements.Load() }

// ReaderStats describes the pool for reads.
func (s *Store) ReaderStats() sql.DBStats { return s.reader.sql.Stats() }

// WriterStats describes the pool for changes.
func (s *Store) WriterStats() sql.DBStats { return s.writer.sql.Stats() }

// translateError turns an outage into a fault that asks the caller to try again.
func (s *Store) translateError(err error) error {
	if _, known := errors.AsType[*fault.Error](err); err == nil || known {
		return err
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, sql.ErrTxDone) || errors.Is(err, sql.ErrConnDone) ||
		s.engine.unavailable(err) {
		return fault.Down("The database", err)
	}
	return err
}

// counter stands in for GORM's logger, which would print parameters such as password hashes.
type counter struct {
	logger.Interface
	statements *atomic.Uint64
}

func (c counter) Trace(context.Context, time.Time, func() (string, int64), error) {
	c.statements.Add(1)
}
