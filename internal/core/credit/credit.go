// Package credit keeps each company's credit limit and the ledger of what it owes.
// The ledger is append-only, and Post is the one way to add to it. Every write locks the company.
package credit

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// Service reads and changes companies' credit.
type Service struct {
	store *store.Store
	authz *authz.Service
	mails *mail.Queue
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service, mails *mail.Queue) *Service {
	mails.Handle(mail.CreditEntry, composeEntry)
	mails.Handle(mail.CreditOverdue, composeOverdue)
	return &Service{store: st, authz: authzService, mails: mails}
}

// Account is a company's credit as it stands.
type Account struct {
	store.Credit
	// HasLimit is false until a limit is first set. The company then pays on account freely, and nothing is charged.
	HasLimit bool
	Overdue  money.Amount
}

// Available is negative once the limit is exceeded.
func (a Account) Available() money.Amount { return a.CreditLimit + a.Balance }

// Read returns a company's credit, without what is overdue. It checks no caller.
func Read(tx *store.Tx, company *core.Company) (Account, error) {
	a := Account{Credit: store.Credit{CompanyID: company.ID, Currency: "USD"}, HasLimit: company.HasCreditLimit}
	if !a.HasLimit {
		return a, nil
	}
	const query = `SELECT currency, credit_limit, balance, exceed_limit, payment_term_days, hold_when_overdue, told_overdue
		FROM credits WHERE company_id = $1`
	err := tx.Query(tx.Context(), query, []any{company.ID}, store.Into(
		&a.Currency, &a.CreditLimit, &a.Balance, &a.ExceedLimit, &a.PaymentTermDays, &a.HoldWhenOverdue, &a.ToldOverdue,
	))
	return a, err
}

func readWithOverdue(tx *store.Tx, company *core.Company) (Account, error) {
	a, err := Read(tx, company)
	if err != nil {
		return a, err
	}
	a.Overdue, err = a.overdue(tx, company)
	return a, err
}

var errDebtExplained = errors.New("the charges read so far make up the whole debt")

// overdue relies on payments settling the oldest charges first: the debt is then made up of the newest ones.
// It reads a row for each day of those, however many entries the ledger has.
func (a Account) overdue(tx *store.Tx, company *core.Company) (late money.Amount, err error) {
	debt, today := -a.Balance, core.DayOf(company.Local(tx.Now()))
	if debt <= 0 {
		return 0, nil
	}
	const query = "SELECT due_on, amount FROM credit_charges WHERE company_id = $1 ORDER BY charged_on DESC, due_on DESC"
	err = tx.Query(tx.Context(), query, []any{company.ID}, func(rows *sql.Rows) error {
		var dueOn core.Day
		var charged money.Amount
		if err := rows.Scan(&dueOn, &charged); err != nil {
			return err
		}
		unpaid := min(charged, debt)
		if dueOn != 0 && dueOn < today {
			late += unpaid
		}
		if debt -= unpaid; debt == 0 {
			return errDebtExplained
		}
		return nil
	})
	if errors.Is(err, errDebtExplained) {
		return late, nil
	}
	return late, err
}

// Get returns the credit of the company that the caller acts in. The caller needs credit.
func (s *Service) Get(ctx context.Context, caller *authn.Caller) (a Account, err error) {
	err = s.authz.Read(ctx, caller, acl.Credit, func(tx *store.Tx, access *authz.Access) error {
		a, err = readWithOverdue(tx, access.Company)
		return err
	})
	return a, err
}

// Settings is a change to a company's limit and terms. What is nil stays as it was.
type Settings struct {
	// Limit is the amount as it was typed.
	Limit, Currency              *string
	ExceedLimit, HoldWhenOverdue *bool
	// PaymentTermDays is NoTerm to end the term.
	PaymentTermDays *int
	Comment         string
	// ZeroIsNoLimit marks the settings of a company without a limit, sent back as they were read. Those show a limit of 0.
	ZeroIsNoLimit bool
}

// NoTerm is the payment term of charges that never fall due.
const NoTerm = -1

const maxTermDays = 3650

// Set is SetTx as a write of its own.
func (s *Service) Set(
	ctx context.Context, caller *authn.Caller, company int64, settings Settings,
) (a Account, err error) {
	err = s.write(ctx, caller, company, func(tx *store.Tx, access *authz.Access) error {
		changed, err := SetTx(tx, access, settings)
		if err != nil {
			return err
		}
		now := *access.Company
		now.HasCreditLimit = now.HasCreditLimit || changed
		a, err = readWithOverdue(tx, &now)
		return err
	})
	return a, err
}

