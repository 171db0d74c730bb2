package purchase

import (
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

func (s *Service) mailApprovers(tx *store.Tx, admin int64, o *Order, kind mail.Kind, approvers []int64) error {
	members, err := o.whoAnswers(tx, admin, approvers)
	if err != nil {
		return err
	}
	return s.mailMembers(tx, o, kind, members...)
}

func (s *Service) mailBuyer(tx *store.Tx, o *Order, kind mail.Kind) error {
	return s.mailMembers(tx, o, kind, o.BuyerID)
}

func (s *Service) mailMembers(tx *store.Tx, o *Order, kind mail.Kind, members ...int64) error {
	for _, member := range members {
		if err := s.mails.Notify(tx, mail.Mail{Kind: kind, Customer: member, About: o.ID}); err != nil {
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
	if o.Status != Waiting && (m.Kind == mail.ApprovalRequest || m.Kind == mail.ApprovalReminder || m.Kind == mail.OrderLapsing) {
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
		COALESCE((SELECT text FROM order_comments WHERE order_id = @order AND author_id <> @buyer AND is_reason = @rejected ORDER BY id DESC LIMIT 1), '') AS comment
		FROM (SELECT customer_id, name FROM memberships JOIN companies ON companies.id = company_id
			WHERE company_id = @company AND customer_id = @to AND active AND confirmed) AS member JOIN customers ON id = customer_id`,
		map[string]any{"buyer": o.BuyerID, "order": o.ID, "company": o.CompanyID, "to": m.Customer, "rejected": m.Kind == mail.OrderRejected}).Scan(&names).Error
	if err != nil || names.Recipient == "" {
		return nil, err
	}
	n.To, n.Buyer, n.Company, n.Comment = names.Recipient, names.Buyer, names.Company, names.Comment
	for _, match := range o.Matches {
		n.Rules = append(n.Rules, text.Isolate(match.Name))
	}
	return write.Notice(n), nil
}
