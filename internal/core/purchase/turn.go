package purchase

import (
	"context"
	"crypto/rand"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// A shop takes no expected total with an order. So a buyer's checkout and their other mutations there take turns,
// across servers, and the cart cannot change between being judged and being ordered.

const (
	// turnLength is how long the shop may still be working on a call whose reply was lost.
	turnLength = 5 * time.Minute
	// maxTurnWait is long enough for a slow order to end.
	maxTurnWait = 15 * time.Second
)

// Turn is the right to send one buyer's mutations to the shop.
type Turn struct {
	customer int64
	holder   string
}

var errInProgress = fault.New(fault.Invalid, fault.OrderInProgress,
	"The shop is still working on your last order or change to your cart. Look at your orders, and try again in a few minutes.")

// IsBound reports whether a rule applies to the caller in any company.
func (s *Service) IsBound(ctx context.Context, caller *authn.Caller) (bound bool, err error) {
	if len(caller.Memberships) == 0 {
		return false, nil
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		all, err := s.authz.AccessByCompany(tx, caller)
		for _, access := range all {
			bound = bound || len(rulesFor(access.MemberAccess)) > 0
		}
		return err
	})
	return bound, err
}

// InTurn runs fn in the caller's turn, or says why it could not. If fn reports that a reply was lost,
// the turn goes on, since the shop may still be working on that call.
func (s *Service) InTurn(ctx context.Context, caller *authn.Caller, shop Shop, fn func(*Turn) (lost bool)) error {
	s.Settle(ctx, caller, shop, false)
	turn, err := s.takeTurn(ctx, caller.Customer.ID, min(maxTurnWait, shop.Timeout()))
	if err != nil || fn(turn) {
		return err
	}
	err = s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
		return tx.Run("DELETE FROM turns WHERE customer_id = $1 AND holder = $2 AND order_id = 0", turn.customer, turn.holder)
	})
	if err != nil {
		s.log.Warn("a buyer's turn was not given back, so their cart is locked for five minutes", "error", err)
	}
	return nil
}

func (s *Service) takeTurn(ctx context.Context, customer int64, patience time.Duration) (*Turn, error) {
	turn, giveUp := &Turn{customer, rand.Text()}, time.After(patience)
	for {
		var taken bool
		err := s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
			result := tx.Exec(`INSERT INTO turns (customer_id, holder, order_id, expires_at) VALUES (?, ?, 0, ?) ON CONFLICT (customer_id)
				DO UPDATE SET holder = excluded.holder, order_id = 0, expires_at = excluded.expires_at WHERE turns.expires_at <= ?`,
				customer, turn.holder, tx.Now().Add(turnLength).Unix(), tx.Now().Unix())
			taken = result.RowsAffected == 1
			return result.Error
		})
		if err != nil || taken {
			return turn, err
		}
		select {
		case <-giveUp:
			return nil, errInProgress
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// holdFor keeps a turn from being given back while an order is in progress. A buyer to whom no rule applies has none.
func (t *Turn) holdFor(tx *store.Tx, o *Order) error {
	if t == nil {
		return nil
	}
	const hold = "UPDATE turns SET order_id = $1, expires_at = $2 WHERE customer_id = $3 AND holder = $4"
	return tx.Run(hold, o.ID, tx.Now().Add(turnLength).Unix(), t.customer, t.holder)
}