// write refuses any but a global caller, since a company must not change what it owes.
func (s *Service) write(
	ctx context.Context, caller *authn.Caller, company int64, fn authz.Step,
) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	caller, err := caller.ActingIn(company)
	if err != nil {
		return err
	}
	return s.authz.WritePurchasing(ctx, caller, authz.AnyMember, fn)
}

// SetTx changes a company's limit and terms, and reports whether there was anything to change.
// The caller must be global.
func SetTx(tx *store.Tx, access *authz.Access, settings Settings) (changed bool, err error) {
	if err := access.Caller.RequireGlobal(); err != nil {
		return false, err
	}
	old, err := Read(tx, access.Company)
	if err != nil {
		return false, err
	}
	now := old
	if err := settings.applyTo(tx, &now); err != nil {
		return false, err
	}
	entry := Entry{Type: Update, Comment: settings.Comment, changes: old.changesTo(now)}
	switch {
	case !old.HasLimit && settings.ZeroIsNoLimit && now.CreditLimit == 0:
		if now != old {
			return false, fault.New(fault.Invalid, fault.MissingValue, "A company's terms need a credit limit. Set one.")
		}
		return false, nil
	case !old.HasLimit:
		entry.Type = Allocation
		err = errors.Join(tx.Create(&now.Credit).Error,
			tx.Model(&store.Company{ID: now.CompanyID}).Update("has_credit_limit", true).Error)
	case len(entry.changes) == 0:
		return false, nil
	default:
		err = tx.Select("*").Updates(&now.Credit).Error
	}
	if err != nil {
		return false, err
	}
	return true, Post(tx, access.Caller, now.CompanyID, entry)
}

func (s Settings) applyTo(tx *store.Tx, a *Account) (err error) {
	if !a.HasLimit && (s.Limit == nil || s.Currency == nil) {
		return fault.New(fault.Invalid, fault.MissingValue, "A company's first credit needs a limit and a currency.")
	}
	former := a.Currency
	if err := a.setCurrency(tx, *cmp.Or(s.Currency, &a.Currency)); err != nil {
		return err
	}
	if a.Currency != former && s.Limit == nil {
		return fault.New(fault.Invalid, fault.MissingValue, "The change from %s needs a limit in %s.", former, a.Currency)
	}
	if s.Limit != nil {
		if a.CreditLimit, err = money.ParseLimit("credit limit", *s.Limit, a.Currency); err != nil {
			return err
		}
	}
	a.ExceedLimit, a.HoldWhenOverdue = *cmp.Or(s.ExceedLimit, &a.ExceedLimit), *cmp.Or(s.HoldWhenOverdue, &a.HoldWhenOverdue)
	switch days := s.PaymentTermDays; {
	case days == nil:
	case *days == NoTerm:
		a.PaymentTermDays = nil
	case *days < 0 || *days > maxTermDays:
		return fault.Input("The payment term must be 0 to %d days, not %d.", maxTermDays, *days)
	default:
		a.PaymentTermDays = days
	}
	return nil
}

func (a *Account) setCurrency(tx *store.Tx, code string) error {
	currency, err := money.Currency(code)
	if err != nil {
		return err
	}
	if currency == a.Currency {
		return nil
	}
	used, err := store.Exists(tx.Model(&store.CreditEntry{}).Where("company_id = ? AND amount <> 0", a.CompanyID))
	if used {
		return fault.Input("The credit is in %s. Its currency cannot change after the first charge or payment.", a.Currency)
	}
	a.Currency = currency
	return err
}

func (a Account) changesTo(now Account) event.Changes {
	describe := func(a Account) (limit, term string) {
		if a.PaymentTermDays != nil {
			term = fmt.Sprint(*a.PaymentTermDays)
		}
		return fmt.Sprint(a.CreditLimit, " ", a.Currency), term
	}
	oldLimit, oldTerm := describe(a)
	limit, term := describe(now)
	if !a.HasLimit {
		oldLimit = ""
	}
	return event.Changes{}.With("credit_limit", oldLimit, limit).With("payment_term_days", oldTerm, term).
		With("exceed_limit", fmt.Sprint(a.ExceedLimit), fmt.Sprint(now.ExceedLimit)).
		With("hold_when_overdue", fmt.Sprint(a.HoldWhenOverdue), fmt.Sprint(now.HoldWhenOverdue))
}
