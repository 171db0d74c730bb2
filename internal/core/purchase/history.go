package purchase

import (
	"cmp"
	"context"
	"strconv"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// answeredForField is the change by which an event names a member for whom a delegate has answered.
// It holds an id and no email, so that deleting the member leaves the order's events whole.
const answeredForField = "answered_for_id"

// HistoryItem is an event of an order.
type HistoryItem struct {
	*event.Entry
	// AnsweredFor names the members for whom a delegate has answered, as Actor names the delegate.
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
			if items[i].AnsweredFor, err = namesAnsweredFor(tx, access, e); err != nil {
				return err
			}
		}
		return nil
	})
	return items, err
}

func namesAnsweredFor(tx *store.Tx, reader *authz.Access, e *event.Entry) (names []string, err error) {
	for _, change := range e.Changes {
		if change.Field != answeredForField {
			continue
		}
		member, _ := strconv.ParseInt(change.To, 10, 64) // Order.record has written it.
		var email string
		if err := tx.Model(&store.Customer{}).Where("id = ?", member).Select("email").Scan(&email).Error; err != nil {
			return nil, err
		}
		names = append(names, reader.ActorName(member, cmp.Or(email, event.DeletedCustomer)))
	}
	return names, nil
}
