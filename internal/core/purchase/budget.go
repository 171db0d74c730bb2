package purchase

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// amounts holds a sum for each currency.
type amounts map[string]money.Amount

// spentUnder says what counts in each budget among these rules, by the rule's id: the orders that were approved
// in its present period, for its team or else for the buyer. It leaves out one order, which may be nil.
func spentUnder(tx *store.Tx, buyer *authz.Access, rules []*core.Rule, without *Order) (map[int64]amounts, error) {
	budgets := slices.DeleteFunc(slices.Clone(rules), func(r *core.Rule) bool { return !isBudget(r) })
	if len(budgets) == 0 {
		return nil, nil
	}
	yearStart, _ := buyer.Company.Period(tx.Now(), 12)
	queries := []string{
		"SELECT 0, month, currency, amount FROM budget_totals WHERE company_id = $1 AND buyer_id = $2 AND month >= $3",
	}
	args := []any{buyer.Company.ID, buyer.Caller.Customer.ID, core.MonthOf(yearStart)}
	var teams []int64
	for _, r := range budgets {
		if r.TeamID != 0 && !slices.Contains(teams, r.TeamID) {
			teams, args = append(teams, r.TeamID), append(args, r.TeamID)
			const ofTeam = "SELECT team_id, month, currency, amount FROM team_totals WHERE month >= $3 AND team_id = $%d"
			queries = append(queries, fmt.Sprintf(ofTeam, len(args)))
		}
	}
	totals := map[int64][]store.BudgetTotal{} // By team, and for the buyer under 0.
	err := tx.Query(tx.Context(), strings.Join(queries, " UNION ALL "), args, func(rows *sql.Rows) error {
		var team int64
		var t store.BudgetTotal
		err := rows.Scan(&team, &t.Month, &t.Currency, &t.Amount)
		totals[team] = append(totals[team], t)
		return err
	})
	if err == nil && without != nil && without.counted.Amount != 0 {
		var own []int64
		err = tx.Table("order_teams").Where("order_id = ?", without.ID).Pluck("team_id", &own).Error
		share := without.counted
		share.Amount = -share.Amount
		for _, team := range append(own, 0) {
			totals[team] = append(totals[team], share)
		}
	}
	spent := map[int64]amounts{}
	for _, r := range budgets {
		start, _ := buyer.Company.Period(tx.Now(), budgetMonths[r.Condition.Attribute])
		spent[r.ID] = amounts{}
		for _, t := range totals[r.TeamID] {
			if t.Month >= core.MonthOf(start) {
				spent[r.ID][t.Currency] += t.Amount
			}
		}
	}
	return spent, err
}

func (o *Order) thisMonth(tx *store.Tx) (core.Month, error) {
	if o.calendar == nil {
		calendar, err := calendarOf(tx, o.CompanyID)
		if err != nil {
			return 0, err
		}
		o.calendar = &calendar
	}
	return core.MonthOf(o.calendar.Local(tx.Now())), nil
}

func calendarOf(tx *store.Tx, company int64) (c core.Calendar, err error) {
	const query = "SELECT time_zone, fiscal_year_start FROM companies WHERE id = $1"
	err = tx.Query(tx.Context(), query, []any{company}, store.Into(&c.TimeZone, &c.FiscalYearStart))
	return c, err
}

// joinTeams ties a newly approved order to the teams that its buyer is in now.
// It stays with those wherever the buyer moves.
func (o *Order) joinTeams(tx *store.Tx) error {
	if err := tx.ExecQueued("DELETE FROM order_teams WHERE order_id = $1", o.ID); err != nil {
		return err
	}
	return tx.ExecQueued(`INSERT INTO order_teams (order_id, team_id) WITH RECURSIVE up (parent_id, team_id) AS (
		SELECT parent_id, team_id FROM nodes WHERE company_id = $1 AND customer_id = $2
		UNION ALL SELECT n.parent_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id
	) SELECT CAST($3 AS BIGINT), team_id FROM up WHERE team_id IS NOT NULL`, o.CompanyID, o.BuyerID, o.ID)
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
	const addToTeams = `INSERT INTO team_totals (team_id, month, currency, amount)
		SELECT team_id, CAST($1 AS BIGINT), CAST($2 AS TEXT), CAST($3 AS BIGINT) FROM order_teams WHERE order_id = $4
		ON CONFLICT (team_id, month, currency) DO UPDATE SET amount = team_totals.amount + excluded.amount`
	for _, change := range []store.BudgetTotal{before, now} {
		if change.Amount == 0 {
			continue
		}
		if err := tx.ExecQueued(add, o.CompanyID, o.BuyerID, change.Month, change.Currency, int64(change.Amount)); err != nil {
			return err
		}
		if err := tx.ExecQueued(addToTeams, change.Month, change.Currency, int64(change.Amount), o.ID); err != nil {
			return err
		}
	}
	return nil
}

