package store

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// CopyTo copies one consistent view of the database into an empty one, all or nothing. It asks the database
// for its tables and columns. It orders tables and not rows, so a table must not have a foreign key to itself.
func (s *Store) CopyTo(ctx context.Context, to *Store, progress Progress) (rows int64, err error) {
	// The target's commit comes last, so that its outcome is the copy's.
	err = to.commit(ctx, fill, nil, func(target *Tx) error {
		return s.ReadLong(ctx, func(source *Tx) error {
			c := copier{source: source, target: target, progress: progress}
			err := c.run(ctx)
			rows = c.done
			return err
		})
	})
	return rows, err
}

type copier struct {
	source, target *Tx
	done, total    int64
	progress       Progress
}

func (c *copier) run(ctx context.Context) error {
	references, err := c.target.store.tables(ctx, c.target.Statement.ConnPool)
	if err != nil {
		return err
	}
	delete(references, versionTable)
	delete(references, "changes") // It is about one database's transactions.
	tables := parentsFirst(references)
	// A database that a server has only started on counts as empty.
	if err := c.target.Exec("DELETE FROM settings").Error; err != nil {
		return err
	}
	for _, table := range tables {
		used := fmt.Errorf("%s is not empty (it has %s): copy into a new database", c.target.store, table)
		if err := Refuse(c.target.Table(table), used); err != nil {
			return err
		}
		var count int64
		if err := c.source.Table(table).Count(&count).Error; err != nil {
			return err
		}
		c.total += count
	}
	for _, table := range tables {
		if err := c.copyRows(ctx, table); err != nil {
			return fmt.Errorf("copying %s: %w", table, err)
		}
	}
	return c.copyCounters()
}

// parentsFirst orders tables so that each comes after those it refers to.
func parentsFirst(references map[string][]string) []string {
	var order []string
	seen := map[string]bool{"": true}
	var visit func(table string)
	visit = func(table string) {
		if seen[table] {
			return
		}
		seen[table] = true
		for _, parent := range references[table] {
			visit(parent)
		}
		order = append(order, table)
	}
	for _, table := range slices.Sorted(maps.Keys(references)) {
		visit(table)
	}
	return order
}

func (c *copier) copyRows(ctx context.Context, table string) error {
	const batchValues = 600
	var columns []string
	var values []any
	flush := func() error {
		if len(values) == 0 {
			return nil
		}
		_, err := c.target.Statement.ConnPool.ExecContext(ctx, insertSQL(table, columns, len(values)), values...)
		c.done += int64(len(values) / len(columns))
		c.progress(c.done, c.total)
		values = values[:0]
		return err
	}
	err := c.source.Query(ctx, `SELECT * FROM "`+table+`"`, nil, func(rows *sql.Rows) (err error) {
		if columns, err = rows.Columns(); err != nil {
			return err
		}
		row, pointers := make([]any, len(columns)), make([]any, len(columns))
		for i := range row {
			pointers[i] = &row[i]
		}
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		if values = append(values, row...); len(values) < batchValues {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func insertSQL(table string, columns []string, values int) string {
	var b strings.Builder
	fmt.Fprintf(&b, `INSERT INTO "%s" ("%s") VALUES ($1`, table, strings.Join(columns, `", "`))
	for i := 1; i < values; i++ {
		separator := ", $"
		if i%len(columns) == 0 {
			separator = "), ($"
		}
		b.WriteString(separator + strconv.Itoa(i+1))
	}
	return b.String() + ")"
}

// copyCounters carries over the last ids given out, so that those of deleted rows are not reused either.
func (c *copier) copyCounters() error {
	counters, err := c.source.counters()
	for table, last := range counters {
		if err == nil && last > 0 {
			err = c.target.store.engine.setCounter(c.target, table, last)
		}
	}
	return err
}
