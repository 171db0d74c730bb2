package credit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Type is the kind of an entry. The numbers are those of Adobe's REST API.
type Type int

// The types.
const (
	Allocation Type = iota + 1
	Update
	Purchase
	Reimbursement
	Refund
	Revert
)

// TypeNames are the types' names in GraphQL, by their numbers.
var TypeNames = []string{"", "ALLOCATION", "UPDATE", "PURCHASE", "REIMBURSEMENT", "REFUND", "REVERT"}

var eventTypes = map[Type]event.Type{
	Allocation: event.CreditAllocated, Update: event.CreditUpdated, Purchase: event.CreditCharged,
	Reimbursement: event.CreditReimbursed, Refund: event.CreditRefunded, Revert: event.CreditReverted,
}

// Entry is a line to be added to a ledger.
type Entry struct {
	Type Type
	// Amount is in the credit's currency. A charge is negative.
	Amount money.Amount
	// Currency is that of the order or payment, or "" for the credit's.
	Currency string
	// Charge has the rate. If it has a ChargedOn, the entry adds to what was charged that day, or takes from it.
	Charge             store.Charge
	OrderID, BuyerID   int64
	Reference, Comment string

	key, digest string
	changes     event.Changes
}

// Post adds an entry to the ledger of a locked company that has a limit, with its event.
func Post(tx *store.Tx, actor event.Actor, company int64, e Entry) (err error) {
	row := store.CreditEntry{
		CompanyID: company, Type: int(e.Type), Amount: e.Amount, Rate: cmp.Or(e.Charge.ChargeRate, 1),
		OrderID: e.OrderID, CustomerID: e.BuyerID, IdempotencyKey: e.key, RequestDigest: e.digest,
		NeedsMail: e.isNews() && !mail.Suppressed(tx),
	}
	if e.Amount < 0 { // What is given back does not fall due.
		row.DueOn = e.Charge.DueOn
	}
	if e.BuyerID == 0 {
		_, row.Actor = actor.Actor()
	}
	err = errors.Join(text.Set(&row.Reference, &e.Reference, text.OptionalField("reference")),
		text.Set(&row.Comment, &e.Comment, text.OptionalField("comment")))
	if err != nil {
		return err
	}
	const add = "UPDATE credits SET balance = balance + $1 WHERE company_id = $2 RETURNING balance, credit_limit, currency"
	err = tx.Query(tx.Context(), add, []any{int64(e.Amount), company}, store.Into(&row.Balance, &row.CreditLimit, &row.Currency))
	if err != nil {
		return err
	}
	if max(row.Balance, -row.Balance) > money.Max {
		return fault.Input("This would take the balance beyond %s %s.", money.Max, row.Currency)
	}
	row.OperationCurrency = cmp.Or(e.Currency, row.Currency)
	if err := store.InsertOne(tx, &row); err != nil {
		return err
	}
	if e.Charge.ChargedOn != 0 {
		const charge = `INSERT INTO credit_charges (company_id, charged_on, due_on, amount) VALUES ($1, $2, $3, $4)
			ON CONFLICT (company_id, charged_on, due_on) DO UPDATE SET amount = credit_charges.amount + excluded.amount`
		if err := tx.ExecQueued(charge, company, e.Charge.ChargedOn, e.Charge.DueOn, int64(-e.Amount)); err != nil {
			return err
		}
	}
	before, after := fmt.Sprint(row.Balance-row.Amount, " ", row.Currency), fmt.Sprint(row.Balance, " ", row.Currency)
	return event.Record(tx, actor, event.Event{
		Type: eventTypes[e.Type], Company: company, SubjectID: row.ID, Changes: e.changes.With("balance", before, after),
	})
}

// isNews reports whether the administrator is mailed: about a new limit, a payment and a refund.
func (e Entry) isNews() bool {
	return e.Type == Reimbursement || e.Type == Refund ||
		slices.ContainsFunc(e.changes, func(c event.Change) bool { return c.Field == "credit_limit" })
}

// Adjustment is a payment, or any other change of a balance that the seller enters.
type Adjustment struct {
	Type Type
	// Value is positive. Increases says that it lowers the debt.
	Value                        money.Amount
	Increases                    bool
	Currency, Reference, Comment string
}

