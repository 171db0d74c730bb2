package purchase

import (
	"context"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

const (
	// rejectionLasts is how long a rejected cart is refused, before it can be requested anew.
	rejectionLasts = 24 * time.Hour
	// stuckAfter is when the administrator may cancel an order that is still in progress.
	stuckAfter = time.Hour
)

// Checkout is a buyer's cart at a shop, as it was read just now.
type Checkout struct {
	Cart
	// Fingerprint is the same for carts with the same lines, options, quantities, address and currency.
	Fingerprint string
	// Latest are the buyer's latest orders there.
	Latest []Receipt
	// Orders is false for a call that only starts a payment, and so uses nothing up.
	Orders bool
	// Turn is nil for a buyer to whom no rule applies.
	Turn *Turn
}

// Judge says whether the caller may order a cart now. If so, and the call orders, its purchase order is in progress
// until Settle. If not, the refusal says why, and any new request for approval is stored.
func (s *Service) Judge(ctx context.Context, caller *authn.Caller, c Checkout) (refusal, err error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	err = s.authz.WriteKeepingRevision(ctx, caller, func(tx *store.Tx, _ *authz.Access) error {
		buyer, err := s.buyerAccess(tx, caller.Customer.ID, caller.Company())
		if err != nil {
			return err
		}
		o, err := s.orderFor(tx, buyer, c)
		if o == nil {
			return err
		}
		if !o.isUsable() {
			refusal, err = o.whyNot(tx)
			return err
		} else if !c.Orders {
			return nil
		}
		if c.Turn != nil {
			const hold = "UPDATE turns SET order_id = $1, expires_at = $2 WHERE customer_id = $3 AND holder = $4"
			if err := tx.Run(hold, o.ID, tx.Now().Add(TurnLength).Unix(), o.BuyerID, c.Turn.holder); err != nil {
				return err
			}
		}
		o.OrdersBefore = ""
		for _, r := range c.Latest {
			o.OrdersBefore += r.Number + " "
		}
		return o.setStatus(tx, InProgress)
	})
	return refusal, err
}

// orderFor returns the purchase order that a cart matches, or else a new one. It is nil for the start of a payment that no rule catches.
func (s *Service) orderFor(tx *store.Tx, buyer *authz.Access, c Checkout) (*Order, error) {
	reference := "cart-" + digest(c.Fingerprint)
	o, err := replaceOthers(tx, buyer, reference, func(earlier *Order) bool {
		rejected := earlier.Status == Rejected && tx.Now().Sub(time.Unix(earlier.UpdatedAt, 0)) < rejectionLasts
		return earlier.Status == InProgress || (c.Total <= earlier.Total && (earlier.isOpen() || rejected))
	})
	if o != nil || err != nil {
		return o, err
	}
	if !c.Orders {
		draft := &Order{Content: c.Content, PurchaseOrder: store.PurchaseOrder{CompanyID: buyer.Company.ID, BuyerID: buyer.Caller.Customer.ID, Currency: c.Currency, Total: c.Total}}
		if matches, err := match(tx, rulesFor(buyer.MemberAccess), draft); matches == nil {
			return nil, err
		}
	}
	return s.submit(tx, buyer, reference, "", c.Cart)
}

// whyNot words the refusal of a cart that matches this order, for a storefront to show.
func (o *Order) whyNot(tx *store.Tx) (refusal, err error) {
	f := fault.New(fault.Invalid, fault.ApprovalRequired,
		"This order needs approval. We have sent it as purchase order %s, and will mail you when you can place it.", o.Number())
	switch o.Status {
	case InProgress:
		return errInProgress, nil
	case Rejected:
		var reasons []string
		err = tx.Model(&store.OrderComment{}).Where("order_id = ? AND is_reason", o.ID).Pluck("text", &reasons).Error
		f = fault.New(fault.Invalid, fault.OrderRejected, "%s", strings.Join(append([]string{"This order was rejected, as purchase order " + o.Number() + "."}, reasons...), " "))
	}
	return f.With("purchase_order_uid", uid.Encode(o.ID)), err
}

// Settle ends the caller's orders that are in progress. It asks for their latest orders at the shop only if there is one.
// An order that is not among them has failed if the shop has just refused it, or can no longer be working on it.
func (s *Service) Settle(ctx context.Context, caller *authn.Caller, refused bool, latest func() ([]Receipt, error)) error {
	var rows []store.PurchaseOrder
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Select("id, company_id").Where("buyer_id = ? AND status = 'ORDER_IN_PROGRESS'", caller.Customer.ID).Order("id").Find(&rows).Error
	})
	if len(rows) == 0 {
		return err
	}
	asked := s.store.Now()
	receipts, err := latest()
	if err != nil {
		return err
	}
	for _, row := range rows {
		err := s.store.WriteTx(ctx, store.Lock{Company: row.CompanyID, KeepRevision: true}, func(tx *store.Tx) error {
			orders, err := findOrders(tx.Where("id = ? AND status = ?", row.ID, InProgress))
			if len(orders) == 0 { // Another request was first.
				return err
			}
			o := orders[0]
			switch own := slices.IndexFunc(receipts, func(r Receipt) bool { return !slices.Contains(strings.Fields(o.OrdersBefore), r.Number) }); {
			case own >= 0:
				err = s.placeAtShop(tx, caller, o, receipts[own])
				receipts = slices.Delete(receipts, own, own+1)
			case (refused && len(rows) == 1) || asked.Sub(time.Unix(o.UpdatedAt, 0)) >= TurnLength:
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

// placeAtShop tells those who approved if the price has risen in the instant of ordering.
func (s *Service) placeAtShop(tx *store.Tx, actor event.Actor, o *Order, r Receipt) error {
	if err := o.place(tx, actor, r); err != nil || r.Total <= o.Total {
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
