package company

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/auth"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// User is a customer as one caller sees them. What needs a
// further permission is behind a method, so no nested field leaks it.
type User struct {
	*CustomerRecord
	// viewer is nil for a customer in no company who looks at themselves.
	viewer *auth.Access
}

// HeldRole is one of a user's roles: its id and name, and the rest on request.
type HeldRole struct {
	ID   int64
	Name string

	role *core.Role
	user *User
}

// Details returns the whole role. For a colleague's role the caller needs roles_view.
func (h HeldRole) Details() (*core.Role, error) {
	if err := h.user.requireUnlessSelf(acl.RolesView); err != nil {
		return nil, err
	}
	return h.role, nil
}

// Roles lists the user's roles in id order. It is nil for a customer in no company.
func (u *User) Roles() []HeldRole {
	if u.Membership == nil {
		return nil
	}
	var held []HeldRole
	for _, r := range role.Held(u.holder(u.viewer)) {
		held = append(held, HeldRole{ID: r.ID, Name: r.Name, role: r, user: u})
	}
	return held
}

// Permissions lists what the user may do now. For a colleague the caller needs users_view and roles_view.
func (u *User) Permissions() ([]string, error) {
	if u.Membership == nil {
		return nil, nil
	}
	if err := u.requireUnlessSelf(acl.UsersView, acl.RolesView); err != nil {
		return nil, err
	}
	return u.holder(u.viewer).Permitted(), nil
}

func (u *User) requireUnlessSelf(resources ...string) error {
	if u.viewer.Is(u.ID) {
		return nil
	}
	return u.viewer.Require(resources...)
}

// Me returns the calling customer, who need not be in a company.
func (s *Service) Me(ctx context.Context, caller *auth.Caller) (*User, error) {
	if err := caller.RequireCustomer(); err != nil {
		return nil, err
	}
	if caller.Company() == 0 {
		return &User{CustomerRecord: &CustomerRecord{Customer: *caller.Customer}}, nil
	}
	access, err := s.auth.View(ctx, caller)
	if err != nil {
		return nil, err
	}
	return &User{&CustomerRecord{Customer: *caller.Customer, Membership: access.Membership}, access}, nil
}

// User returns one member. The caller needs users_view.
func (s *Service) User(ctx context.Context, caller *auth.Caller, id int64) (*User, error) {
	return s.readUser(ctx, caller, acl.UsersView, func(*auth.Access) int64 { return id })
}

// Admin returns the company's administrator. The caller needs contacts.
func (s *Service) Admin(ctx context.Context, caller *auth.Caller) (*User, error) {
	return s.readUser(ctx, caller, acl.Contacts, func(access *auth.Access) int64 { return access.Company.AdminID })
}

func (s *Service) readUser(ctx context.Context, caller *auth.Caller, needs string, pick func(*auth.Access) int64) (u *User, err error) {
	err = s.auth.Read(ctx, caller, func(tx *store.Tx, access *auth.Access) error {
		if err := access.Require(needs); err != nil {
			return err
		}
		c, err := loadMember(tx, access, pick(access))
		u = &User{c, access}
		return err
	})
	return u, err
}

// UserFilter narrows a list of users. Search matches part of the name or email, ignoring case.
type UserFilter struct {
	Active *bool
	Search string
}

// Users lists members in id order, inactive ones too. The caller needs users_view.
func (s *Service) Users(ctx context.Context, caller *auth.Caller, f UserFilter, r page.Request) (users page.Of[*User], err error) {
	err = s.auth.Read(ctx, caller, func(tx *store.Tx, access *auth.Access) error {
		if err := access.Require(acl.UsersView); err != nil {
			return err
		}
		query := tx.Model(&store.Membership{}).Select("customer_id").Where("company_id = ?", access.Company.ID)
		if f.Active != nil {
			query = query.Where("active = ?", *f.Active)
		}
		if key, err := text.Search(f.Search); err != nil {
			return err
		} else if key != "" {
			query = query.Joins("JOIN customers ON customers.id = customer_id").Where(`search_key LIKE ? ESCAPE '\'`, store.Containing(key))
		}
		ids, err := store.Page[int64](query, "customer_id", r)
		if err != nil {
			return err
		}
		found, err := loadCustomers(tx, access.Company.ID, ids.Items)
		users = page.Map(ids, func(id int64) *User { return &User{found[id], access} })
		return err
	})
	return users, err
}

// EmailAvailable reports whether no customer has this email. The caller needs users_edit.
func (s *Service) EmailAvailable(ctx context.Context, caller *auth.Caller, email string) (available bool, err error) {
	err = s.auth.Read(ctx, caller, func(tx *store.Tx, access *auth.Access) error {
		if err := access.Require(acl.UsersEdit); err != nil {
			return err
		}
		email, err := text.Email(email)
		if err != nil {
			return err
		}
		known, err := byEmail(tx.DB, email)
		available = known == nil
		return err
	})
	return available, err
}
