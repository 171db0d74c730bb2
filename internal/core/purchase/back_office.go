package purchase

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// BackOffice is the shop as one of its integrations sees it. It names an order by a Receipt's ID.
type BackOffice interface {
	// Note comments on an order, unless it has that comment. It may first put it on hold.
	Note(ctx context.Context, order, comment string, hold bool) error
	// ChangedSince lists the orders that have changed since then, and perhaps others.
	ChangedSince(ctx context.Context, since time.Time) iter.Seq2[OrderState, error]
}

// OrderState is what has become of an order at the shop.
type OrderState struct {
	ID, Status string
	// Undone marks one that was cancelled, or refunded in full.
	Undone bool
}

const (
	noteTTL = 7 * 24 * time.Hour
	// followedSetting is when the shop was last asked for changes. clockSlack covers a shop whose clock is behind.
	followedSetting = "orders_followed_at"
	clockSlack      = 15 * time.Minute
)

// queueNote has the shop told of an order that was just placed.
func (s *Service) queueNote(tx *store.Tx, o *Order) error {
	if s.backOffice == nil {
		return nil
	}
	jobs := []store.Job{{CompanyID: o.CompanyID, Reference: strconv.FormatInt(o.ID, 10)}}
	if err := job.Add(tx, job.OrderNote, noteTTL, jobs); err != nil {
		return err
	}
	s.jobs.Wake(tx, &jobs[0])
	return nil
}

func (s *Service) sendNote(ctx context.Context, j *store.Job) error {
	if s.backOffice == nil {
		return errors.New("this server has no --magento-integration")
	}
	var o *Order
	var company store.Company
	var approvers []string
	var bound bool
	err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		id, _ := strconv.ParseInt(j.Reference, 10, 64) // queueNote has written it.
		if o, err = findOrder(tx.Where("id = ?", id)); o == nil {
			return err
		}
		if err := tx.Select("name").Take(&company, j.CompanyID).Error; err != nil {
			return err
		}
		buyer, err := s.authz.AccessOf(tx, o.BuyerID, j.CompanyID)
		if err != nil {
			return err
		}
		bound = o.Rules != "" || (buyer != nil && len(rulesFor(buyer.MemberAccess)) > 0)
		return approvalsOf(tx, id).Joins("JOIN customers ON id = answered_by").Group("id").Order("id").Pluck("firstname || ' ' || lastname", &approvers).Error
	})
	if err != nil || o == nil { // Its company has been deleted.
		return err
	}
	comment := fmt.Sprintf("%s: purchase order %s, approved by %s.", company.Name, o.Number(), cmp.Or(strings.Join(approvers, ", "), "its rules"))
	hold := bound && o.OrderTotal > o.Total
	if hold {
		comment += fmt.Sprintf(" It is on hold, because only %s %s was approved.", o.Total, o.Currency)
	}
	return s.backOffice.Note(ctx, o.OrderID, comment, hold)
}

// FollowOrders copies the statuses that have changed at the shop. An order that was undone frees its budget.
func (s *Service) FollowOrders(ctx context.Context) error {
	if s.backOffice == nil {
		return nil
	}
	began := s.store.Now().Unix()
	var since int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		last, err := tx.Setting(followedSetting)
		if since, _ = strconv.ParseInt(last, 10, 64); err != nil || since > 0 {
			return err
		}
		return tx.Model(&store.PurchaseOrder{}).Where("order_id <> ''").Select("COALESCE(MIN(placed_at), ?)", began).Scan(&since).Error
	})
	if err != nil {
		return err
	}
	for state, err := range s.backOffice.ChangedSince(ctx, time.Unix(since, 0).Add(-clockSlack)) {
		if err == nil {
			err = s.follow(ctx, state)
		}
		if err != nil {
			return fmt.Errorf("following the shop's orders: %w", err)
		}
	}
	return s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error { return tx.SetSetting(followedSetting, strconv.FormatInt(began, 10)) })
}

func (s *Service) follow(ctx context.Context, state OrderState) error {
	outdated := func(tx *store.Tx) *gorm.DB {
		return tx.Where("order_id <> '' AND order_id = ? AND status = ? AND (order_status <> ? OR ?)", state.ID, Placed, state.Status, state.Undone)
	}
	var row store.PurchaseOrder
	if err := s.store.Read(ctx, func(tx *store.Tx) error { return outdated(tx).Select("id, company_id").Limit(1).Find(&row).Error }); err != nil || row.ID == 0 {
		return err
	}
	return s.store.WriteTx(ctx, store.Lock{Company: row.CompanyID}, func(tx *store.Tx) error {
		o, err := findOrder(outdated(tx).Where("id = ?", row.ID))
		if o == nil { // Another server was first.
			return err
		}
		o.OrderStatus = state.Status
		if state.Undone {
			return o.cancel(tx, authn.Anonymous("The shop"), "the order was cancelled or refunded")
		}
		return o.setStatus(tx, o.Status)
	})
}
