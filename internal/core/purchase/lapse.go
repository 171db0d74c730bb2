package purchase

import (
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/mail"
	"rolebook/internal/store"
)

const (
	remindAfter = 3 * 24 * time.Hour
	warnAfter   = lapseAfter - 3*24*time.Hour
)

// The values of an order's Notices.
const (
	reminded = iota + 1
	warned
)

func (o *Order) lapse(tx *store.Tx) error {
	o.Actions = nil
	return o.cancel(tx, authn.Anonymous("Rolebook"), "30 days have passed")
}

// Sweep reminds approvers, warns buyers, and cancels the orders whose time is up.
func (s *Service) Sweep(ctx context.Context) error {
	for ctx.Err() == nil {
		var rows []store.PurchaseOrder
		if err := s.store.Read(ctx, func(tx *store.Tx) error { return overdue(tx).Select("id, company_id").Limit(100).Find(&rows).Error }); err != nil || len(rows) == 0 {
			return err
		}
		for _, row := range rows {
			err := s.store.WriteTx(ctx, store.Lock{Company: row.CompanyID}, func(tx *store.Tx) error {
				o, err := findOrder(overdue(tx).Where("id = ?", row.ID))
				if o == nil { // Another server was first.
					return err
				}
				return s.chase(tx, o)
			})
			if err != nil {
				return fmt.Errorf("following up purchase order %d: %w", row.ID, err)
			}
		}
	}
	return nil
}

func overdue(tx *store.Tx) *gorm.DB {
	before := func(age time.Duration) int64 { return tx.Now().Add(-age).Unix() }
	return tx.Where(isOpenSQL).Where("updated_at <= ? AND (updated_at <= ? OR (status = ? AND (notices < ? OR (notices < ? AND updated_at <= ?))))",
		before(remindAfter), before(lapseAfter), Waiting, reminded, warned, before(warnAfter))
}

func (s *Service) chase(tx *store.Tx, o *Order) error {
	if o.hasLapsed(tx.Now()) {
		return o.lapse(tx)
	}
	o.Notices++
	if err := o.save(tx, o.Status); err != nil {
		return err
	}
	if o.Notices == warned {
		return s.mailBuyer(tx, o, mail.OrderLapsing)
	}
	var company store.Company
	if err := tx.Select("admin_id").Take(&company, o.CompanyID).Error; err != nil {
		return err
	}
	approvers, err := o.pendingApprovers(tx)
	if err != nil {
		return err
	}
	return s.mailApprovers(tx, company.AdminID, o, mail.ApprovalReminder, approvers)
}
