package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"
)

// noScans is for a request, which is about one company among many. Planning would take longer than running,
// so each statement keeps one plan. That plan must use indexes even if it is made while a table is small.
// Where only a scan will do, forbidding scans makes the plan look dear enough to be compiled, so compiling is off too.
const noScans = ", set_config('plan_cache_mode', 'force_generic_plan', true)" +
	", set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)"

const shortWait = ", set_config('lock_timeout', '3s', true)"

// beginSQL holds each mode's first two statements.
var beginSQL = func() (all [fill + 1][2]string) {
	const beginRead = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
	for m := range fill + 1 {
		// A change locks, and must then see what it has waited for, whatever the database's default is.
		begin, more := "BEGIN ISOLATION LEVEL READ COMMITTED", ""
		switch m {
		case read:
			begin, more = beginRead, noScans
		case readLong:
			begin = beginRead
		case write:
			more = noScans + shortWait + fmt.Sprintf(", pg_advisory_xact_lock_shared(%d)", treeLock)
		case writeExclusive, fill:
			more = fmt.Sprintf(", pg_advisory_xact_lock(%d)", treeLock)
		}
		all[m] = [2]string{
			begin,
			fmt.Sprintf(
				"SELECT set_config('idle_in_transaction_session_timeout', '%s', true)%s WHERE %s", m.idleLimit(), more, fitSQL,
			),
		}
	}
	return all
}()

func (postgresEngine) transact(
	ctx context.Context, db *sql.DB, m mode, company int64, fn func(gorm.ConnPool) error,
) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	p := &pipeline{Conn: conn}
	// The pool gives the connection to nobody else until it is released.
	if err := conn.Raw(func(c any) error { p.driver, _ = c.(*pipelinedConn); return nil }); err != nil {
		return err
	}
	defer p.release(ctx)

	p.driver.enqueue(beginSQL[m][0], nil, nil)
	p.driver.enqueue(beginSQL[m][1], nil, nil)
	if company != 0 {
		p.driver.enqueue("SELECT 1 FROM companies WHERE id = $1 FOR NO KEY UPDATE", []any{company}, nil)
	}
	if err := fn(p); err != nil {
		return err
	}
	if p.driver.Conn.Conn().PgConn().TxStatus() == 'E' { // A statement has failed, and fn has not said so.
		return cmp.Or(p.driver.failure, pgx.ErrTxCommitRollback)
	}
	_, err = conn.ExecContext(ctx, "COMMIT")
	return err
}

// pipeline is the connection of one transaction. It queues statements, and sends them together with a later one.
type pipeline struct {
	*sql.Conn
	driver *pipelinedConn
}

// release rolls back what is not committed. A connection on which that fails is closed, which does the same.
func (p *pipeline) release(ctx context.Context) {
	_ = p.Raw(func(any) error {
		const idle = 'I'
		conn := p.driver.Conn.Conn()
		p.driver.queue, p.driver.failure = nil, nil
		if conn.PgConn().TxStatus() != idle {
			_, _ = conn.Exec(ctx, "ROLLBACK")
		}
		if conn.IsClosed() || conn.PgConn().TxStatus() != idle {
			return driver.ErrBadConn
		}
		return nil
	})
	_ = p.Close() // It fails only if the connection is closed already.
}

// queueing is a pipeline that queues every statement without rows.
type queueing struct{ *pipeline }

func (q queueing) ExecContext(_ context.Context, statement string, args ...any) (sql.Result, error) {
	q.driver.enqueue(statement, args, nil)
	return driver.RowsAffected(0), nil
}
