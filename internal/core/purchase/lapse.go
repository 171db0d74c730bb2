package purchase

import (
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"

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

// Sweep asks and reminds approvers, warns buyers, and cancels the orders whose time is up.
func (s *Service) Sweep(ctx context.Context) error {
	if err := s.askNewApproversIn(ctx, 0); err != nil {
		return fmt.Errorf("asking new approvers: %w", err)
	}
	for ctx.Err() == nil {
		var rows []store.PurchaseOrder
		err := s.store.Read(ctx, func(tx *store.Tx) error {
			return needingFollowUp(tx).Select("id, company_id").Limit(100).Find(&rows).Error
		})
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			return nil
		}
		for _, row := range rows {
			err := s.store.WriteTx(ctx, store.Lock{Company: row.CompanyID}, func(tx *store.Tx) error {
				o, err := findOrder(needingFollowUp(tx).Where("id = ?", row.ID))
				if o == nil { // Another server was first.
					return err
				}
				return s.remindOrLapse(tx, o)
			})
			if err != nil {
				return fmt.Errorf("following up purchase order %d: %w", row.ID, err)
			}
		}
	}
	return nil
}

func needingFollowUp(tx *store.Tx) *gorm.DB {
	before := func(age time.Duration) int64 { return tx.Now().Add(-age).Unix() }
	// An order that matched no rule is only an engine's cart, and its buyer needs no warning.
	return tx.Where(isOpenSQL).Where("updated_at <= ?", before(remindAfter)).
		Where("(updated_at <= ? OR (status = ? AND notices < ?) OR (rules <> '' AND notices < ? AND updated_at <= ?))",
			before(lapseAfter), Waiting, reminded, warned, before(warnAfter))
}

func (s *Service) remindOrLapse(tx *store.Tx, o *Order) error {
	if o.hasLapsed(tx.Now()) {
		return s.lapse(tx, o)
	}
	if o.Notices++; o.Status != Waiting { // Nobody is left to remind.
		o.Notices = warned
	}
	if err := o.save(tx, o.Status); err != nil {
		return err
	}
	if o.Notices == warned {
		return s.mailBuyer(tx, o, mail.OrderLapsing)
	}
	answerers, err := o.whoAnswers(tx)
	if err != nil {
		return err
	}
	return s.mailMembers(tx, o, mail.ApprovalReminder, answerers...)
}
