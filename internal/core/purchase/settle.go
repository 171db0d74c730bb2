package purchase

import (
	"context"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// Settle ends the caller's orders that are in progress. It asks for their latest orders at the shop only if there is one.
// An order that is not among them has failed if the shop has just refused it, or can no longer be working on it.
// If they cannot be settled now, the buyer's next request tries again.
func (s *Service) Settle(ctx context.Context, caller *authn.Caller, shop Shop, refused bool) {
	if err := s.settle(ctx, caller, shop, refused); err != nil {
		s.log.Warn("an order stays in progress", "error", err)
	}
}

func (s *Service) settle(ctx context.Context, caller *authn.Caller, shop Shop, refused bool) error {
	var rows []store.PurchaseOrder
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Select("id, company_id, total").Where("buyer_id = ? AND status = 'ORDER_IN_PROGRESS'", caller.Customer.ID).Order("id").Find(&rows).Error
	})
	if len(rows) == 0 {
		return err
	}
	asked := s.store.Now()
	receipts, err := shop.LatestOrders(ctx)
	if err != nil {
		return err
	}
	for _, row := range rows {
		err := s.store.WriteTx(ctx, store.Lock{Company: row.CompanyID}, func(tx *store.Tx) error {
			o, err := findOrder(tx.Where("id = ? AND status = ?", row.ID, InProgress))
			if o == nil { // Another request was first.
				return err
			}
			switch own := o.receiptAmong(receipts, rows); {
			case own >= 0:
				err = s.placeAtShop(tx, caller, o, receipts[own])
				receipts = slices.Delete(receipts, own, own+1)
			case (refused && len(rows) == 1) || asked.Sub(time.Unix(o.UpdatedAt, 0)) >= turnLength:
				err = o.fail(tx, caller)
			default:
				return nil
			}
			if err != nil {
				return err
			}
			return tx.Run("DELETE FROM turns WHERE customer_id = $1 AND order_id = $2", o.BuyerID, o.ID)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// receiptAmong returns the index of the order's receipt, or -1. The shop does not say which cart an order came from,
// so it is a new one, unless that has the total of another of the orders in progress and not of this one.
func (o *Order) receiptAmong(receipts []Receipt, inProgress []store.PurchaseOrder) int {
	return slices.IndexFunc(receipts, func(r Receipt) bool {
		anothers := r.Total != o.Total && slices.ContainsFunc(inProgress, func(other store.PurchaseOrder) bool { return other.Total == r.Total })
		return !anothers && !slices.Contains(strings.Fields(o.OrdersBefore), r.Number)
	})
}

// placeAtShop tells those who approved if the price has risen in the instant of ordering.
func (s *Service) placeAtShop(tx *store.Tx, actor event.Actor, o *Order, r Receipt) error {
	if err := o.place(tx, actor, r); err != nil {
		return err
	}
	if err := s.queueNote(tx, o); err != nil || r.Total <= o.Total {
		return err
	}
	approvers, err := o.answeredBy(tx)
	for i := 0; i < len(approvers) && err == nil; i++ {
		err = s.mails.Notify(tx, mail.Mail{Kind: mail.OrderDearer, Customer: approvers[i], About: o.ID})
	}
	return err
}

func (o *Order) answeredBy(tx *store.Tx) (members []int64, err error) {
	err = approvalsOf(tx, o.ID).Where("answered_by > 0").Distinct().Pluck("answered_by", &members).Error
	return members, err
}

// fail keeps an approval that a person gave. An automatic one leaves nothing but its events.
func (o *Order) fail(tx *store.Tx, actor event.Actor) error {
	approvers, err := o.answeredBy(tx)
	if err != nil {
		return err
	} else if len(approvers) > 0 {
		return o.move(tx, actor, event.OrderFailed, Failed)
	}
	if err := o.move(tx, actor, event.OrderFailed, Canceled); err != nil {
		return err
	}
	return tx.Delete(&store.PurchaseOrder{}, o.ID).Error
}

// Receipt is what an engine says of the order that it has made.
type Receipt struct {
	ID, Number, Status string
	Total              money.Amount
}

func (o *Order) place(tx *store.Tx, actor event.Actor, r Receipt) error {
	o.OrderID, o.OrderNumber, o.OrderStatus, o.OrderTotal = r.ID, r.Number, r.Status, r.Total
	o.PlacedAt, o.PlacedMonth = tx.Now().Unix(), monthOf(tx.Now())
	return o.move(tx, actor, event.OrderPlaced, Placed, event.Changes{}.With("order", "", r.Number).With("total", "", r.Total.String()+" "+o.Currency)...)
}
