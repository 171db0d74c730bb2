package purchase

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/store"
)

// askApprovers mails those who must answer a waiting order now, and have not been asked.
func (s *Service) askApprovers(tx *store.Tx, o *Order) error {
	answerers, err := o.whoAnswers(tx)
	if err != nil {
		return err
	}
	if encode(answerers) == o.Asked {
		return nil
	}
	asked := answerers // Of an order from before this was kept, those who answer now count as asked.
	if o.Asked != "" {
		if asked = nil; json.Unmarshal([]byte(o.Asked), &asked) != nil {
			return fmt.Errorf("purchase order %d has no list of whom it has asked", o.ID)
		}
	}
	o.Asked = encode(answerers)
	if err := tx.Model(&o.PurchaseOrder).UpdateColumn("asked", o.Asked).Error; err != nil {
		return err
	}
	for _, member := range answerers {
		err := tx.ExecQueued(
			"INSERT INTO asked_members (order_id, customer_id) VALUES ($1, $2) ON CONFLICT DO NOTHING", o.ID, member,
		)
		if err != nil {
			return err
		}
	}
	return s.mailMembers(tx, o, mail.ApprovalRequest,
		slices.DeleteFunc(answerers, func(id int64) bool { return slices.Contains(asked, id) })...)
}

// changesAnswerers are the events after which someone else may have to answer an order.
var changesAnswerers = []event.Type{
	event.MemberAdded,
	event.MemberUpdated,
	event.MemberApproved,
	event.MemberRolesChanged,
	event.MemberDeactivated,
	event.MemberReactivated,
	event.MemberRemoved,
	event.MemberMoved,
	event.TeamMoved,
	event.CompanyAdminChanged,
	event.MemberDelegateChanged,
}

// AskNewApprovers mails those who must now answer an order in place of someone else, in the companies whose members
// have changed since the last call. One goroutine may call it.
// Sweep does the same for all companies, and so covers what a restart has missed.
func (s *Service) AskNewApprovers(ctx context.Context) error {
	var companies []int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		seen := s.lastEvent
		err := tx.Model(&store.Event{}).Select("COALESCE(MAX(id), 0)").Scan(&s.lastEvent).Error
		if err != nil {
			return err
		}
		if seen == 0 || seen == s.lastEvent {
			return nil
		}
		return tx.Model(&store.Event{}).
			Where("id > ? AND type IN ?", seen, changesAnswerers).
			Distinct().
			Pluck("company_id", &companies).Error
	})
	for i := 0; i < len(companies) && err == nil; i++ {
		err = s.askNewApproversIn(ctx, companies[i])
	}
	return err
}

// askNewApproversIn takes 0 for all companies. It locks a company only for an order whose answerers have changed.
func (s *Service) askNewApproversIn(ctx context.Context, company int64) error {
	var outdated []*Order
	err := s.store.ReadLong(ctx, func(tx *store.Tx) error {
		var rows []store.PurchaseOrder
		err := tx.Select("id, company_id, buyer_id, asked").Where(isOpenSQL).
			Where(&store.PurchaseOrder{CompanyID: company, Status: Waiting}).Find(&rows).Error
		for i := 0; i < len(rows) && err == nil; i++ {
			o := &Order{PurchaseOrder: rows[i]}
			var answerers []int64
			if answerers, err = o.whoAnswers(tx); encode(answerers) != o.Asked {
				outdated = append(outdated, o)
			}
		}
		return err
	})
	for i := 0; i < len(outdated) && err == nil; i++ {
		err = s.change(ctx, outdated[i], func(tx *store.Tx, o *Order) error {
			if o.Status != Waiting {
				return nil
			}
			return s.askApprovers(tx, o)
		})
	}
	return err
}
