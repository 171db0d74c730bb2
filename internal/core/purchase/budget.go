package purchase

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// monthOf writes a month in UTC as 202612.
func monthOf(t time.Time) int { return t.UTC().Year()*100 + int(t.UTC().Month()) }

// spending is what counts against one buyer's budgets this year.
type spending struct {
	now    time.Time
	totals []store.BudgetTotal
}

// readSpending costs no statement unless one of the rules is a budget.
func readSpending(tx *store.Tx, rules []*core.Rule, company, buyer int64) (s spending, err error) {
	s.now = tx.Now().UTC()
	if slices.ContainsFunc(rules, isBudget) {
		const query = "SELECT month, currency, amount FROM budget_totals WHERE company_id = $1 AND buyer_id = $2 AND month > $3"
		err = tx.Query(tx.Context(), query, []any{company, buyer, s.now.Year() * 100}, func(rows *sql.Rows) error {
			var t store.BudgetTotal
			err := rows.Scan(&t.Month, &t.Currency, &t.Amount)
			s.totals = append(s.totals, t)
			return err
		})
	}
	return s, err
}

// period is the calendar period of a budget.
func (s spending) period(months int) (start, end time.Time) {
	start = time.Date(s.now.Year(), s.now.Month()-(s.now.Month()-1)%time.Month(months), 1, 0, 0, 0, 0, time.UTC)
	return start, start.AddDate(0, months, 0)
}

// during sums, by currency, what was spent in the present period of so many months. It is empty for 0.
func (s spending) during(months int) map[string]money.Amount {
	sums := map[string]money.Amount{}
	if months == 0 {
		return sums
	}
	start, _ := s.period(months)
	for _, t := range s.totals {
		if t.Month >= monthOf(start) {
			sums[t.Currency] += t.Amount
		}
	}
	return sums
}

func (s *spending) subtract(share store.BudgetTotal) {
	share.Amount = -share.Amount
	s.totals = append(s.totals, share)
}

// budgetShare is what an order counts against its buyer's budgets.
func (o *Order) budgetShare() store.BudgetTotal {
	switch o.Status {
	case Approved, InProgress, Failed:
		return store.BudgetTotal{Month: o.BudgetMonth, Currency: o.Currency, Amount: o.Total}
	case Placed:
		return store.BudgetTotal{Month: o.BudgetMonth, Currency: o.OrderCurrency, Amount: o.OrderTotal}
	}
	return store.BudgetTotal{}
}

// updateBudgetTotals replaces what the order counted before by what it counts now.
func (o *Order) updateBudgetTotals(tx *store.Tx) error {
	before, now := o.counted, o.budgetShare()
	if before == now {
		return nil
	}
	o.counted, before.Amount = now, -before.Amount
	const add = `INSERT INTO budget_totals (company_id, buyer_id, month, currency, amount) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (company_id, buyer_id, month, currency) DO UPDATE SET amount = budget_totals.amount + excluded.amount`
	for _, change := range []store.BudgetTotal{before, now} {
		if change.Amount == 0 {
			continue
		}
		if err := tx.Run(add, o.CompanyID, o.BuyerID, change.Month, change.Currency, int64(change.Amount)); err != nil {
			return err
		}
	}
	return nil
}

// Budget is a rule on a buyer's total, with how much of it they have used.
type Budget struct {
	*core.Rule
	Spent    money.Amount
	ResetsAt time.Time
}

// Budgets lists a member's budgets. Those of a colleague are for a caller who may see their purchase orders.
func (s *Service) Budgets(ctx context.Context, caller *authn.Caller, buyer int64) (budgets []Budget, err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if !access.Is(buyer) {
			if err := access.RequireFor(tx, acl.ViewPurchaseOrders, buyer); err != nil {
				return err
			}
		}
		budgets, err = s.budgetsOf(tx, access.Company.ID, buyer)
		return err
	})
	return budgets, err
}

func (s *Service) budgetsOf(tx *store.Tx, company, customer int64) (budgets []Budget, err error) {
	buyer, err := s.authz.AccessOf(tx, customer, company)
	if buyer == nil {
		return nil, err
	}
	rules := rulesFor(buyer.MemberAccess)
	spent, err := readSpending(tx, rules, company, customer)
	if err != nil {
		return nil, err
	}
	for _, r := range slices.DeleteFunc(rules, func(r *core.Rule) bool { return !isBudget(r) }) {
		months := budgetMonths[r.Condition.Attribute]
		sum, _, err := convert(tx, spent.during(months), r.Condition.Currency)
		if err != nil {
			return nil, err
		}
		_, end := spent.period(months)
		budgets = append(budgets, Budget{r, sum, end})
	}
	return budgets, nil
}
