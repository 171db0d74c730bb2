package credit

import (
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/rate"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// These are for package purchase, in a company that it has locked.

// Admit refuses an order on account that the buyer's company cannot take. It returns the
// charge that the order would make today, which is the zero Charge for a company without a limit.
func Admit(tx *store.Tx, buyer *authz.Access, total money.Amount, currency string) (store.Charge, error) {
	if !buyer.Company.HasCreditLimit {
		return store.Charge{}, nil
	}
	a, err := Read(tx, buyer.Company)
	if err != nil {
		return store.Charge{}, err
	}
	charge, err := a.newCharge(tx, buyer.Company, total, currency)
	if err != nil {
		return charge, err
	}
	if a.HoldWhenOverdue {
		if a.Overdue, err = a.overdue(tx, buyer.Company); err != nil {
			return charge, err
		}
	}
	// amount is a sentence that only someone who may read the credit gets.
	amount := func(before string, value money.Amount) string {
		if !buyer.Check(acl.Credit).Allowed() {
			return ""
		}
		return before + money.Format(value, a.Currency, locale.Tag("")) + "."
	}
	switch {
	case charge.Charged == 0:
	case a.Overdue > 0:
		return charge, fault.New(fault.Conflict, fault.CreditOverdue,
			"Your company cannot order on account while a payment is overdue.%s Choose another payment method.",
			amount(" It is late with ", a.Overdue))
	case charge.Charged > a.Available() && !a.ExceedLimit:
		return charge, fault.New(fault.Conflict, fault.CreditExceeded,
			"This order is more than your company's available credit.%s Choose another payment method, or ask the shop.",
			amount(" It has ", max(a.Available(), 0)))
	}
	return charge, nil
}

// Round rounds a charge to the currency of a company's credit, as newCharge does.
func Round(tx *store.Tx, company int64, charged money.Amount) (money.Amount, error) {
	var currency string
	const query = "SELECT currency FROM credits WHERE company_id = $1"
	err := tx.Query(tx.Context(), query, []any{company}, store.Into(&currency))
	return charged.Round(currency), err
}

// newCharge converts an amount at the latest rate, and gives it today's due date.
// The charge is rounded, since nobody can pay a part of a cent.
func (a Account) newCharge(
	tx *store.Tx, company *core.Company, amount money.Amount, currency string,
) (store.Charge, error) {
	today := company.Local(tx.Now())
	charge := store.Charge{Charged: amount.Round(a.Currency), ChargeRate: 1, ChargedOn: core.DayOf(today)}
	if a.PaymentTermDays != nil {
		charge.DueOn = core.DayOf(today.AddDate(0, 0, *a.PaymentTermDays))
	}
	if currency == a.Currency {
		return charge, nil
	}
	rates, err := rate.Read(tx)
	if err != nil {
		return charge, err
	}
	var known bool
	if charge.ChargeRate, known = rates.Between(currency, a.Currency); !known {
		return charge, fault.New(fault.Conflict, fault.NoRate,
			"The company's credit is in %s, and no exchange rate from %s is known.", a.Currency, currency)
	}
	charge.Charged = amount.Times(charge.ChargeRate).Round(a.Currency)
	return charge, nil
}