// Recount puts a locked company's orders into the months of another calendar, and sums them up again.
func Recount(tx *store.Tx, company int64, calendar core.Calendar) error {
	var first int64
	err := tx.Model(&store.PurchaseOrder{}).
		Where("company_id = ?", company).
		Select("COALESCE(MIN(created_at), 0)").
		Scan(&first).Error
	if err != nil {
		return err
	}
	if first == 0 {
		return nil
	}
	var months strings.Builder
	for start, next := calendar.Period(time.Unix(first, 0), 1); !start.After(tx.Now().AddDate(0, 1, 0)); start, next = calendar.Period(next, 1) {
		fmt.Fprintf(&months, " WHEN %%[1]s < %d THEN %d", next.Unix(), core.MonthOf(start))
	}
	// monthOf is SQL for the month of the time in the column %[1]s. Neither engine's own zone rules are relied on.
	monthOf := "CASE WHEN %[1]s = 0 THEN 0" + months.String() + " ELSE 0 END"
	budgetMonth, placedMonth := fmt.Sprintf(monthOf, "approved_at"), fmt.Sprintf(monthOf, "placed_at")
	// These repeat budgetShare.
	const (
		share = `budget_month, CASE WHEN status = 'ORDER_PLACED' THEN order_currency ELSE currency END,
			SUM(CASE WHEN status = 'ORDER_PLACED' THEN order_total ELSE total END) FROM purchase_orders`
		counted = " WHERE company_id = $1 AND status IN ('APPROVED', 'ORDER_IN_PROGRESS', 'ORDER_FAILED', 'ORDER_PLACED')"
	)
	for _, statement := range []string{
		fmt.Sprintf("UPDATE purchase_orders SET budget_month = %[1]s, placed_month = %[2]s "+
			"WHERE company_id = $1 AND (budget_month <> %[1]s OR placed_month <> %[2]s)", budgetMonth, placedMonth),
		"DELETE FROM budget_totals WHERE company_id = $1",
		"DELETE FROM team_totals WHERE team_id IN (SELECT id FROM teams WHERE company_id = $1)",
		"INSERT INTO budget_totals (company_id, buyer_id, month, currency, amount) SELECT company_id, buyer_id, " +
			share + counted + " GROUP BY 1, 2, 3, 4",
		"INSERT INTO team_totals (team_id, month, currency, amount) SELECT team_id, " +
			share + " JOIN order_teams ON order_teams.order_id = id" + counted + " GROUP BY 1, 2, 3",
	} {
		if err := tx.ExecQueued(statement, company); err != nil {
			return err
		}
	}
	return nil
}

// Budget is a rule on a buyer's or a team's total, with how much of it is used.
type Budget struct {
	*core.Rule
	Spent    money.Amount
	ResetsAt time.Time
	// TeamName is "" for a budget of the buyer's own.
	TeamName string
}

// Budgets lists a member's budgets. Those of a colleague are for a caller who may see their purchase orders.
func (s *Service) Budgets(ctx context.Context, caller *authn.Caller, buyer int64) (budgets []Budget, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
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
	rules, err := rulesByRoleAndTeam(tx, buyer)
	if err != nil {
		return nil, err
	}
	if buyer.LinkUnproved {
		rules = slices.DeleteFunc(rules, func(r *core.Rule) bool { return r.TeamID != 0 })
	}
	return budgetsAmong(tx, buyer, rules)
}

func budgetsAmong(tx *store.Tx, buyer *authz.Access, rules []*core.Rule) (budgets []Budget, err error) {
	spent, err := spentUnder(tx, buyer, rules, nil)
	if err != nil {
		return nil, err
	}
	names, err := teamNames(tx, rules)
	if err != nil {
		return nil, err
	}
	for _, r := range slices.DeleteFunc(rules, func(r *core.Rule) bool { return !isBudget(r) }) {
		b := Budget{Rule: r, TeamName: names[r.TeamID]}
		if b.Spent, _, err = convert(tx, spent[r.ID], r.Condition.Currency); err != nil {
			return nil, err
		}
		_, b.ResetsAt = buyer.Company.Period(tx.Now(), budgetMonths[r.Condition.Attribute])
		budgets = append(budgets, b)
	}
	return budgets, nil
}

// TeamBudgets lists the enabled budgets of all the company's teams.
// The caller must be a member with view_approval_rules.
func (s *Service) TeamBudgets(ctx context.Context, caller *authn.Caller) (budgets []Budget, err error) {
	err = s.authz.Read(ctx, caller, acl.ViewRules, func(tx *store.Tx, access *authz.Access) error {
		rules := slices.DeleteFunc(access.Company.EnabledRules(), func(r *core.Rule) bool { return r.TeamID == 0 })
		budgets, err = budgetsAmong(tx, access, rules)
		return err
	})
	return budgets, err
}

// TeamNames returns the names of the teams of rules that the caller has been shown, by the teams' ids.
func (s *Service) TeamNames(ctx context.Context, rules []*core.Rule) (map[int64]string, error) {
	if !slices.ContainsFunc(rules, func(r *core.Rule) bool { return r.TeamID != 0 }) {
		return nil, nil
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (map[int64]string, error) {
		return teamNames(tx, rules)
	})
}

func teamNames(tx *store.Tx, rules []*core.Rule) (map[int64]string, error) {
	var ids []int64
	for _, r := range rules {
		if r.TeamID != 0 {
			ids = append(ids, r.TeamID)
		}
	}
	if ids == nil {
		return nil, nil
	}
	var teams []store.Team
	err := tx.Select("id, name").Where("id IN ?", ids).Find(&teams).Error
	names := map[int64]string{}
	for _, t := range teams {
		names[t.ID] = t.Name
	}
	return names, err
}
