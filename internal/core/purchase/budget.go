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

// under is 0 for a condition that is no budget.
func (s spending) under(c core.Condition) (sum money.Amount) {
	if budgetMonths[c.Attribute] == 0 {
		return 0
	}
	start, _ := s.period(budgetMonths[c.Attribute])
	for _, t := range s.totals {
		if t.Currency == c.Currency && t.Month >= monthOf(start) {
			sum += t.Amount
		}
	}
	return sum
}

// counted is how much of an order counts against its buyer's budgets.
func counted(o *store.PurchaseOrder) money.Amount {
	switch o.Status {
	case Approved, InProgress, Failed:
		return o.Total
	case Placed:
		return o.OrderTotal
	}
	return 0
}

// count keeps the totals in step with an order that counted so much before.
func count(tx *store.Tx, o *store.PurchaseOrder, before money.Amount) error {
	if counted(o) == before {
		return nil
	}
	return tx.Run(`INSERT INTO budget_totals (company_id, buyer_id, month, currency, amount) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (company_id, buyer_id, month, currency) DO UPDATE SET amount = budget_totals.amount + excluded.amount`,
		o.CompanyID, o.BuyerID, o.BudgetMonth, o.Currency, int64(counted(o)-before))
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
	for _, r := range rules {
		if isBudget(r) {
			_, end := spent.period(budgetMonths[r.Condition.Attribute])
			budgets = append(budgets, Budget{r, spent.under(r.Condition), end})
		}
	}
	return budgets, err
}
