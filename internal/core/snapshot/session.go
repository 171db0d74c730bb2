package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/lib/locale"
	"rolebook/internal/store"
)

// sessionSQL is the one statement that a request costs. It reads whether the token is revoked, the
// customer with their memberships and roles, and the revisions that say which snapshot is current.
var sessionSQL = buildSessionSQL("m.customer_id = c.id", "$3")

// buildSessionSQL takes the condition for the memberships, and the parameter that holds the customer.
// Without the cast, SQLite plans the statement again for every id, which takes four times as long.
func buildSessionSQL(memberships, customer string) string {
	return `
SELECT CAST($1 AS BIGINT), c.email, c.firstname, c.lastname, c.created_at, k.token_epoch, k.min_cutoff, k.chosen_membership,
	k.link_unproved, k.locale, EXISTS (SELECT 1 FROM revoked_tokens WHERE id = $2), ` + store.TreeRevisionSQL + `,
	COALESCE(m.id, 0), COALESCE(m.uuid, ''), COALESCE(m.company_id, 0),
	 COALESCE(m.active, FALSE), COALESCE(m.confirmed, FALSE), COALESCE(m.awaits_activation, FALSE),
	COALESCE(m.unapproved, FALSE), COALESCE(m.cutoff, 0), COALESCE(m.job_title, ''), COALESCE(m.telephone, ''),
	COALESCE(o.status, 0), COALESCE(o.revision, 0), COALESCE(r.role_id, 0)
FROM customers c
JOIN credentials k ON k.customer_id = c.id
LEFT JOIN memberships m ON ` + memberships + `
LEFT JOIN companies o ON o.id = m.company_id
LEFT JOIN member_roles r ON r.membership_id = m.id
WHERE c.id = CAST(` + customer + ` AS BIGINT)`
}

// SessionState is what the database says about a customer and one of their tokens, at one moment.
type SessionState struct {
	// Customer has id 0 if there is no such customer.
	Customer                 core.Customer
	TokenEpoch, MinRevokedAt int64
	TokenRevoked             bool
	// ChosenMembership is the id of the one for requests that name no company, or 0.
	ChosenMembership int64
	LinkUnproved     bool
	Locale           locale.Tag
	// Memberships are in id order, so the oldest comes first.
	Memberships  []SessionMembership
	TreeRevision string
	// Partial marks a customer with many memberships, of which at most one was read.
	Partial bool
}

// SessionMembership is a membership together with the state of its company.
type SessionMembership struct {
	core.Membership
	// AwaitsActivation marks a membership that the customer took on inactive, and that has never been active.
	AwaitsActivation bool
	// RevokedAt is when the customer last lost access to the company, in Unix milliseconds, or 0.
	RevokedAt     int64
	CompanyStatus core.Status
	Version       Version
}

// Usable reports whether the membership gives access to its company.
func (m *SessionMembership) Usable() bool { return m.Confirmed && m.Active && m.CompanyStatus.Open() }

// sessionRow has what is said of the customer, and one membership with one of its roles.
type sessionRow struct {
	state      SessionState
	membership SessionMembership
	role       int64
}

func scanSession(rows *sql.Rows, r *sessionRow) (place int, err error) {
	s, c, m := &r.state, &r.state.Customer, &r.membership
	err = rows.Scan(&place, &c.Email, &c.Firstname, &c.Lastname, &c.CreatedAt,
		&s.TokenEpoch, &s.MinRevokedAt, &s.ChosenMembership, &s.LinkUnproved, (*string)(&s.Locale), &s.TokenRevoked, &s.TreeRevision,
		&m.ID, &m.UUID, &m.CompanyID, &m.Active, &m.Confirmed, &m.AwaitsActivation, &m.Unapproved, &m.RevokedAt,
		&m.Profile.JobTitle, &m.Profile.Telephone, (*int)(&m.CompanyStatus), &m.Version.Revision, &r.role)
	m.Version.TreeRevision = s.TreeRevision
	return place, err
}

func querySession(ctx context.Context, q store.Querier, query string, args ...any) (all []sessionRow, err error) {
	var row sessionRow
	err = q.Query(ctx, query, append([]any{0}, args...), func(rows *sql.Rows) error {
		_, err := scanSession(rows, &row)
		all = append(all, row)
		return err
	})
	return all, err
}

// ReadSession reads a session's whole state in one statement. The token id may be empty.
func ReadSession(ctx context.Context, q store.Querier, customer int64, tokenID string) (*SessionState, error) {
	rows, err := querySession(ctx, q, sessionSQL, tokenID, customer)
	return newSession(customer, rows), err
}

// newSession turns one row per role into one membership each. Sorting here is cheaper than in SQLite.
func newSession(customer int64, rows []sessionRow) *SessionState {
	if len(rows) == 0 {
		return &SessionState{}
	}
	state := new(rows[0].state)
	state.Customer.ID = customer
	slices.SortFunc(rows, func(a, b sessionRow) int {
		return cmp.Or(cmp.Compare(a.membership.ID, b.membership.ID), cmp.Compare(a.role, b.role))
	})
	for i, r := range rows {
		if r.membership.ID != 0 && (i == 0 || r.membership.ID != rows[i-1].membership.ID) {
			state.Memberships = append(state.Memberships, r.membership)
		}
		if r.role != 0 {
			last := &state.Memberships[len(state.Memberships)-1]
			last.RoleIDs = append(last.RoleIDs, r.role)
		}
	}
	return state
}

// LockedOut reports whether the customer has lost access to every
// company that they have worked in, and can use no other.
func (s *SessionState) LockedOut() bool {
	return s.Find((*SessionMembership).Usable) == nil &&
		s.Find(func(m *SessionMembership) bool { return m.Confirmed && !m.AwaitsActivation }) != nil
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

// Default returns the membership for a request that names no company: the chosen one
// if it is usable, and otherwise the oldest usable one. It may be nil.
func (s *SessionState) Default() *SessionMembership {
	chosen := s.Find(func(m *SessionMembership) bool { return m.ID == s.ChosenMembership && m.Usable() })
	return cmp.Or(chosen, s.Find((*SessionMembership).Usable))
}

// In returns the membership of a company, or nil.
func (s *SessionState) In(company int64) *SessionMembership {
	return s.Find(func(m *SessionMembership) bool { return m.CompanyID == company })
}
