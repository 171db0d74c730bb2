package purchase

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// A shop takes no expected total with an order. So a checkout holds a lease on its buyer and its cart, across
// servers, and so does every call that could change the cart. The cart that was judged is then the one that is ordered.

const (
	// leaseLength is how long the shop may still be working on a call whose reply was lost.
	leaseLength = 5 * time.Minute
	// maxLeaseWait is long enough for a slow order to end.
	maxLeaseWait = 15 * time.Second
)

// lease is the right to send calls about a buyer and some carts to the shop.
type lease struct {
	subjects []string
	holder   string
}

var errInProgress = fault.New(fault.Invalid, fault.OrderInProgress,
	"The shop is still working on your last order or change to your cart. Look at your orders, and try again in a few minutes.")

// ChangeCart makes a call that may change the caller's carts, or the named
// carts whoever they belong to, once no checkout of those carts is under way.
func (s *Service) ChangeCart(
	ctx context.Context, credentials authn.Request, shop Shop, cartIDs []string, send func() error,
) error {
	buyer, err := s.buyerToLock(ctx, credentials, shop)
	switch {
	case err != nil: // Not knowing who is calling must not be a way round the lease.
		return err
	case buyer == 0 && len(cartIDs) == 0:
		return send()
	}
	return s.withLease(ctx, shop, buyer, cartIDs, send)
}

// buyerToLock returns the customer whose token a request has if they may be restricted, and otherwise 0.
func (s *Service) buyerToLock(ctx context.Context, credentials authn.Request, shop Shop) (int64, error) {
	caller, err := s.authn.Authenticate(ctx, credentials, authn.Shoppers)
	switch {
	case fault.Is(err, fault.TokenRevoked): // The shop still takes the token, and its holder may check out with a newer one.
		return s.authn.LinkedCustomer(ctx, credentials)
	case err != nil && fault.From(err).Kind == fault.Unauthenticated: // The shop takes them for a guest too.
		return 0, nil
	case err != nil:
		return 0, err
	}
	if restricted, err := s.isRestricted(ctx, caller); !restricted {
		return 0, err
	}
	s.traceOrdersOf(ctx, caller, shop)
	return caller.Customer.ID, nil
}

// isRestricted reports whether anything restricts the caller's orders in any of their companies.
// All companies count, because one cart can be ordered for any of them.
func (s *Service) isRestricted(ctx context.Context, caller *authn.Caller) (bool, error) {
	switch {
	case len(caller.Memberships) == 0:
		return false, nil
	case len(caller.Memberships) == 1 && !caller.Partial && caller.Membership != nil:
		return restricts(authz.NewMemberAccess(caller.Snapshot, caller.Customer.ID, caller.Membership)), nil
	}
	all, err := s.authz.AllAccesses(ctx, caller)
	return slices.ContainsFunc(all, func(access *authz.Access) bool { return restricts(access.MemberAccess) }), err
}

func (s *Service) withLease(
	ctx context.Context, shop Shop, buyer int64, cartIDs []string, send func() error,
) (err error) {
	l, err := s.acquireLease(ctx, shop, buyer, cartIDs...)
	if err != nil {
		return err
	}
	defer func() { s.releaseLease(ctx, l, err) }()
	return send()
}

// acquireLease waits for a lease on a buyer, unless that is 0, and on carts.
func (s *Service) acquireLease(ctx context.Context, shop Shop, buyer int64, cartIDs ...string) (*lease, error) {
	l := &lease{holder: rand.Text()}
	if buyer != 0 {
		l.subjects = append(l.subjects, fmt.Sprint("buyer:", buyer))
	}
	for _, id := range cartIDs {
		// The shop's database ignores case, accents and trailing spaces, so one cart has many spellings.
		if !text.ASCII(id) || !text.Plain(id) || len(id) > 100 {
			return nil, fault.Input("%q is not the id of a cart.", fault.Clip(id))
		}
		if id = strings.TrimSpace(id); id != "" {
			l.subjects = append(l.subjects, "cart:"+strings.ToLower(id))
		}
	}
	l.subjects = slices.Compact(slices.Sorted(slices.Values(l.subjects))) // One order for all rules out a deadlock.

	giveUp := time.After(min(maxLeaseWait, shop.Timeout()))
	for {
		if err := s.store.WriteTx(ctx, store.Lock{}, l.take); !errors.Is(err, errInProgress) {
			return l, err
		}
		select {
		case <-giveUp:
			return nil, errInProgress
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (l *lease) take(tx *store.Tx) error {
	const upsert = `INSERT INTO leases (subject, holder, order_id, expires_at) VALUES (?, ?, 0, ?) ON CONFLICT (subject)
		DO UPDATE SET holder = excluded.holder, order_id = 0, expires_at = excluded.expires_at WHERE leases.expires_at <= ?`
	for _, subject := range l.subjects {
		result := tx.Exec(upsert, subject, l.holder, tx.Now().Add(leaseLength).Unix(), tx.Now().Unix())
		if result.Error != nil {
			return result.Error
		}
		if result.RowsAffected == 0 {
			return errInProgress
		}
	}
	return nil
}

// holdFor ties the lease to an order, which ends the lease when it is no longer in progress. The lease may be nil.
func (l *lease) holdFor(tx *store.Tx, o *Order) error {
	if l == nil {
		return nil
	}
	result := tx.Exec("UPDATE leases SET order_id = ?, expires_at = ? WHERE subject IN ? AND holder = ?",
		o.ID, tx.Now().Add(leaseLength).Unix(), l.subjects, l.holder)
	if result.Error == nil && int(result.RowsAffected) < len(l.subjects) { // It ran out, so the cart may have changed.
		return errInProgress
	}
	return result.Error
}

// releaseLease ends a lease, unless the last call's reply was lost: the shop may still be working on that call.
func (s *Service) releaseLease(ctx context.Context, l *lease, callErr error) {
	if fault.MayHaveRun(callErr) {
		return
	}
	err := s.store.WriteTx(context.WithoutCancel(ctx), store.Lock{}, func(tx *store.Tx) error {
		return tx.Exec("DELETE FROM leases WHERE subject IN ? AND holder = ? AND order_id = 0", l.subjects, l.holder).Error
	})
	if err != nil {
		s.log.Warn("a lease was not released, so a cart is locked for five minutes", "error", err)
	}
}
