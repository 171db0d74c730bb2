package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"
	"gorm.io/gorm/callbacks"
)

// BulkTx is ExclusiveTx for a change that inserts many rows. Inserts get their ids at once, and are sent together
// when a statement could notice them. So a broken constraint shows late, and fn must check for duplicates itself.
// With the same seed and the same database, fn gets the same ids and UUIDs.
func (s *Store) BulkTx(ctx context.Context, seed string, fn func(*Tx) error) error {
	return s.ExclusiveTx(ctx, func(tx *Tx) error {
		references, err := s.tables(ctx, tx.Statement.ConnPool)
		if err != nil {
			return err
		}
		b := &bulk{direct: tx, order: parentsFirst(references), waiting: map[string]*inserts{}, lastIDs: map[string]int64{}, holders: map[int64]int{}, inserted: map[string]int{}}
		if err := b.begin(ctx, seed); err != nil {
			return err
		}
		inner := s.newTx(ctx, tx.DB, b)
		if err := fn(inner); err != nil {
			return err
		}
		tx.afterCommit = inner.afterCommit
		return b.end(ctx)
	})
}

// bulk is a connection that holds back inserts and counts.
type bulk struct {
	direct   *Tx
	order    []string
	waiting  map[string]*inserts
	rows     int
	inserted map[string]int
	// holders is what has to be added to each role's count.
	holders map[int64]int
	// lastIDs has the tables that number their rows.
	lastIDs map[string]int64
	// lastUUID makes the next one.
	lastUUID uuid.UUID
}

type inserts struct {
	columns []string
	values  []any
}

// begin takes over the giving of ids, so that a change which is rolled back uses none up.
func (b *bulk) begin(ctx context.Context, seed string) error {
	engine := b.direct.store.engine
	read := func(rows *sql.Rows) error {
		var table string
		var last int64
		err := rows.Scan(&table, &last)
		if table != versionTable {
			b.lastIDs[table] = last
		}
		return err
	}
	if err := b.direct.Query(ctx, engine.countersQuery(), nil, read); err != nil {
		return err
	}
	if err := engine.beginBulk(b.direct, slices.Sorted(maps.Keys(b.lastIDs))); err != nil {
		return err
	}
	err := b.direct.Query(ctx, engine.countersQuery(), nil, read) // They may have moved on during the wait.
	b.lastUUID = uuid.NewSHA1(uuid.NameSpaceOID, fmt.Append(nil, seed, b.lastIDs["companies"], b.lastIDs["memberships"], b.lastIDs["roles"]))
	return err
}

func (b *bulk) end(ctx context.Context) error {
	if err := b.flush(ctx); err != nil {
		return err
	}
	for table, rows := range b.inserted {
		if rows < 1000 {
			continue
		}
		if err := b.direct.store.engine.grown(b.direct, table); err != nil {
			return err
		}
	}
	for table, last := range b.lastIDs {
		if last == 0 {
			continue
		}
		if err := b.direct.store.engine.setCounter(b.direct, table, last); err != nil {
			return err
		}
	}
	return nil
}

// holdInserts wraps GORM's own way to insert.
func holdInserts(db *gorm.DB) error {
	send := db.Callback().Create().Get("gorm:create")
	return db.Callback().Create().Replace("gorm:create", func(db *gorm.DB) {
		b, inBulk := db.Statement.ConnPool.(*bulk)
		if _, upsert := db.Statement.Clauses["ON CONFLICT"]; !inBulk || upsert || db.Error != nil {
			send(db)
		} else {
			_ = db.AddError(b.hold(db.Statement)) // It returns what it is given.
		}
	})
}

