package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/store"
)

// sessionSQL is the one statement that a request costs. It reads whether the token is revoked, the
// customer with their memberships and roles, and the revisions that say which snapshot is current.
// Without the cast, SQLite plans the statement again for every id, which takes four times as long.
const sessionSQL = `
SELECT c.email, c.firstname, c.lastname, c.created_at, k.token_epoch,
	EXISTS (SELECT 1 FROM revoked_tokens WHERE id = $1), ` + store.TreeRevisionSQL + `,
	COALESCE(m.id, 0), COALESCE(m.company_id, 0), COALESCE(m.active, FALSE), COALESCE(m.confirmed, FALSE), COALESCE(m.awaits_activation, FALSE),
	COALESCE(m.cutoff, 0), COALESCE(m.job_title, ''), COALESCE(m.telephone, ''),
	COALESCE(o.status, 0), COALESCE(o.revision, 0), COALESCE(r.role_id, 0)
FROM customers c
JOIN credentials k ON k.customer_id = c.id
LEFT JOIN memberships m ON m.customer_id = c.id
LEFT JOIN companies o ON o.id = m.company_id
LEFT JOIN member_roles r ON r.membership_id = m.id
WHERE c.id = CAST($2 AS BIGINT)`

// SessionState is what the database says about a customer and one of their tokens, at one moment.
type SessionState struct {
	// Customer has id 0 if there is no such customer.
	Customer     core.Customer
	TokenEpoch   int64
	TokenRevoked bool
	// Memberships are in id order, so the oldest comes first.
	Memberships  []SessionMembership
	TreeRevision string
}

// SessionMembership is a membership together with the state of its company.
type SessionMembership struct {
	core.Membership
	// AwaitsActivation marks a membership that the customer took on inactive, and that has never been active.
	// On an active one, it marks the customer's own application for a company that is not approved yet.
	AwaitsActivation bool
	// Cutoff is when the customer last lost access to the company, in Unix milliseconds, or 0.
	Cutoff int64
	// TokenTooOld marks a membership that is inactive only for the token at hand, which is from before the cutoff.
	TokenTooOld   bool
	CompanyStatus core.Status
	Stamp         Stamp
}

// Usable reports whether the membership gives access to its company.
func (m *SessionMembership) Usable() bool { return m.Confirmed && m.Active && m.CompanyStatus.Open() }

// ReadSession reads a session's state in one statement. The token id may be empty.
func ReadSession(ctx context.Context, q store.Querier, customer int64, tokenID string) (*SessionState, error) {
	var (
		state SessionState
		all   []SessionMembership
		m     SessionMembership
		role  int64
	)
	err := q.Query(ctx, sessionSQL, []any{tokenID, customer}, func(rows *sql.Rows) error {
		c := &state.Customer
		c.ID = customer
		err := rows.Scan(&c.Email, &c.Firstname, &c.Lastname, &c.CreatedAt, &state.TokenEpoch, &state.TokenRevoked, &m.Stamp.TreeRevision,
			&m.ID, &m.CompanyID, &m.Active, &m.Confirmed, &m.AwaitsActivation,
			&m.Cutoff, &m.Profile.JobTitle, &m.Profile.Telephone, (*int)(&m.CompanyStatus), &m.Stamp.Revision, &role)
		if m.RoleIDs = nil; role != 0 {
			m.RoleIDs = []int64{role}
		}
		if m.ID != 0 {
			all = append(all, m)
		}
		return err
	})
	state.Memberships, state.TreeRevision = mergeRoles(all), m.Stamp.TreeRevision
	return &state, err
}

// mergeRoles turns one row per role into one per membership. Sorting here is cheaper than in SQLite.
func mergeRoles(rows []SessionMembership) []SessionMembership {
	slices.SortFunc(rows, func(a, b SessionMembership) int {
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

// LockedOut reports whether the customer has lost access to every company that they have worked in, and can use no other.
func (s *SessionState) LockedOut() bool {
	return s.Find((*SessionMembership).Usable) == nil && s.Find(func(m *SessionMembership) bool { return m.Confirmed && !m.AwaitsActivation }) != nil
}

// Find returns the oldest membership that matches, or nil.
func (s *SessionState) Find(match func(*SessionMembership) bool) *SessionMembership {
	for i := range s.Memberships {
		if match(&s.Memberships[i]) {
			return &s.Memberships[i]
		}
	}
	return nil
}

// In returns the membership of a company, or nil.
func (s *SessionState) In(company int64) *SessionMembership {
	return s.Find(func(m *SessionMembership) bool { return m.CompanyID == company })
}
