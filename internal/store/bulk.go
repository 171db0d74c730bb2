package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// BulkTx is ExclusiveTx for a change that inserts many rows. Insert then gives rows their ids at once, and sends
// them in batches before the next other statement. So a broken constraint shows late, and fn must check for
// duplicates itself. A table must get all its new rows from Insert, or none.
// With the same seed and the same database, fn gets the same ids and UUIDs.
func (s *Store) BulkTx(ctx context.Context, seed string, fn func(*Tx) error) error {
	return s.ExclusiveTx(ctx, func(tx *Tx) error {
		references, err := s.tables(ctx, tx.Statement.ConnPool)
		if err != nil {
			return err
		}
		b := &bulk{
			ConnPool: tx.Statement.ConnPool, direct: tx, order: parentsFirst(references),
			waiting: map[string][]heldRows{}, holders: map[int64]int{}, inserted: map[string]int{},
		}
		if err := b.begin(seed); err != nil {
			return err
		}
		inner := s.newTx(ctx, tx.DB, b)
		inner.bulk = b
		if err := fn(inner); err != nil {
			return err
		}
		tx.afterCommit = inner.afterCommit
		return b.end()
	})
}

// bulk is the connection of a BulkTx.
type bulk struct {
	gorm.ConnPool
	direct *Tx
	// order lists the tables, parents first.
	order       []string
	waiting     map[string][]heldRows
	waitingRows int
	inserted    map[string]int
	// holders is what has to be added to each role's count of members.
	holders map[int64]int
	// lastIDs has the tables that number their rows.
	lastIDs map[string]int64
	// lastUUID is the seed of the next UUID.
	lastUUID uuid.UUID
}

// heldRows are rows of one Go type. A table has several such batches if it gets both values and pointers.
type heldRows interface{ send(*Tx) error }

type rowsOf[Row any] struct{ rows []Row }

func (r *rowsOf[Row]) send(tx *Tx) error { return Insert(tx, r.rows) }

// begin takes over the giving of ids, so that a change which is rolled back uses none up.
func (b *bulk) begin(seed string) error {
	counters, err := b.direct.counters()
	if err != nil {
		return err
	}
	if err := b.direct.store.engine.beginBulk(b.direct, slices.Sorted(maps.Keys(counters))); err != nil {
		return err
	}
	b.lastIDs, err = b.direct.counters() // They may have moved on during the wait.
	b.lastUUID = uuid.NewSHA1(
		uuid.NameSpaceOID, fmt.Append(nil, seed, b.lastIDs["companies"], b.lastIDs["memberships"], b.lastIDs["roles"]),
	)
	return err
}

func (b *bulk) end() error {
	if err := b.flush(); err != nil {
		return err
	}
	for table, rows := range b.inserted {
		if last := b.lastIDs[table]; last > 0 {
			if err := b.direct.store.engine.setCounter(b.direct, table, last); err != nil {
				return err
			}
		}
		if rows >= 1000 {
			if err := b.direct.store.engine.grown(b.direct, table); err != nil {
				return err
			}
		}
	}
	return nil
}

// hold fills in what the database would, and keeps the rows for the next flush.
func hold[Row any](b *bulk, rows []Row) error {
	var model gorm.Statement
	model.DB = b.direct.DB
	if err := model.Parse(new(Row)); err != nil {
		return err
	}
	table := model.Table
	for i := range rows {
		fill := func(name string, value int64) bool {
			field := reflect.Indirect(reflect.ValueOf(&rows[i]).Elem()).FieldByName(name)
			isBlank := field.IsValid() && field.CanInt() && field.Int() == 0
			if isBlank {
				field.SetInt(value)
			}
			return isBlank
		}
		if fill("ID", b.lastIDs[table]+1) {
			b.lastIDs[table]++
		}
		fill("CreatedAt", b.direct.Now().Unix())
	}
	var held *rowsOf[Row]
	if batches := b.waiting[table]; len(batches) > 0 {
		held, _ = batches[len(batches)-1].(*rowsOf[Row])
	}
	if held == nil {
		held = &rowsOf[Row]{}
		b.waiting[table] = append(b.waiting[table], held)
	}
	held.rows = append(held.rows, rows...)
	b.inserted[table] += len(rows)
	if b.waitingRows += len(rows); b.waitingRows < 5000 {
		return nil
	}
	return b.flush()
}

func (b *bulk) flush() error {
	for _, table := range b.order {
		for _, held := range b.waiting[table] {
			if err := held.send(b.direct); err != nil {
				return err
			}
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
	b.waitingRows = 0
	clear(b.waiting)
	clear(b.holders)
	return nil
}

func (b *bulk) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if err := b.flush(); err != nil {
		return nil, err
	}
	return b.ConnPool.ExecContext(ctx, query, args...)
}

func (b *bulk) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if err := b.flush(); err != nil {
		return nil, err
	}
	return b.ConnPool.QueryContext(ctx, query, args...)
}

// AddToUsersCount changes the count of members who have each of these roles.
func (tx *Tx) AddToUsersCount(roles []int64, step int) error {
	if tx.bulk == nil {
		return tx.Queued().Exec("UPDATE roles SET users_count = users_count + ? WHERE id IN ?", step, roles).Error
	}
	for _, id := range roles {
		tx.bulk.holders[id] += step
	}
	return nil
}

// NewUUID is random, other than in a bulk change.
func (tx *Tx) NewUUID() string {
	if tx.bulk == nil {
		return uuid.NewString()
	}
	tx.bulk.lastUUID = uuid.NewHash(sha256.New(), tx.bulk.lastUUID, nil, 4)
	return tx.bulk.lastUUID.String()
}

// NextID is the id that a table's next row gets. Call it only in a bulk change.
func (tx *Tx) NextID(table string) int64 { return tx.bulk.lastIDs[table] + 1 }
