//go:build cgo

package store

import (
	"database/sql"
	"errors"
	"slices"

	"github.com/mattn/go-sqlite3"
)

const haveSQLite = true

func sqliteUnavailable(err error) bool {
	e, ok := errors.AsType[sqlite3.Error](err)
	return ok && slices.Contains([]sqlite3.ErrNo{
		sqlite3.ErrBusy, sqlite3.ErrLocked, sqlite3.ErrFull, sqlite3.ErrIoErr, sqlite3.ErrNomem,
		sqlite3.ErrCantOpen, sqlite3.ErrReadonly, sqlite3.ErrInterrupt, sqlite3.ErrProtocol,
	}, e.Code)
}

func sqliteBusy(err error) bool {
	e, ok := errors.AsType[sqlite3.Error](err)
	return ok && e.Code == sqlite3.ErrBusy
}

const writerDriver = "sqlite3-writer"

// The writer's log may grow to 16 MB. With SQLite's 4 MB, the same index pages are copied to the database again and
// again. A statement with triggers keeps a journal of its own, which need not go to a file.
func init() {
	sql.Register(writerDriver, &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		_, err := conn.Exec(
			"PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 33554432; PRAGMA temp_store = MEMORY", nil,
		)
		return err
	}})
}
