package mail

import (
	"fmt"
	"strings"
	"time"

	"rolebook/internal/core/cart"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// The kinds of mail about a purchase order.
const (
	ApprovalRequest  Kind = "approval_request"
	ApprovalReminder Kind = "approval_reminder"
	OrderApproved    Kind = "order_approved"
	OrderRejected    Kind = "order_rejected"
	OrderCommented   Kind = "order_commented"
	OrderLapsing     Kind = "order_lapsing"
	OrderLapsed      Kind = "order_lapsed"
	OrderCanceled    Kind = "order_canceled"
	OrderDearer      Kind = "order_dearer"
	// digest stands for all those that were over the limit.
	digest Kind = "digest"
)

// Notices lists them.
var Notices = []Kind{
	ApprovalRequest,
	ApprovalReminder,
	OrderApproved,
	OrderRejected,
	OrderCommented,
	OrderLapsing,
	OrderLapsed,
	OrderCanceled,
	OrderDearer,
}

// The references of notices' jobs. They cannot be the key of an address.
const noticeReference, digestReference = "notice", "digest"

// Notify queues a notice. It never refuses: those over a recipient's limit are gathered into one, an hour later.
// The Composer finds the address.
func (q *Queue) Notify(tx *store.Tx, m Mail) error {
	var had struct{ Notices, Digests int }
	err := tx.Raw(`SELECT COUNT(*) FILTER (WHERE reference = ?) AS notices, COUNT(*) FILTER (WHERE reference = ?) AS digests
		FROM jobs WHERE customer_id = ? AND created_at > ?`, noticeReference, digestReference, m.Customer, tx.Now().Add(-time.Hour).Unix()).
		Scan(&had).
		Error
	switch {
	case err != nil:
	case had.Notices < maxPerRecipientPerHour:
		_, err = q.add(tx, m, store.Job{Reference: noticeReference, Priority: 1})
	case had.Digests == 0:
		m.Kind = digest
		_, err = q.add(tx, m, store.Job{Reference: digestReference, Priority: 1, DueAt: tx.Now().Add(time.Hour).Unix()})
	}
	return err
}

func composeDigest(tx *store.Tx, write Writer, m Mail) (*Message, error) {
	var reader store.Customer
	err := tx.Select("email").Take(&reader, m.Customer).Error
	return &Message{
		reader.Email,
		write.Locale.Text("News about purchase orders"),
		paragraphs(write.Locale.Text("More has happened than we send single mails for. See here what waits for you:"),
			write.Base+"/#/approvals"),
	}, err
}

// Notice is a mail about a purchase order.
type Notice struct {
	Kind                                       Kind
	ID, CompanyID                              int64
	To, Number, Buyer, Company, Total, Comment string
	Rules                                      []string
	Cart                                       cart.Cart
}

// Notice writes one. Its link only leads to the page, where the reader must sign in.
func (w Writer) Notice(n Notice) *Message {
	t := w.Locale
	names := []string{
		"number", n.Number,
		"buyer", text.Isolate(n.Buyer),
		"company", text.Isolate(n.Company),
		"total", n.Total,
	}
	asks := t.Text("{buyer} of {company} wants to order for {total}. Approve or reject it here:", names...)
	texts := map[Kind][2]string{
		ApprovalRequest:  {t.Text("Purchase order {number} needs your approval", names...), asks},
		ApprovalReminder: {t.Text("Purchase order {number} still needs your approval", names...), asks},
		OrderApproved:    {t.Text("Purchase order {number} is approved", names...), t.Text("You can now place your order of {total}, within 30 days.", names...)},
		OrderRejected:    {t.Text("Purchase order {number} is rejected", names...), t.Text("Your order of {total} may not be placed.", names...)},
		OrderCommented:   {t.Text("A comment on purchase order {number}", names...), t.Text("There is a new comment on the order of {buyer}, for {total}.", names...)},
		OrderLapsing:     {t.Text("Purchase order {number} is about to lapse", names...), t.Text("It will be cancelled in three days unless it is approved and placed.")},
		OrderLapsed:      {t.Text("Purchase order {number} has lapsed", names...), t.Text("The order of {buyer}, for {total}, was open for 30 days and is now cancelled.", names...)},
		OrderCanceled:    {t.Text("Purchase order {number} is cancelled", names...), t.Text("The order of {buyer}, for {total}, can no longer be approved or placed.", names...)},
		OrderDearer:      {t.Text("Purchase order {number} cost more than was approved", names...), t.Text("A price rose as it was being ordered. The order is for {total}.", names...)},
	}[n.Kind]

	body := []string{texts[1], fmt.Sprintf("%s/#/purchase-orders/%d?company=%d", w.Base, n.ID, n.CompanyID)}
	if n.Comment != "" {
		var quoted []string
		for line := range strings.SplitSeq(n.Comment, "\n") {
			quoted = append(quoted, "> "+text.Isolate(line))
		}
		body = append(body, strings.Join(quoted, "\n"))
	}
	body = append(body, w.cartLines(n.Cart), w.cartTerms(n.Cart))
	if len(n.Rules) > 0 {
		body = append(body, t.Text("Approval rules: {rules}", "rules", strings.Join(n.Rules, ", ")))
	}
	return &Message{n.To, texts[0], paragraphs(body...)}
}
