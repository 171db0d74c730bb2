package auth

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/store"
)

// standingSQL is the one read that a request costs. It covers the token's revocation, the
// memberships with their roles, and the revisions that say which snapshot is current.
// Without the cast, SQLite plans the statement again for every id, which takes four times as long.
const standingSQL = `
SELECT c.email, c.firstname, c.lastname, c.created_at, k.token_epoch,
	EXISTS (SELECT 1 FROM revoked_tokens WHERE id = $1), ` + store.TreeRevisionSQL + `,
	COALESCE(m.id, 0), COALESCE(m.company_id, 0), COALESCE(m.active, FALSE),
	COALESCE(m.job_title, ''), COALESCE(m.telephone, ''),
	COALESCE(o.status, 0), COALESCE(o.revision, 0), COALESCE(r.role_id, 0)
FROM customers c
JOIN credentials k ON k.customer_id = c.id
LEFT JOIN memberships m ON m.customer_id = c.id
LEFT JOIN companies o ON o.id = m.company_id
LEFT JOIN member_roles r ON r.membership_id = m.id
WHERE c.id = CAST($2 AS BIGINT)`

// standing is what the database says of a customer and one of their tokens.
type standing struct {
	// account has id 0 if there is no such customer.
	account      core.Customer
	epoch        int64
	revoked      bool
	memberships  []Membership
	treeRevision string
}

func readStanding(ctx context.Context, q store.Querier, customer int64, tokenID string) (*standing, error) {
	var (
		st   standing
		all  []Membership
		m    Membership
		role int64
	)
	err := q.Query(ctx, standingSQL, []any{tokenID, customer}, func(rows *sql.Rows) error {
		a := &st.account
		a.ID = customer
		err := rows.Scan(&a.Email, &a.Firstname, &a.Lastname, &a.CreatedAt, &st.epoch, &st.revoked, &m.stamp.TreeRevision,
			&m.ID, &m.CompanyID, &m.Active, &m.JobTitle, &m.Telephone, (*int)(&m.status), &m.stamp.Revision, &role)
		if m.RoleIDs = nil; role != 0 {
			m.RoleIDs = []int64{role}
		}
		if m.ID != 0 {
			all = append(all, m)
		}
		return err
	})
	st.memberships, st.treeRevision = mergeRoles(all), m.stamp.TreeRevision
	return &st, err
}

// mergeRoles turns one row per role into one per membership. Sorting here is cheaper than in SQLite.
func mergeRoles(rows []Membership) []Membership {
	slices.SortFunc(rows, func(a, b Membership) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), slices.Compare(a.RoleIDs, b.RoleIDs))
	})
	merged := rows[:0]
	for _, m := range rows {
		if last := len(merged) - 1; last >= 0 && merged[last].ID == m.ID {
			merged[last].RoleIDs = append(merged[last].RoleIDs, m.RoleIDs...)
		} else {
			merged = append(merged, m)
		}
	}
	return merged
}

// shutOut reports whether the customer has memberships but can use none.
func (st *standing) shutOut() bool { return len(st.memberships) > 0 && st.firstUsable() == nil }

func (st *standing) firstUsable() *Membership { return st.find((*Membership).Usable) }

func (st *standing) membershipIn(company int64) *Membership {
	return st.find(func(m *Membership) bool { return m.CompanyID == company })
}

func (st *standing) find(match func(*Membership) bool) *Membership {
	for i := range st.memberships {
		if match(&st.memberships[i]) {
			return &st.memberships[i]
		}
	}
	return nil
}

// HolderIn returns what a customer holds in a company as tx sees it, or nil if they are no member.
func (s *Service) HolderIn(tx *store.Tx, customer, company int64) (*Holder, error) {
	st, err := readStanding(tx.Context(), tx, customer, "")
	if err != nil {
		return nil, err
	}
	m := st.membershipIn(company)
	if m == nil {
		return nil, nil
	}
	c, err := s.snapshots.Load(tx, company, m.stamp)
	if err != nil {
		return nil, err
	}
	return new(NewHolder(c, customer, m)), nil
}

// Everywhere returns a customer's access to each company that their token
// reaches, as tx sees it. Where a membership is not usable, it allows nothing.
func (s *Service) Everywhere(tx *store.Tx, caller *Caller) (map[int64]*Access, error) {
	st, err := readStanding(tx.Context(), tx, caller.Customer.ID, "")
	if err != nil {
		return nil, err
	}
	views := map[int64]*Access{}
	for i := range st.memberships {
		m := &st.memberships[i]
		if !caller.Reaches(m.CompanyID) {
			continue
		}
		c, err := s.snapshots.Load(tx, m.CompanyID, m.stamp)
		if err != nil {
			return nil, err
		}
		views[c.ID] = &Access{Holder: NewHolder(c, caller.Customer.ID, m), Caller: caller, Membership: m}
	}
	return views, nil
}
