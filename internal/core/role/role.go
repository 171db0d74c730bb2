// Package role holds the rules for roles: their changes, who holds them, their history and their templates.
package role

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/auth"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/snapshot"
)

// Role is a named set of permissions in one company.
type Role = snapshot.Role

// AdministratorID is the id of the role that stands for a company's administrator. It is never stored.
const AdministratorID = 0

// Service reads and changes roles.
type Service struct {
	store *store.Store
	auth  *auth.Service
}

// New returns a service on an open store.
func New(st *store.Store, authService *auth.Service) *Service {
	return &Service{store: st, auth: authService}
}

// Tree returns every resource. The caller must be a member.
func (s *Service) Tree(ctx context.Context, by *auth.Caller) (*acl.Tree, error) {
	in, err := s.auth.View(ctx, by)
	if err != nil {
		return nil, err
	}
	return in.Company.Tree, nil
}

// Get returns one role. The caller needs roles_view.
func (s *Service) Get(ctx context.Context, by *auth.Caller, id int64) (*Role, error) {
	by, err := s.Locate(ctx, by, id)
	if err != nil {
		return nil, err
	}
	in, err := s.auth.View(ctx, by, acl.RolesView)
	if err != nil {
		return nil, err
	}
	return Find(in, id)
}

// List returns the roles whose name contains search, in id order. The caller needs roles_view.
func (s *Service) List(ctx context.Context, by *auth.Caller, search string) ([]*Role, error) {
	in, err := s.auth.View(ctx, by, acl.RolesView)
	if err != nil {
		return nil, err
	}
	key, err := text.Search(search)
	if err != nil || key == "" {
		return in.Company.Roles, err
	}
	return slices.DeleteFunc(slices.Clone(in.Company.Roles), func(r *Role) bool { return !strings.Contains(r.Key, key) }), nil
}

// NameAvailable reports whether a new role could have this name. The caller needs roles_view.
func (s *Service) NameAvailable(ctx context.Context, by *auth.Caller, name string) (bool, error) {
	in, err := s.auth.View(ctx, by, acl.RolesView)
	if err != nil {
		return false, err
	}
	_, err = checkName(in, name, nil)
	if fault.Is(err, fault.NameTaken) {
		return false, nil
	}
	return err == nil, err
}

// Own returns the caller's roles. The caller must be a member.
func (s *Service) Own(ctx context.Context, by *auth.Caller) ([]*Role, error) {
	in, err := s.auth.View(ctx, by)
	if err != nil {
		return nil, err
	}
	return Held(in.Holder), nil
}

// ByUUID returns one of the caller's own roles, or with roles_view any of the company's.
func (s *Service) ByUUID(ctx context.Context, by *auth.Caller, id string) (*Role, error) {
	in, err := s.auth.View(ctx, by)
	if err != nil {
		return nil, err
	}
	visible := Held(in.Holder)
	if in.Require(acl.RolesView) == nil {
		visible = append(visible, in.Company.Roles...)
	}
	for _, r := range visible {
		if strings.EqualFold(r.UUID, id) {
			return r, nil
		}
	}
	return nil, fault.Missing(fault.RoleNotFound, "uuid", fault.Clip(id))
}

// Locate points a global caller at the company that owns the role. Any other caller stays where they are.
func (s *Service) Locate(ctx context.Context, by *auth.Caller, id int64) (*auth.Caller, error) {
	if !by.Global() {
		return by, nil
	}
	var row *store.Role
	err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		row, err = store.One[store.Role](tx.Select("company_id").Where("id = ?", id), errMissing(id))
		return err
	})
	if err != nil {
		return nil, err
	}
	return by.In(row.CompanyID)
}

// Find returns a role of the company in hand. Another company's role is missing, like any other.
func Find(in *auth.Access, id int64) (*Role, error) {
	if r := in.Company.Role(id); r != nil {
		return r, nil
	}
	return nil, errMissing(id)
}

// Held lists a member's roles in id order. For the administrator it is one that allows everything.
func Held(h auth.Holder) []*Role {
	if h.Admin {
		return []*Role{{
			ID: AdministratorID, CompanyID: h.Company.ID, Name: "Company Administrator",
			UUID:    uuid.NewSHA1(uuid.NameSpaceOID, []byte(h.Company.UUID)).String(),
			Version: 1, UsersCount: 1, Grants: h.Holds(),
		}}
	}
	roles := make([]*Role, len(h.RoleIDs))
	for i, id := range h.RoleIDs {
		roles[i] = h.Company.Role(id)
	}
	return roles
}

func errMissing(id int64) error { return fault.Missing(fault.RoleNotFound, "roleId", id) }
