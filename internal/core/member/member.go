package member

import (
	"context"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Member is a customer as one caller sees them. What needs a
// further permission is behind a method, so no nested field leaks it.
type Member struct {
	*CustomerRecord
	// viewer is nil for a customer in no company who looks at themselves, and in the reply to a registration.
	viewer *authz.Access
	batch  *memberBatch
}

// Viewer is the access of whoever sees the member, or nil.
func (m *Member) Viewer() *authz.Access { return m.viewer }

// Applicant reports whether this is the administrator in the reply to a registration, who has no companies to show.
func (m *Member) Applicant() bool { return m.viewer == nil && m.Membership != nil }

// AwaitsApproval reports whether a rule manager has yet to approve the member, in a company that has an enabled rule.
func (m *Member) AwaitsApproval() bool {
	return m.viewer != nil && m.accessIn(m.viewer).AwaitsApproval()
}

// Roles lists the member's roles in id order. It is nil for a customer in no company.
func (m *Member) Roles() []AssignedRole {
	if m.viewer == nil {
		return nil
	}
	var assigned []AssignedRole
	for _, r := range role.OfMember(m.accessIn(m.viewer)) {
		assigned = append(assigned, AssignedRole{ID: r.ID, Name: r.Name, role: r, member: m})
	}
	return assigned
}

// Permissions lists what the member may do now. For another member the caller needs users_view and roles_view.
func (m *Member) Permissions() ([]string, error) {
	if m.viewer == nil {
		return nil, nil
	}
	if err := m.requireUnlessSelf(acl.UsersView, acl.RolesView); err != nil {
		return nil, err
	}
	return m.accessIn(m.viewer).Permitted(), nil
}

func (m *Member) requireUnlessSelf(resources ...string) error {
	if m.viewer.Is(m.ID) {
		return nil
	}
	return m.viewer.Require(resources...)
}

// Me returns the calling customer, who need not be in a company.
func (s *Service) Me(ctx context.Context, caller *authn.Caller) (*Member, error) {
	if err := caller.RequireCustomer(); err != nil {
		return nil, err
	}
	if caller.Company() == 0 {
		return &Member{CustomerRecord: &CustomerRecord{Customer: *caller.Customer}}, nil
	}
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	return newMember(&CustomerRecord{Customer: *caller.Customer, Membership: access.Membership}, access), nil
}

// Get returns one member. The caller needs users_view.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (*Member, error) {
	return s.readMember(ctx, caller, acl.UsersView, func(*authz.Access) int64 { return id })
}

// Admin returns the company's administrator. The caller needs contacts.
func (s *Service) Admin(ctx context.Context, caller *authn.Caller) (*Member, error) {
	return s.readMember(ctx, caller, acl.Contacts, func(access *authz.Access) int64 { return access.Company.AdminID })
}

func (s *Service) readMember(
	ctx context.Context, caller *authn.Caller, needs string, pick func(*authz.Access) int64,
) (m *Member, err error) {
	err = s.authz.Read(ctx, caller, needs, func(tx *store.Tx, access *authz.Access) error {
		c, err := Load(tx, access, pick(access))
		m = newMember(c, access)
		return err
	})
	return m, err
}

// List lists members, inactive ones too. The caller needs users_view.
func (s *Service) List(
	ctx context.Context, caller *authn.Caller, f Filter, r page.Request,
) (members page.Of[*Member], err error) {
	err = s.authz.Read(ctx, caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		query, err := f.query(tx, access)
		if err != nil {
			return err
		}
		ids, err := store.Page[int64](query, f.order(tx), r)
		if err != nil {
			return err
		}
		found, err := loadCustomers(tx, access.Company.ID, ids.Items)
		batch := &memberBatch{customers: ids.Items}
		members = page.Map(ids, func(id int64) *Member { return &Member{found[id], access, batch} })
		return err
	})
	return members, err
}

// Named returns those of these customers who are members,
// for a caller who has been shown something of theirs, such as a purchase order.
func (s *Service) Named(ctx context.Context, caller *authn.Caller, ids []int64) (members map[int64]*Member, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		members = map[int64]*Member{}
		batch := &memberBatch{customers: ids}
		for some := range slices.Chunk(ids, 1000) {
			found, err := loadCustomers(tx, access.Company.ID, some)
			if err != nil {
				return err
			}
			for id, c := range found {
				if c.Membership != nil && c.Membership.Confirmed {
					members[id] = &Member{c, access, batch}
				}
			}
		}
		return nil
	})
	return members, err
}
