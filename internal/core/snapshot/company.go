// Package snapshot keeps sessions, and each company's roles and rules, in memory.
// store/changes.go says why they are never stale.
package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/store"
)

// NewRole reads a stored role.
func NewRole(row *store.Role, tree *acl.Tree) *core.Role {
	return &core.Role{
		ID:          row.ID,
		CompanyID:   row.CompanyID,
		UUID:        row.UUID,
		Name:        row.Name,
		Key:         row.NameKey,
		Description: row.Description,
		Version:     row.Version,
		UsersCount:  row.UsersCount,
		IsDefault:   row.IsDefault,
		Predefined:  row.Predefined,
		Allows:      tree.Decode(row.Grants),
	}
}

// Read makes a snapshot of what tx sees, its own uncommitted changes included.
func Read(tx *store.Tx, id int64, tree *acl.Tree) (*core.Company, error) {
	return read(tx.Context(), tx, id, tree)
}

// companySQL has a row for the company, for each approval rule and for each role. It is one statement,
// so that it sees one moment without a transaction. Each kind of row leaves the columns of the others blank.
const companySQL = `SELECT uuid, name, legal_name, email, status, admin_id, purchase_orders_off, revision,
		has_credit_limit, extra, time_zone, fiscal_year_start,
		0, '', 0, '', '', '', '', 0, 0, FALSE, FALSE, '' FROM companies WHERE id = $1
	UNION ALL SELECT '', '', '', '', 0, 0, FALSE, 0, FALSE, '', '', 0,
		id, definition, 0, '', '', '', '', 0, 0, FALSE, FALSE, '' FROM approval_rules WHERE company_id = $1
	UNION ALL SELECT '', '', '', '', 0, 0, FALSE, 0, FALSE, '', '', 0,
		0, '', id, uuid, name, name_key, description, version, users_count, is_default, predefined, grants
		FROM roles WHERE company_id = $1`

func read(ctx context.Context, q store.Querier, id int64, tree *acl.Tree) (*core.Company, error) {
	var (
		found *core.Company
		roles []*core.Role
		rules []*core.Rule
	)
	c, rule, role := core.Company{ID: id, Tree: tree}, store.ApprovalRule{}, store.Role{CompanyID: id}
	columns := []any{
		&c.UUID, &c.Name, &c.LegalName, &c.Email, &c.Status, &c.AdminID, &c.PurchaseOrdersOff, &c.Revision,
		&c.HasCreditLimit, &c.Extra, &c.TimeZone, &c.FiscalYearStart,
		&rule.ID, &rule.Definition,
		&role.ID, &role.UUID, &role.Name, &role.NameKey, &role.Description, &role.Version, &role.UsersCount,
		&role.IsDefault, &role.Predefined, &role.Grants,
	}
	err := q.Query(ctx, companySQL, []any{id}, func(rows *sql.Rows) error {
		switch err := rows.Scan(columns...); {
		case err != nil:
			return err
		case role.ID != 0:
			roles = append(roles, NewRole(&role, tree))
		case rule.ID != 0:
			rules = append(rules, &core.Rule{ID: rule.ID, Version: 1})
			return json.Unmarshal([]byte(rule.Definition), rules[len(rules)-1])
		default:
			found = new(c)
			found.Terms = core.ReadTerms(c.Extra)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if found == nil {
		return nil, core.NoCompany(id)
	}
	slices.SortFunc(roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(rules, func(a, b *core.Rule) int { return cmp.Compare(a.ID, b.ID) })
	found.Roles, found.Rules = roles, rules
	return found, nil
}
