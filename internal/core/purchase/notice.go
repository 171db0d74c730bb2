package purchase

import (
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// mailConcerned mails an order's buyer, and whoever must answer it, has answered it or has commented on it.
// It leaves out the actor.
func (s *Service) mailConcerned(tx *store.Tx, o *Order, kind mail.Kind, actor event.Actor) error {
	answerers, err := o.whoAnswers(tx)
	if err != nil {
		return err
	}
	var involved []int64
	err = tx.Raw(`SELECT answered_by FROM approvals WHERE order_id = @order AND answered_by > 0
		UNION SELECT author_id FROM order_comments WHERE order_id = @order`, map[string]any{"order": o.ID}).Scan(&involved).Error
	if err != nil {
		return err
	}
	members := slices.Compact(slices.Sorted(slices.Values(slices.Concat(answerers, involved, []int64{o.BuyerID}))))
	actorID, _ := actor.Actor()
	return s.mailMembers(tx, o, kind, slices.DeleteFunc(members, func(id int64) bool { return id == actorID })...)
}

func (s *Service) mailBuyer(tx *store.Tx, o *Order, kind mail.Kind) error {
	return s.mailMembers(tx, o, kind, o.BuyerID)
}

func (s *Service) mailMembers(tx *store.Tx, o *Order, kind mail.Kind, members ...int64) error {
	for _, member := range members {
		if err := s.mails.Notify(tx, mail.Mail{Kind: kind, Customer: member, About: o.ID, Comment: o.comment}); err != nil {
			return err
		}
	}
	return nil
}

// composeNotice says nothing to someone who has lost their access, nor asks for an answer that is no longer needed.
func composeNotice(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	o, err := findOrder(tx.Where("id = ?", m.About))
	if o == nil {
		return nil, err
	}
	asks := m.Kind == mail.ApprovalRequest || m.Kind == mail.ApprovalReminder
	if (asks && o.Status != Waiting) || (m.Kind == mail.OrderLapsing && !o.isOpen()) {
		return nil, nil
	}
	n := mail.Notice{Kind: m.Kind, ID: o.ID, CompanyID: o.CompanyID, Number: o.Number(), Cart: o.Cart}
	if m.Kind == mail.OrderDearer && o.PlacedAt != 0 {
		n.Total = money.Format(o.OrderTotal, o.OrderCurrency, write.Locale)
	} else {
		n.Total = money.Format(o.Total, o.Currency, write.Locale)
	}
	var names struct{ Recipient, Buyer, Company, Comment string }
	err = tx.Raw(`SELECT email AS recipient, name AS company,
		COALESCE((SELECT firstname || ' ' || lastname FROM customers WHERE id = @buyer), '') AS buyer,
		COALESCE((SELECT text FROM order_comments WHERE id = @comment), '') AS comment
		FROM (SELECT customer_id, name FROM memberships JOIN companies ON companies.id = company_id
			WHERE company_id = @company AND customer_id = @to AND active AND confirmed AND status IN @open) AS member JOIN customers ON id = customer_id`,
		map[string]any{"buyer": o.BuyerID, "company": o.CompanyID, "to": m.Customer, "comment": m.Comment,
			"open": []int{int(core.Approved), int(core.Blocked)}}).Scan(&names).Error
	if err != nil {
		return nil, err
	}
	if names.Recipient == "" {
		return nil, nil
	}
	n.To, n.Buyer, n.Company, n.Comment = names.Recipient, names.Buyer, names.Company, names.Comment
	for _, match := range o.Matches {
		n.Rules = append(n.Rules, text.Isolate(match.Name))
	}
	return write.Notice(n), nil
}
