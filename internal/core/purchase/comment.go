package purchase

import (
	"context"
	"strings"
	"unicode/utf8"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

const maxComments, maxCommentRunes = 200, 2000

// Comment is a member's remark on an order.
type Comment = store.OrderComment

func checkComment(comment string) (string, error) {
	comment = strings.TrimSpace(strings.ReplaceAll(comment, "\r\n", "\n"))
	switch n := utf8.RuneCountInString(comment); {
	case n == 0:
		return "", fault.Required("comment")
	case n > maxCommentRunes:
		return "", fault.Input("A comment can have at most %d characters, but has %d.", maxCommentRunes, n)
	case !text.PlainLines(comment):
		return "", fault.Input("A comment must be UTF-8 text without control characters.")
	}
	return comment, nil
}

// AddComment comments on an order. The caller must be a member who may see it.
func (s *Service) AddComment(
	ctx context.Context, caller *authn.Caller, id int64, comment string,
) (added *Comment, err error) {
	if err := caller.RequireCustomer(); err != nil {
		return nil, err
	}
	added = &Comment{OrderID: id, AuthorID: caller.Customer.ID}
	if added.Text, err = checkComment(comment); err != nil {
		return nil, err
	}
	return added, s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		o, err := load(tx, access, id)
		if err != nil {
			return err
		}
		full := fault.New(fault.Invalid, fault.LimitExceeded, "A purchase order can have at most %d comments.", maxComments)
		if err := store.Refuse(tx.Table("order_comments").Where("order_id = ?", id).Offset(maxComments-1), full); err != nil {
			return err
		}
		if err := tx.Create(added).Error; err != nil {
			return err
		}
		if err := o.record(tx, caller, event.OrderCommented, nil); err != nil {
			return err
		}
		if !o.isOpen() {
			return nil
		}
		o.comment = added.ID
		return s.mailConcerned(tx, o, mail.OrderCommented, caller)
	})
}

// Comments returns those of an order that the caller has been shown, oldest first.
func (s *Service) Comments(ctx context.Context, o *Order) (comments []*Comment, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		if err := page.Spend(ctx, 0); err != nil { // An earlier order of the page may have used the allowance up.
			return err
		}
		if err := tx.Where("order_id = ?", o.ID).Order("id").Find(&comments).Error; err != nil {
			return err
		}
		bytes := 0
		for _, c := range comments {
			bytes += len(c.Text)
		}
		return page.Spend(ctx, bytes)
	})
	if err != nil {
		return nil, err
	}
	return comments, nil
}
