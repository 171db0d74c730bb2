package purchase

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// BackOffice is the shop as one of its integrations sees it. It names an order by a Receipt's ID.
type BackOffice interface {
	Tracer
	// Note comments on an order, unless the order has that comment.
	// With hold, it first tries to put the order on hold, and the comment says whether that worked.
	Note(ctx context.Context, orderID, comment string, hold bool) error
	// Sale says what has become of an order.
	Sale(ctx context.Context, orderID string) (Sale, error)
	// EachChangedSince visits the sales that have changed since then, and perhaps others.
	EachChangedSince(ctx context.Context, since time.Time, visit func(Sale) error) error
}

// Sale is an order at the shop, together with the orders that staff have made by editing it.
type Sale struct {
	// Receipt is that of the newest order. Its total is what they all finally cost, less cancellations and refunds.
	Receipt
	OrderIDs []string
	// Abandoned marks an order that was cancelled whole, with no invoice and no edit.
	Abandoned bool
}

const (
	noteTTL = 7 * 24 * time.Hour
	// followedSetting is when the shop was last asked for changes.
	followedSetting = "orders_followed_at"
	// ClockSlack is how far the shop's clock may be behind.
	ClockSlack = 15 * time.Minute
	// paymentWindow is how long a cancellation counts as the failure of an online payment.
	paymentWindow = 24 * time.Hour
)

// The payloads of a note's job. An order that staff have edited is not held, since they chose its price.
const holdIfDearer, neverHold = "", "never hold"

// queueNote has the shop told whose an order is.
func (s *Service) queueNote(tx *store.Tx, o *Order, payload string) error {
	if s.config.BackOffice == nil {
		return nil
	}
	jobs := []store.Job{{CompanyID: o.CompanyID, Reference: strconv.FormatInt(o.ID, 10), Payload: payload}}
	if err := job.Add(tx, job.OrderNote, noteTTL, jobs); err != nil {
		return err
	}
	s.jobs.Wake(tx, &jobs[0])
	return nil
}

func (s *Service) sendNote(ctx context.Context, j *store.Job) error {
	if s.config.BackOffice == nil {
		return errors.New("this server has no --magento-integration")
	}
	var o *Order
	var company store.Company
	var approvers []string
	var limited bool
	err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		id, _ := strconv.ParseInt(j.Reference, 10, 64) // queueNote has written it.
		if o, err = findOrder(tx.Where("id = ? AND order_id <> ''", id)); o == nil {
			return err
		}
		if err := tx.Select("name").Take(&company, j.CompanyID).Error; err != nil {
			return err
		}
		buyer, err := s.authz.AccessOf(tx, o.BuyerID, j.CompanyID)
		if err != nil {
			return err
		}
		limited = o.Rules != "" || (buyer != nil && restricts(buyer.MemberAccess))
		return approvalsOf(tx, id).Joins("JOIN customers ON id = answered_by").
			Group("id").Order("id").Pluck("firstname || ' ' || lastname", &approvers).Error
	})
	if err != nil {
		return err
	}
	if o == nil { // Its company has been deleted, or its payment has failed.
		return nil
	}
	comment := fmt.Sprintf("%s: purchase order %s, approved by %s.",
		company.Name, o.Number(), cmp.Or(strings.Join(approvers, ", "), "its rules"))
	exceeds := limited && o.isDearer()
	if exceeds {
		comment += fmt.Sprintf(" Only %s was approved.", describe(o.Total, o.Currency))
	}
	return s.config.BackOffice.Note(ctx, o.OrderID, comment, exceeds && j.Payload == holdIfDearer)
}

// FollowOrders traces the orders whose reply was lost, and then copies what has changed at the shop.
func (s *Service) FollowOrders(ctx context.Context) error {
	if s.config.BackOffice == nil {
		return nil
	}
	began := s.store.Now().Unix()
	if err := s.traceAll(ctx); err != nil {
		return fmt.Errorf("tracing orders: %w", err)
	}
	since, err := s.lastFollowed(ctx)
	if err != nil {
		return err
	}
	follow := func(sale Sale) error { return s.follow(ctx, sale) }
	if err := s.config.BackOffice.EachChangedSince(ctx, since.Add(-ClockSlack), follow); err != nil {
		return fmt.Errorf("following the shop's orders: %w", err)
	}
	return s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
		return tx.SetSetting(followedSetting, strconv.FormatInt(began, 10))
	})
}

// lastFollowed is when the first order was placed, if the shop has never been asked.
func (s *Service) lastFollowed(ctx context.Context) (time.Time, error) {
	var since int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		last, err := tx.Setting(followedSetting)
		if err != nil {
			return err
		}
		if since, _ = strconv.ParseInt(last, 10, 64); since > 0 {
			return nil
		}
		return tx.Model(&store.PurchaseOrder{}).Where("order_id <> ''").
			Select("COALESCE(MIN(created_at), ?)", tx.Now().Unix()).Scan(&since).Error
	})
	return time.Unix(since, 0), err
}

// follow makes a purchase order count at what its sale finally cost.
func (s *Service) follow(ctx context.Context, sale Sale) error {
	known, err := store.Get(ctx, s.store, func(tx *store.Tx) (*Order, error) {
		return findOrder(tx.Where("order_id <> '' AND order_id IN ? AND status = ?", sale.OrderIDs, Placed))
	})
	if known == nil || known.hasReceipt(sale.Receipt) {
		return err
	}
	return s.change(ctx, known, func(tx *store.Tx, o *Order) error {
		if o.Status != Placed || o.OrderID != known.OrderID { // Another server was first.
			return nil
		}
		approvers, err := o.answeredBy(tx)
		if err != nil {
			return err
		}
		if sale.Abandoned && o.PaysOnline && len(approvers) > 0 && tx.Now().Sub(time.Unix(o.PlacedAt, 0)) < paymentWindow {
			o.setReceipt(Receipt{})
			o.PlacedAt, o.PlacedMonth = 0, 0
			return o.fail(tx, theShop)
		}
		status := Placed
		// An order that was free from the start is not cancelled.
		if sale.Total == 0 && (o.OrderTotal > 0 || sale.Abandoned) {
			status = Canceled
		}
		edited := sale.ID != o.OrderID
		if err := o.amend(tx, theShop, sale.Receipt, status); err != nil {
			return err
		}
		if !edited {
			return nil
		}
		return s.queueNote(tx, o, neverHold)
	})
}

// recheckOnlinePayment follows the buyer's last order of the same cart at once, if its online payment
// may just have failed. A buyer tries another card within seconds, long before FollowOrders runs again.
func (s *Service) recheckOnlinePayment(ctx context.Context, caller *authn.Caller, c cart.Cart) {
	if s.config.BackOffice == nil {
		return
	}
	var orderIDs []string
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		latest := tx.Model(&store.PurchaseOrder{}).Select("MAX(id)").
			Where("buyer_id = ? AND company_id = ? AND reference = ? AND status = ?", caller.Customer.ID, caller.Company(), shopReference(c), Placed)
		return tx.Model(&store.PurchaseOrder{}).
			Where("id = (?) AND pays_online AND order_id <> '' AND placed_at > ?", latest, tx.Now().Add(-paymentWindow).Unix()).
			Pluck("order_id", &orderIDs).Error
	})
	if len(orderIDs) > 0 {
		var sale Sale
		if sale, err = s.config.BackOffice.Sale(ctx, orderIDs[0]); err == nil {
			err = s.follow(ctx, sale)
		}
	}
	if err != nil {
		s.log.Warn("an online payment is not checked yet", "error", err)
	}
}