// Adjust changes a company's balance. A second call with the same idempotency key adds nothing. The key may be "".
// The caller must be global.
func (s *Service) Adjust(ctx context.Context, caller *authn.Caller, company int64, a Adjustment, key string) error {
	return s.write(ctx, caller, company, func(tx *store.Tx, access *authz.Access) (err error) {
		e := Entry{Type: a.Type, Reference: a.Reference, Comment: a.Comment, digest: a.digest()}
		if e.key, err = text.Optional("Idempotency-Key", key); err != nil {
			return err
		}
		if e.Currency, err = a.check(access.Company); err != nil {
			return err
		}
		repeated, err := e.isRepeat(tx, company)
		if err != nil {
			return err
		}
		if repeated {
			return nil
		}
		account, err := Read(tx, access.Company)
		if err != nil {
			return err
		}
		if e.Charge, err = account.newCharge(tx, access.Company, a.Value, e.Currency); err != nil {
			return err
		}
		if e.Amount = -e.Charge.Charged; a.Increases {
			e.Amount, e.Charge.ChargedOn, e.Charge.DueOn = e.Charge.Charged, 0, 0
		}
		return Post(tx, access.Caller, company, e)
	})
}

// digest tells a repeated request from another one. It is stored, so its recipe cannot change.
func (a Adjustment) digest() string {
	return cart.Digest([]string{fmt.Sprintf("%d %d %t %q %q %q", a.Type, a.Value, a.Increases, a.Currency, a.Reference, a.Comment)})
}

func (a Adjustment) check(company *core.Company) (currency string, err error) {
	allowed := []Type{Update, Purchase, Reimbursement}
	if a.Increases {
		allowed = []Type{Allocation, Update, Reimbursement, Refund, Revert}
	}
	switch {
	case !slices.Contains(allowed, a.Type):
		return "", fault.Input("The operation type must be one of %v, not %d.", allowed, a.Type)
	case a.Value <= 0:
		return "", fault.Input("The value must be more than 0.")
	case !company.HasCreditLimit:
		return "", fault.Input("This company has no credit yet. Set its limit first.")
	}
	if currency, err = money.Currency(a.Currency); err != nil {
		return "", err
	}
	_, err = money.ParseLimit("value", a.Value.String(), currency)
	return currency, err
}

func (e Entry) isRepeat(tx *store.Tx, company int64) (bool, error) {
	if e.key == "" {
		return false, nil
	}
	earlier, err := store.One[store.CreditEntry](
		tx.Where("idempotency_key <> '' AND idempotency_key = ? AND company_id = ?", e.key, company), nil,
	)
	if earlier != nil && earlier.RequestDigest != e.digest {
		return false, fault.New(fault.Conflict, fault.VersionConflict,
			"The Idempotency-Key %q has been used for another request, which made entry %d.", e.key, earlier.ID)
	}
	return earlier != nil, err
}

// Annotate changes a reimbursement's reference and comment. What is nil stays as it was. The caller must be global.
func (s *Service) Annotate(ctx context.Context, caller *authn.Caller, id int64, reference, comment *string) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	missing := func(id int64) error { return fault.Missing(fault.EntryNotFound, "historyId", id) }
	caller, err := s.authz.ActingInCompanyOf(ctx, caller, &store.CreditEntry{}, id, missing)
	if err != nil {
		return err
	}
	return s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		old, err := store.One[store.CreditEntry](tx.Where("id = ?", id), missing(id))
		if err != nil {
			return err
		}
		if Type(old.Type) != Reimbursement {
			return fault.Input("Only a reimbursement can be edited, and entry %d is of the type %s.", id, TypeNames[old.Type])
		}
		row := *old
		err = errors.Join(text.Set(&row.Reference, reference, text.OptionalField("reference")),
			text.Set(&row.Comment, comment, text.OptionalField("comment")))
		if err != nil {
			return err
		}
		if err := tx.Select("reference", "comment").Updates(&row).Error; err != nil {
			return err
		}
		// The comment is the seller's own, and members read events.
		changes := event.Changes{}.With("reference", old.Reference, row.Reference)
		return event.Record(
			tx, caller, event.Event{Type: event.CreditAnnotated, Company: access.Company.ID, SubjectID: id, Changes: changes},
		)
	})
}
