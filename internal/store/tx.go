package store

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
)

// Tx is one transaction. Starting a change inside another deadlocks, so a rule that
// must run as one step of a larger change takes the Tx, and its name ends in Tx.
type Tx struct {
	*gorm.DB
	store *Store
	// Locale is the language of the request that makes the change.
	Locale locale.Tag
	// heldKeys is nil where changes do not run side by side.
	heldKeys     *heldKeys
	holdsCompany bool
	// bulk is nil outside a BulkTx.
	bulk        *bulk
	afterCommit []func()
	remembered  map[any]any
}

// Read runs fn on one consistent view of the database.
func (s *Store) Read(ctx context.Context, fn func(*Tx) error) error {
	ctx, cancel := detach(ctx)
	defer cancel()
	return s.run(ctx, read, 0, fn)
}

// Get is Read for a function that returns a value.
func Get[T any](ctx context.Context, s *Store, fn func(*Tx) (T, error)) (value T, err error) {
	err = s.Read(ctx, func(tx *Tx) error {
		value, err = fn(tx)
		return err
	})
	return value, err
}

// ReadAgain is Read for the request of a transaction that has ended.
func (tx *Tx) ReadAgain(fn func(*Tx) error) error { return tx.store.Read(tx.Context(), fn) }

// ReadLong is Read for a job that takes as long as it needs.
func (s *Store) ReadLong(ctx context.Context, fn func(*Tx) error) error {
	return orCancellation(ctx, s.run(ctx, readLong, 0, fn))
}

// Lock says what a write locks first. With neither a company nor a customer, it locks what it needs itself.
type Lock struct {
	Company int64
	// Customer is for a write to passwords and tokens.
	Customer int64
}

// WriteTx runs fn, all or nothing. It first waits for any ExclusiveTx, so that it holds no row which that may need.
func (s *Store) WriteTx(ctx context.Context, l Lock, fn func(*Tx) error) error {
	switch {
	case l.Company != 0:
		return s.commit(ctx, write, []rowKey{{"companies", l.Company}}, func(tx *Tx) error {
			tx.holdsCompany = true
			return fn(tx)
		})
	case l.Customer != 0:
		return s.commit(ctx, write, []rowKey{{"customers", l.Customer}}, func(tx *Tx) error {
			if err := tx.LockCustomers(l.Customer); err != nil {
				return err
			}
			return fn(tx)
		})
	}
	return s.commit(ctx, write, nil, fn)
}

// ExclusiveTx runs fn, all or nothing, while no WriteTx runs. It takes as long as it needs.
// The tree gets a new revision, which outdates every company's.
func (s *Store) ExclusiveTx(ctx context.Context, fn func(*Tx) error) error {
	return s.commit(ctx, writeExclusive, nil, func(tx *Tx) error {
		// PostgreSQL is asked for the lock together with the first statement, and fn must not start before it has the lock.
		if err := tx.Exec("SELECT 1").Error; err != nil {
			return err
		}
		if err := fn(tx); err != nil {
			return err
		}
		return tx.SetSetting(treeRevision, strconv.FormatInt(NewRevision(), 10))
	})
}

// NewRevision returns a revision. It is random and not a count, so that after a
// restore or a failover no server takes a cached state for the present one.
func NewRevision() int64 {
	return rand.Int64() //nolint:gosec // It need only differ, not be secret.
}

// run starts by locking the company, unless that is 0.
func (s *Store) run(ctx context.Context, m mode, company int64, fn func(*Tx) error) error {
	p := s.writer
	if m <= readLong {
		p = s.reader
	}
	return s.translateError(s.engine.transact(ctx, p.sql, m, company, func(conn gorm.ConnPool) error {
		return fn(s.newTx(ctx, p.orm, conn))
	}))
}

func (s *Store) newTx(ctx context.Context, orm *gorm.DB, conn gorm.ConnPool) *Tx {
	db := orm.Session(&gorm.Session{NewDB: true, Context: ctx})
	db.Statement.ConnPool = conn
	return &Tx{DB: db, store: s}
}

// detach gives ctx the store's deadline in place of the client's, because
// a client that hangs up would otherwise cost a database connection.
func detach(ctx context.Context) (context.Context, context.CancelFunc) {
	limit, _ := ctx.Value(timeoutKey{}).(time.Duration)
	return context.WithTimeout(context.WithoutCancel(ctx), max(limit, timeout))
}

type timeoutKey struct{}

// WithLongTimeout gives the transactions of a request with much to do a later deadline.
func WithLongTimeout(ctx context.Context) context.Context {
	return context.WithValue(ctx, timeoutKey{}, 30*time.Second)
}

// LockCompanies adds companies to a WriteTx. Lock them in one call, before any customer and
// before anything else is done: if one is busy, the change starts again when it is free.
func (tx *Tx) LockCompanies(ids ...int64) error {
	if err := tx.heldKeys.extend("companies", ids); err != nil {
		return err
	}
	tx.holdsCompany = tx.holdsCompany || len(ids) > 0
	return tx.store.engine.lockRows(tx, "companies", ids)
}

// LockCustomers keeps other changes away from these customers. Lock them in one call.
func (tx *Tx) LockCustomers(ids ...int64) error {
	if !tx.holdsCompany { // With a company's key held, rivals already wait in memory.
		if err := tx.heldKeys.extend("customers", ids); err != nil {
			return err
		}
	}
	return tx.store.engine.lockRows(tx, "customers", ids)
}

// AfterCommit runs fn once the change is stored and its locks are free.
func (tx *Tx) AfterCommit(fn func()) { tx.afterCommit = append(tx.afterCommit, fn) }

// Now is the time by the store's clock.
func (tx *Tx) Now() time.Time { return tx.store.Now() }

// Context is the context that the transaction runs in.
func (tx *Tx) Context() context.Context { return tx.Statement.Context }

// IsDuplicate reports whether a unique constraint refused a write.
func IsDuplicate(err error) bool { return errors.Is(err, gorm.ErrDuplicatedKey) }

// orCancellation returns the context's own error in place of the several ways in which drivers report it.
func orCancellation(ctx context.Context, err error) error {
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || fault.Is(err, fault.ServiceUnavailable)) {
		return ctx.Err()
	}
	return err
}

// OncePerTx calls load the first time that a transaction asks for a T, and returns the same value from then on.
func OncePerTx[T any](tx *Tx, load func() (T, error)) (T, error) {
	if value, ok := tx.remembered[(*T)(nil)].(T); ok {
		return value, nil
	}
	value, err := load()
	if tx.remembered == nil {
		tx.remembered = map[any]any{}
	}
	if err == nil {
		tx.remembered[(*T)(nil)] = value
	}
	return value, err
}
