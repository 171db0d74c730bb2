package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"reflect"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
)

// Querier runs plain SQL, for the few statements on which GORM's cost would show.
// Placeholders are $1, $2, … and must first appear in that order.
type Querier interface {
	Query(ctx context.Context, query string, args []any, each func(*sql.Rows) error) error
}

// Query runs one statement outside any transaction: one round trip.
func (s *Store) Query(ctx context.Context, query string, args []any, each func(*sql.Rows) error) error {
	s.statements.Add(1)
	return s.QueryUncounted(ctx, query, args, each)
}

// QueryUncounted is Query for a metric, which must not itself show in the count of statements.
func (s *Store) QueryUncounted(ctx context.Context, query string, args []any, each func(*sql.Rows) error) error {
	return s.translateError(s.engine.query(ctx, s.reader.sql, query, args, each))
}

// Query runs one statement in the transaction, and so in its context.
func (tx *Tx) Query(_ context.Context, query string, args []any, each func(*sql.Rows) error) error {
	tx.store.statements.Add(1)
	return scan(tx.Context(), tx.Statement.ConnPool, query, args, each) //nolint:contextcheck // See above.
}

// Queued returns the transaction for writes whose result nobody reads. The engine may send such a write together
// with the next statement or the commit, which then reports the write's failure.
func (tx *Tx) Queued() *Tx {
	if p, ok := tx.Statement.ConnPool.(*pipeline); ok {
		return tx.store.newTx(tx.Context(), tx.DB, queueing{p})
	}
	return tx
}

// ExecQueued runs plain SQL without rows, as Queued describes.
func (tx *Tx) ExecQueued(statement string, args ...any) error {
	tx.store.statements.Add(1)
	_, err := tx.Queued().Statement.ConnPool.ExecContext(tx.Context(), statement, args...)
	return err
}

// Into is what Query takes to scan a result of one row.
func Into(dest ...any) func(*sql.Rows) error {
	return func(rows *sql.Rows) error { return rows.Scan(dest...) }
}

// Scanner is one row of a result.
type Scanner interface{ Scan(dest ...any) error }

// QueryQueued is Query, but the engine may wait with it. It has run once a later statement has returned.
func (tx *Tx) QueryQueued(query string, args []any, each func(Scanner) error) error {
	if p, ok := tx.Statement.ConnPool.(*pipeline); ok {
		tx.store.statements.Add(1)
		p.driver.enqueue(query, args, each)
		return nil
	}
	return tx.Query(tx.Context(), query, args, func(rows *sql.Rows) error { return each(rows) })
}

func scan(ctx context.Context, conn gorm.ConnPool, query string, args []any, each func(*sql.Rows) error) error {
	rows, err := conn.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// One returns the first row that the query finds, or missing if it finds none.
func One[Row any](query *gorm.DB, missing error) (*Row, error) {
	var row Row
	err := query.Take(&row).Error
	switch {
	case errors.Is(err, gorm.ErrRecordNotFound):
		return nil, missing
	case err != nil:
		return nil, err
	}
	return &row, nil
}

// Each calls visit for the rows that a query finds in Row's table, and reuses one Row for all.
// It takes a third of the time that GORM takes for a wide row.
func Each[Row any](query *gorm.DB, visit func(*Row) error) error {
	var row Row
	query = query.Model(&row)
	if err := query.Statement.Parse(&row); err != nil {
		return err
	}
	rows, err := query.Rows()
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	fields := make([]any, len(columns))
	for i, column := range columns {
		field := query.Statement.Schema.LookUpField(column)
		fields[i] = field.ReflectValueOf(query.Statement.Context, reflect.ValueOf(&row)).Addr().Interface()
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(fields...); err == nil {
			err = visit(&row)
		}
	}
	return cmp.Or(err, rows.Err())
}

// ByID returns the rows that a query finds, each under its id.
func ByID[Row any](query *gorm.DB, id func(Row) int64) (map[int64]Row, error) {
	var rows []Row
	err := query.Find(&rows).Error
	byID := make(map[int64]Row, len(rows))
	for _, row := range rows {
		byID[id(row)] = row
	}
	return byID, err
}

// Refuse returns the refusal if the query finds a row.
func Refuse(query *gorm.DB, refusal error) error {
	if found, err := Exists(query); !found {
		return err
	}
	return refusal
}

// Require returns the refusal unless the query finds a row.
func Require(query *gorm.DB, refusal error) error {
	if found, err := Exists(query); found || err != nil {
		return err
	}
	return refusal
}

// Exists reports whether the query finds a row.
func Exists(query *gorm.DB) (bool, error) {
	var found []int
	err := query.Select("1").Limit(1).Find(&found).Error
	return len(found) > 0, err
}

// Page returns one page of the rows that the query finds.
// Counting the rows may take a second statement, which is slower the more rows there are.
func Page[Row any](query *gorm.DB, order string, r page.Request) (page.Of[Row], error) {
	result := page.Of[Row]{Request: r}
	query = query.Session(&gorm.Session{})
	err := query.Order(order).Offset(r.Start()).Limit(r.Size).Find(&result.Items).Error
	if err != nil {
		return result, err
	}
	// An empty page may be past the end, and that error tells the total. A page that is not full is the last.
	if count := len(result.Items); (count > 0 && r.Uncounted) || (count < r.Size && (count > 0 || r.Number == 1)) {
		result.Total = r.Start() + count
		return result, nil
	}
	var total int64
	err = query.Count(&total).Error
	result.Total = int(total)
	if err != nil {
		return result, err
	}
	return result, r.Check(result.Total)
}

// Insert stores any number of rows, in as few statements as both engines allow, and fills in their ids.
func Insert[Row any](tx *Tx, rows []Row) error {
	if tx.bulk != nil {
		return hold(tx.bulk, rows)
	}
	for batch := range slices.Chunk(rows, 200) {
		if err := tx.Create(&batch).Error; err != nil {
			return err
		}
	}
	return nil
}

// InsertOne is Insert for one row.
func InsertOne[Row any](tx *Tx, row *Row) error {
	rows := []Row{*row}
	err := Insert(tx, rows)
	*row = rows[0]
	return err
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// Containing returns the pattern for LIKE ? ESCAPE '\' that matches any text with s in it.
func Containing(s string) string { return "%" + likeEscaper.Replace(s) + "%" }

// cause strips the caller-facing wrapper from an outage, for messages that an operator reads.
func cause(err error) error {
	if e, ok := errors.AsType[*fault.Error](err); ok && e.Cause != nil {
		return e.Cause
	}
	return err
}

// SkipLocked makes a query lock the rows that it finds, and pass over those that another change has locked.
func SkipLocked(query *gorm.DB) *gorm.DB {
	return query.Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate, Options: clause.LockingOptionsSkipLocked})
}
