package credit

import (
	"cmp"
	"context"
	"strings"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// Line is an entry as it is shown. Its Actor is also set for a buyer.
type Line struct {
	store.CreditEntry
	// OrderNumber is the engine's number of the order that the entry is for, or "".
	OrderNumber string
}

// AccountAfter returns the limit and balance that the entry left.
func (l Line) AccountAfter() Account {
	after := store.Credit{Currency: l.Currency, CreditLimit: l.CreditLimit, Balance: l.Balance}
	return Account{Credit: after, HasLimit: true}
}

// linesByID hides the seller's comments from everyone else.
func linesByID(tx *store.Tx, caller *authn.Caller, ids []int64) (map[int64]Line, error) {
	var rows []struct {
		Line
		Buyer string
	}
	err := tx.Table("credit_entries e").Where("e.id IN ?", ids).
		Joins("LEFT JOIN customers c ON c.id = e.customer_id LEFT JOIN purchase_orders o ON o.id = e.order_id").
		Select("e.*, COALESCE(firstname || ' ' || lastname, '') AS buyer, COALESCE(order_number, '') AS order_number").
		Find(&rows).Error
	lines := make(map[int64]Line, len(rows))
	for _, row := range rows {
		row.Actor = cmp.Or(row.Actor, row.Buyer, event.DeletedCustomer)
		if !caller.Global() {
			row.Comment = ""
		}
		lines[row.ID] = row.Line
	}
	return lines, err
}

// Filter narrows a ledger. The zero Filter lists all of it.
type Filter struct {
	Type Type
	// Reference must match exactly. Actor is part of a name.
	Reference, Actor string
	NewestFirst      bool
}

// History lists the ledger of the company that the caller acts in. The caller needs credit_history.
func (s *Service) History(
	ctx context.Context, caller *authn.Caller, f Filter, r page.Request,
) (lines page.Of[Line], err error) {
	err = s.authz.Read(ctx, caller, acl.CreditHistory, func(tx *store.Tx, access *authz.Access) error {
		query, order := tx.Model(&store.CreditEntry{}).Select("id"), "id"
		query = query.Where(&store.CreditEntry{CompanyID: access.Company.ID, Type: int(f.Type), Reference: f.Reference})
		if f.Actor != "" {
			query = query.Where(`(LOWER(actor) LIKE ? ESCAPE '\' OR EXISTS (SELECT 1 FROM customers
				WHERE customers.id = customer_id AND search_key LIKE ? ESCAPE '\'))`,
				store.Containing(strings.ToLower(f.Actor)), store.Containing(text.SearchKey(f.Actor)))
		}
		if f.NewestFirst {
			order = "id DESC"
		}
		ids, err := store.Page[int64](query, order, r)
		if err != nil {
			return err
		}
		byID, err := linesByID(tx, caller, ids.Items)
		lines = page.Map(ids, func(id int64) Line { return byID[id] })
		return err
	})
	return lines, err
}

// DayBalance is a company's balance at the end of a day.
type DayBalance struct {
	Day      core.Day
	Balance  money.Amount
	Currency string
}

// ByDay lists the days of the last year that have an entry, oldest first. The caller needs credit_history.
func (s *Service) ByDay(ctx context.Context, caller *authn.Caller) (days []DayBalance, err error) {
	err = s.authz.Read(ctx, caller, acl.CreditHistory, func(tx *store.Tx, access *authz.Access) error {
		// The database reads a year of entries, however few days the answer has.
		const largeYearBytes = 4 << 20
		if err := page.Spend(ctx, largeYearBytes); err != nil {
			return err
		}
		// In every time zone, a day starts at a quarter of an hour.
		last := tx.Table("credit_entries").Select("MAX(id)").Group("created_at / 900").
			Where("company_id = ? AND created_at > ?", access.Company.ID, tx.Now().AddDate(-1, 0, 0).Unix())
		query := tx.Select("created_at, balance, currency").Where("id IN (?)", last).Order("id")
		return store.Each(query, func(e *store.CreditEntry) error {
			day := core.DayOf(access.Company.Local(time.Unix(e.CreatedAt, 0)))
			if len(days) > 0 && days[len(days)-1].Day == day {
				days = days[:len(days)-1]
			}
			days = append(days, DayBalance{day, e.Balance, e.Currency})
			return nil
		})
	})
	return days, err
}

var entryFields = search.Fields{
	"id": {Column: "id"}, "entity_id": {Column: "id"}, "company_credit_id": {Column: "company_id"},
	"type": {Column: "type"}, "user_id": {Column: "customer_id"}, "datetime": {Column: "created_at", Time: true},
	"purchase_order":          {Column: "reference", Key: strings.TrimSpace},
	"custom_reference_number": {Column: "reference", Key: strings.TrimSpace},
	"currency_credit":         {Column: "currency", Key: strings.ToUpper},
	"currency_operation":      {Column: "operation_currency", Key: strings.ToUpper},
	"amount":                  {Column: "amount", Money: true}, "balance": {Column: "balance", Money: true},
}

// SearchHistory finds entries among the companies that the caller acts on.
// Any but a global caller needs credit_history.
func (s *Service) SearchHistory(
	ctx context.Context, caller *authn.Caller, c search.Criteria,
) (search.Results[Line], error) {
	load := func(tx *store.Tx, ids []int64) (map[int64]Line, error) { return linesByID(tx, caller, ids) }
	return authz.Search(ctx, s.authz, caller, acl.CreditHistory, authz.RowsOf("credit_entries"), c, entryFields, load)
}

var accountFields = search.Fields{
	"id": {Column: "id"}, "entity_id": {Column: "id"}, "company_id": {Column: "id"},
	"currency_code": {Column: "currency", Key: strings.ToUpper},
	"credit_limit":  {Column: "COALESCE(credit_limit, 0)", Money: true},
	"balance":       {Column: "COALESCE(balance, 0)", Money: true},
	"exceed_limit":  {Column: "CASE WHEN exceed_limit THEN 1 ELSE 0 END"},
	"is_overdue":    {Column: "CASE WHEN told_overdue THEN 1 ELSE 0 END"},
}

// Search finds credits among the companies that the caller acts on. Any but a global caller needs credit.
func (s *Service) Search(ctx context.Context, caller *authn.Caller, c search.Criteria) (search.Results[Account], error) {
	rows := authz.Rows{From: "companies LEFT JOIN credits ON company_id = id", CompanyColumn: "id"}
	return authz.Search(ctx, s.authz, caller, acl.Credit, rows, c, accountFields, s.accountsByID)
}

func (s *Service) accountsByID(tx *store.Tx, ids []int64) (map[int64]Account, error) {
	accounts := map[int64]Account{}
	for _, id := range ids {
		company, err := s.authz.Company(tx, id)
		if err != nil {
			return nil, err
		}
		if accounts[id], err = readWithOverdue(tx, company); err != nil {
			return nil, err
		}
	}
	return accounts, nil
}

// Audit counts the companies that have a limit, and lists those whose balance is not the sum of their ledger.
func Audit(tx *store.Tx) (count int64, unbalanced []int64, err error) {
	if err := tx.Model(&store.Credit{}).Count(&count).Error; err != nil {
		return 0, nil, err
	}
	const sum = "(SELECT COALESCE(SUM(amount), 0) FROM credit_entries e WHERE e.company_id = credits.company_id)"
	err = tx.Model(&store.Credit{}).Where("balance <> "+sum).Order("company_id").Pluck("company_id", &unbalanced).Error
	return count, unbalanced, err
}
