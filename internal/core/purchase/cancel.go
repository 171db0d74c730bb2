package purchase

import (
	"context"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/store"
)

func (o *Order) cancel(tx *store.Tx, actor event.Actor, why string) error {
	return o.move(tx, actor, event.OrderCancelled, Canceled, event.Changes{}.With("reason", "", why)...)
}

// cancelAndTell cancels an order, and mails the others whom it concerns.
func (s *Service) cancelAndTell(tx *store.Tx, actor event.Actor, o *Order, why string, kind mail.Kind) error {
	if err := s.mailConcerned(tx, o, kind, actor); err != nil { // Afterwards nobody would have to answer.
		return err
	}
	return o.cancel(tx, actor, why)
}

func (s *Service) lapse(tx *store.Tx, o *Order) error {
	o.Actions = nil
	return s.cancelAndTell(tx, authn.Anonymous("Rolebook"), o, "30 days have passed", mail.OrderLapsed)
}

// CancelOpen cancels the open orders of a buyer who loses their access to a locked company,
// or with buyer 0 of all its members.
func (s *Service) CancelOpen(tx *store.Tx, actor event.Actor, company, buyer int64) error {
	return s.cancelOpen(tx, actor, store.PurchaseOrder{CompanyID: company, BuyerID: buyer}, "the buyer has no access")
}

// CancelAfterRestore cancels every open order, since a restored database does not
// know which approvals were used after its backup. It returns how many there were. The caller must be global.
func (s *Service) CancelAfterRestore(ctx context.Context, caller *authn.Caller) (count int64, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return 0, err
	}
	err = s.store.ExclusiveTx(ctx, func(tx *store.Tx) error {
		if err := tx.Model(&store.PurchaseOrder{}).Where(isOpenSQL).Count(&count).Error; err != nil {
			return err
		}
		return s.cancelOpen(tx, caller, store.PurchaseOrder{}, "the database was restored")
	})
	return count, err
}

// cancelOpen cancels the open orders that have the fields which are set in like.
// It reads one at a time, since each can have a megabyte.
func (s *Service) cancelOpen(tx *store.Tx, actor event.Actor, like store.PurchaseOrder, why string) error {
	return eachOrder(tx, tx.Where(&like).Where(isOpenSQL), func(o *Order) error {
		return s.cancelAndTell(tx, actor, o, why, mail.OrderCanceled)
	})
}

// eachOrder visits the orders that a query finds, oldest first.
func eachOrder(tx *store.Tx, query *gorm.DB, visit func(*Order) error) error {
	var ids []int64
	if err := query.Model(&store.PurchaseOrder{}).Order("id + 0").Pluck("id", &ids).Error; err != nil {
		return err
	}
	for _, id := range ids {
		var row store.PurchaseOrder
		if err := tx.Take(&row, id).Error; err != nil {
			return err
		}
		o, err := newOrder(row)
		if err == nil {
			err = visit(o)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
