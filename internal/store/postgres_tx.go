package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/gorm"
)

// noScans is for a request, which is about one company among many. A plan that is made for a small table is kept
// while the table grows. Where only a scan will do,
// the setting makes it look dear enough to be compiled, so that is off too.
const noScans = ", set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)"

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
	p := &pipeline{conn: conn}
	defer p.release(ctx)

	p.hold(beginSQL[m][0])
	p.hold(beginSQL[m][1])
	if company != 0 {
		p.hold("SELECT 1 FROM companies WHERE id = $1 FOR NO KEY UPDATE", company)
	}
	if err := p.flush(ctx); err != nil {
		return orUnfit(err)
	}
	if err := fn(p); err != nil {
		return err
	}
	p.held.Queue("COMMIT").Exec(func(tag pgconn.CommandTag) error {
		if tag.String() != "COMMIT" { // A statement has failed, and fn has not said so.
			return pgx.ErrTxCommitRollback
		}
		return nil
	})
	return p.flush(ctx)
}

// pipeline is a transaction that holds back statements without a result, and sends them together
// before the next one or with the commit. Round trips are most of what a small change costs.
type pipeline struct {
	conn *sql.Conn
	held pgx.Batch
}

func (p *pipeline) hold(statement string, args ...any) { p.held.Queue(statement, args...) }

func (p *pipeline) flush(ctx context.Context) error {
	if p.held.Len() == 0 {
		return nil
	}
	batch := p.held
	p.held = pgx.Batch{}
	return p.raw(func(conn *pgx.Conn) error { return conn.SendBatch(ctx, &batch).Close() })
}

// release rolls back what is not committed. A connection on which that fails is closed, which does the same.
func (p *pipeline) release(ctx context.Context) {
	_ = p.raw(func(conn *pgx.Conn) error {
		const idle = 'I'
		if conn.PgConn().TxStatus() != idle {
			_, _ = conn.Exec(ctx, "ROLLBACK")
		}
		if conn.IsClosed() || conn.PgConn().TxStatus() != idle {
			return driver.ErrBadConn
		}
		return nil
	})
	_ = p.conn.Close() // It fails only if the connection is closed already.
}

func (p *pipeline) raw(fn func(*pgx.Conn) error) error {
	return p.conn.Raw(func(conn any) error {
		if conn, ok := conn.(*stdlib.Conn); ok {
			return fn(conn.Conn())
		}
		return errors.New("the driver is not pgx")
	})
}

func (p *pipeline) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if err := p.flush(ctx); err != nil {
		return nil, err
	}
	return p.conn.ExecContext(ctx, query, args...)
}

func (p *pipeline) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if err := p.flush(ctx); err != nil {
		return nil, err
	}
	return p.conn.QueryContext(ctx, query, args...)
}

// These two could not report a failure of what is held, and no rule uses them.
func (*pipeline) QueryRowContext(context.Context, string, ...any) *sql.Row {
	panic("not in a pipeline")
}

func (*pipeline) PrepareContext(context.Context, string) (*sql.Stmt, error) {
	panic("not in a pipeline")
}
