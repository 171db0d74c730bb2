package mail

import (
	"fmt"

	"rolebook/internal/lib/text"
)

// The kinds of mail about a company's credit.
const (
	CreditEntry   Kind = "credit_entry"
	CreditOverdue Kind = "credit_overdue"
)

// CreditNotice is a company's credit as it stands when a mail is sent. The amounts are written for the reader.
type CreditNotice struct {
	To, Company, Limit, Available string
	CompanyID                     int64
	MayExceed                     bool
}

// CreditLimitSet tells of a new limit.
func (w Writer) CreditLimitSet(n CreditNotice) *Message {
	return w.credit(n, w.Locale.Text("{company} has a new credit limit", "company", text.Isolate(n.Company)))
}

// CreditPaid tells of a payment.
func (w Writer) CreditPaid(n CreditNotice, amount string) *Message {
	return w.credit(n, w.Locale.Text(
		"A payment of {amount} is recorded for {company}", "amount", amount, "company", text.Isolate(n.Company),
	))
}

// CreditRefunded tells of a refund.
func (w Writer) CreditRefunded(n CreditNotice, amount string) *Message {
	return w.credit(n, w.Locale.Text(
		"{amount} is refunded to the account of {company}", "amount", amount, "company", text.Isolate(n.Company),
	))
}

// CreditIsOverdue tells that the company has become late.
func (w Writer) CreditIsOverdue(n CreditNotice) *Message {
	return w.credit(n, w.Locale.Text("A payment of {company} is overdue", "company", text.Isolate(n.Company)))
}

func (w Writer) credit(n CreditNotice, subject string) *Message {
	state := w.Locale.Text(
		"The credit limit is {limit}, and {available} is available.", "limit", n.Limit, "available", n.Available,
	)
	if n.MayExceed {
		state += " " + w.Locale.Text("Orders may exceed the limit.")
	}
	return &Message{
		n.To,
		subject,
		paragraphs(subject+".", state, fmt.Sprintf("%s/#/credit?company=%d", w.Base, n.CompanyID)),
	}
}