func (b *bulk) hold(s *gorm.Statement) error {
	number := func(row reflect.Value) {
		if id := reflect.Indirect(row).FieldByName("ID"); id.IsValid() && id.CanInt() && id.Int() == 0 {
			b.lastIDs[s.Table]++
			id.SetInt(b.lastIDs[s.Table])
		}
	}
	if s.ReflectValue.Kind() == reflect.Slice {
		for _, row := range s.ReflectValue.Seq2() {
			number(row)
		}
	} else {
		number(s.ReflectValue)
	}
	created, held := callbacks.ConvertToCreateValues(s), b.waiting[s.Table]
	if held == nil {
		held = &inserts{}
		for _, column := range created.Columns {
			held.columns = append(held.columns, column.Name)
		}
		b.waiting[s.Table] = held
	}
	for _, row := range created.Values {
		held.values = append(held.values, row...)
	}
	b.inserted[s.Table] += len(created.Values)
	if b.rows += len(created.Values); b.rows < 5000 {
		return nil
	}
	return b.flush(s.Context)
}

func (b *bulk) flush(ctx context.Context) error {
	conn := b.direct.Statement.ConnPool
	for _, table := range b.order {
		held := b.waiting[table]
		for held != nil && len(held.values) > 0 {
			// Few sizes of statement, so that the prepared ones are used again.
			rows := 32
			for rows*len(held.columns) > len(held.values) {
				rows /= 2
			}
			count := rows * len(held.columns)
			if _, err := conn.ExecContext(ctx, insertSQL(table, held.columns, count), held.values[:count]...); err != nil {
				return err
			}
			held.values = held.values[count:]
		}
	}
	byStep := map[int][]int64{}
	for role, step := range b.holders {
		byStep[step] = append(byStep[step], role)
	}
	for step, roles := range byStep {
		for some := range slices.Chunk(roles, 500) {
			if err := b.direct.AddToUsersCount(some, step); err != nil {
				return err
			}
		}
	}
	b.rows = 0
	clear(b.waiting)
	clear(b.holders)
	return nil
}

// before sends what a statement could notice. One that writes could do so through a foreign key.
func (b *bulk) before(ctx context.Context, query string) error {
	notices := !strings.HasPrefix(query, "SELECT") || (len(b.holders) > 0 && strings.Contains(query, "roles"))
	for table := range b.waiting {
		notices = notices || strings.Contains(query, table)
	}
	if !notices {
		return nil
	}
	return b.flush(ctx)
}

func (b *bulk) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if err := b.before(ctx, query); err != nil {
		return nil, err
	}
	return b.direct.Statement.ConnPool.ExecContext(ctx, query, args...)
}

func (b *bulk) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if err := b.before(ctx, query); err != nil {
		return nil, err
	}
	return b.direct.Statement.ConnPool.QueryContext(ctx, query, args...)
}

// These two could not report a failed insert, and no rule uses them.
func (*bulk) QueryRowContext(context.Context, string, ...any) *sql.Row { panic("not in a bulk change") }
func (*bulk) PrepareContext(context.Context, string) (*sql.Stmt, error) {
	panic("not in a bulk change")
}

// AddToUsersCount changes the count of members who have each of these roles.
func (tx *Tx) AddToUsersCount(roles []int64, step int) error {
	b, inBulk := tx.Statement.ConnPool.(*bulk)
	if !inBulk {
		return tx.Exec("UPDATE roles SET users_count = users_count + ? WHERE id IN ?", step, roles).Error
	}
	for _, id := range roles {
		b.holders[id] += step
	}
	return nil
}

// NewUUID is random, other than in a bulk change.
func (tx *Tx) NewUUID() string {
	b, inBulk := tx.Statement.ConnPool.(*bulk)
	if !inBulk {
		return uuid.NewString()
	}
	b.lastUUID = uuid.NewHash(sha256.New(), b.lastUUID, nil, 4)
	return b.lastUUID.String()
}

// NextID is the id that a table's next row gets in a bulk change. In any other it is 0.
func (tx *Tx) NextID(table string) int64 {
	if b, inBulk := tx.Statement.ConnPool.(*bulk); inBulk {
		return b.lastIDs[table] + 1
	}
	return 0
}
