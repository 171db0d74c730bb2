package store

import (
	"cmp"
	"context"
	"database/sql/driver"
	"io"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// pipelinedConn is a connection that sends its queued statements together with the next statement.
// Round trips are most of what a small transaction costs, and database/sql has no way to share them.
type pipelinedConn struct {
	*stdlib.Conn
	queue []queuedStatement
	// failure is the error of a queued statement. It refuses all later statements, because BEGIN may not have run.
	failure error
}

type queuedStatement struct {
	query string
	args  []any
	// each may be nil.
	each func(Scanner) error
}

type pipelinedConnector struct{ driver.Connector }

func (c pipelinedConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &pipelinedConn{Conn: conn.(*stdlib.Conn)}, nil //nolint:forcetypeassert // The connector is pgx's.
}

func (c *pipelinedConn) enqueue(query string, args []any, each func(Scanner) error) {
	c.queue = append(c.queue, queuedStatement{query, args, each})
}

// send runs the queue and one more statement. It returns the results with only that statement's left to read.
func (c *pipelinedConn) send(ctx context.Context, query string, args []driver.NamedValue) (pgx.BatchResults, error) {
	if c.failure != nil {
		return nil, c.failure
	}
	var batch pgx.Batch
	queue := c.queue
	c.queue = nil
	for _, s := range queue {
		batch.Queue(s.query, s.args...)
	}
	values := make([]any, len(args))
	for i, arg := range args {
		values[i] = arg.Value
	}
	batch.Queue(query, values...)
	results := c.Conn.Conn().SendBatch(ctx, &batch)
	for _, s := range queue {
		rows, err := results.Query()
		for err == nil && s.each != nil && rows.Next() {
			err = s.each(rows)
		}
		rows.Close()
		if c.failure = orUnfit(cmp.Or(err, rows.Err())); c.failure != nil {
			_ = results.Close() // It can only repeat the failure.
			return nil, c.failure
		}
	}
	return results, nil
}

func (c *pipelinedConn) isDirect() bool { return len(c.queue) == 0 && c.failure == nil }

func (c *pipelinedConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if c.isDirect() {
		return c.Conn.ExecContext(ctx, query, args)
	}
	results, err := c.send(ctx, query, args)
	if err != nil {
		return nil, err
	}
	tag, err := results.Exec()
	return driver.RowsAffected(tag.RowsAffected()), cmp.Or(err, results.Close())
}

func (c *pipelinedConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if c.isDirect() {
		return c.Conn.QueryContext(ctx, query, args)
	}
	results, err := c.send(ctx, query, args)
	if err != nil {
		return nil, err
	}
	rows, err := results.Query()
	if err != nil {
		_ = results.Close() // It can only repeat the failure.
		return nil, err
	}
	return pipelinedRows{rows, results}, nil
}

// pipelinedRows are the rows of a batch's last statement.
type pipelinedRows struct {
	rows    pgx.Rows
	results pgx.BatchResults
}

func (r pipelinedRows) Columns() []string {
	names := make([]string, len(r.rows.FieldDescriptions()))
	for i, field := range r.rows.FieldDescriptions() {
		names[i] = field.Name
	}
	return names
}

func (r pipelinedRows) Next(dest []driver.Value) error {
	if !r.rows.Next() {
		return cmp.Or(r.rows.Err(), io.EOF)
	}
	values, err := r.rows.Values()
	for i := 0; i < len(values) && err == nil; i++ {
		dest[i], err = driver.DefaultParameterConverter.ConvertValue(values[i])
	}
	return err
}

func (r pipelinedRows) Close() error {
	r.rows.Close()
	return r.results.Close()
}
