package purchase

import (
	"cmp"
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// AnsweredForField is the change by which an event names a member for whom a delegate has answered.
// It holds an id and no name, so that deleting the member leaves the order's events whole.
const AnsweredForField = "answered_for_id"

// HistoryItem is an event of an order.
type HistoryItem struct {
	*event.Entry
	// AnsweredFor has the names of the members for whom a delegate has answered.
	AnsweredFor []string
}

// History returns the events of an order that the caller has been shown, oldest first.
func (s *Service) History(ctx context.Context, caller *authn.Caller, o *Order) (items []HistoryItem, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		var rows []store.Event
		theirs := tx.Where("subject_id = ? AND subject_id > 0 AND type IN ?", o.ID, event.Readers[acl.ViewPurchaseOrders])
		if err := theirs.Order("id").Find(&rows).Error; err != nil {
			return err
		}
		entries, err := event.Entries(tx, rows)
		if err != nil {
			return err
		}
		items = make([]HistoryItem, len(entries))
		for i, e := range entries {
			e.Actor = access.ActorName(rows[i].ActorID, e.Actor)
			items[i].Entry = e
			if items[i].AnsweredFor, err = namesAnsweredFor(tx, e); err != nil {
				return err
			}
		}
		return nil
	})
	return items, err
}

func namesAnsweredFor(tx *store.Tx, e *event.Entry) (names []string, err error) {
	for _, change := range e.Changes {
		if change.Field != AnsweredForField {
			continue
		}
		member, _ := uid.Decode(change.To) // Order.record has encoded it.
		var name string
		err := tx.Table("customers").Where("id = ?", member).Select("firstname || ' ' || lastname").Scan(&name).Error
		if err != nil {
			return nil, err
		}
		names = append(names, cmp.Or(name, event.DeletedCustomer))
	}
	return names, nil
}
