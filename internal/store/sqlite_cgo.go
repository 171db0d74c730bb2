//go:build cgo

package store

/*
// The driver has no option for these two settings. The numbers are those of sqlite3.h.
typedef struct sqlite3 sqlite3;
int sqlite3_config(int, ...);
int sqlite3_db_config(sqlite3 *, int, ...);
int sqlite3_auto_extension(void (*)(void));
enum { CONFIG_MEMSTATUS = 9, DBCONFIG_ENABLE_QPSG = 1007 };

// Without stable plans, SQLite compiles many statements again whenever a parameter is bound.
static int keep_plans(sqlite3 *db) { return sqlite3_db_config(db, DBCONFIG_ENABLE_QPSG, 1, (int *)0); }

static void tune_sqlite(void) {
	sqlite3_config(CONFIG_MEMSTATUS, 0); // Counting memory makes all connections share one mutex.
	sqlite3_auto_extension((void (*)(void))keep_plans);
}
*/
import "C"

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
	C.tune_sqlite()
	sql.Register(writerDriver, &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		_, err := conn.Exec(
			"PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 33554432; PRAGMA temp_store = MEMORY", nil,
		)
		return err
	}})
}
