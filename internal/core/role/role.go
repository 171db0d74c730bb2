// Package role holds the rules for roles: their changes, who has them, their history and their templates.
package role

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// The role that stands for a company's administrator. It is never stored.
const (
	AdministratorID   = 0
	AdministratorName = "Company Administrator"
)

// Service reads and changes roles.
type Service struct {
	store *store.Store
	authz *authz.Service
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service) *Service {
	return &Service{store: st, authz: authzService}
}

// Tree returns every resource. The caller must be a member.
func (s *Service) Tree(ctx context.Context, caller *authn.Caller) (*acl.Tree, error) {
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	return access.Company.Tree, nil
}

// Get returns one role. The caller needs roles_view.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (*core.Role, error) {
	caller, err := s.ActingInCompanyOf(ctx, caller, id)
	if err != nil {
		return nil, err
	}
	access, err := s.authz.CurrentAccess(ctx, caller, acl.RolesView)
	if err != nil {
		return nil, err
	}
	return Find(access, id)
}

// List returns the roles whose name contains search, in id order. The caller needs roles_view.
func (s *Service) List(ctx context.Context, caller *authn.Caller, search string) ([]*core.Role, error) {
	access, err := s.authz.CurrentAccess(ctx, caller, acl.RolesView)
	if err != nil {
		return nil, err
	}
	key, err := text.Search(search)
	if err != nil {
		return access.Company.Roles, err
	}
	if key == "" {
		return access.Company.Roles, nil
	}
	return slices.DeleteFunc(slices.Clone(access.Company.Roles), func(r *core.Role) bool {
		return !strings.Contains(text.SearchKey(r.Key), key)
	}), nil
}

// NameAvailable reports whether a new role could have this name. The caller needs roles_view.
func (s *Service) NameAvailable(ctx context.Context, caller *authn.Caller, name string) (bool, error) {
	access, err := s.authz.CurrentAccess(ctx, caller, acl.RolesView)
	if err != nil {
		return false, err
	}
	_, err = checkName(access, name, nil)
	if fault.Is(err, fault.NameTaken) {
		return false, nil
	}
	return err == nil, err
}

// Own returns the caller's roles. The caller must be a member.
func (s *Service) Own(ctx context.Context, caller *authn.Caller) ([]*core.Role, error) {
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	return OfMember(access.MemberAccess), nil
}

// ByUUID returns one of the caller's own roles, or with roles_view any of the company's.
func (s *Service) ByUUID(ctx context.Context, caller *authn.Caller, id string) (*core.Role, error) {
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	visible := OfMember(access.MemberAccess)
	if access.Require(acl.RolesView) == nil {
		visible = append(visible, access.Company.Roles...)
	}
	for _, r := range visible {
		if strings.EqualFold(r.UUID, id) {
			return r, nil
		}
	}
	return nil, fault.Missing(fault.RoleNotFound, "uuid", fault.Clip(id))
}

// ActingInCompanyOf is authz.Service.ActingInCompanyOf for a role.
func (s *Service) ActingInCompanyOf(ctx context.Context, caller *authn.Caller, id int64) (*authn.Caller, error) {
	return s.authz.ActingInCompanyOf(ctx, caller, &store.Role{}, id, errMissing)
}

// Find returns a role of the caller's company. Another company's role is missing, like any other.
func Find(access *authz.Access, id int64) (*core.Role, error) {
	if r := access.Company.Role(id); r != nil {
		return r, nil
	}
	return nil, errMissing(id)
}

// OfMember lists a member's roles in id order. For the administrator it is one that allows everything.
func OfMember(member authz.MemberAccess) []*core.Role {
	if member.Admin {
		return []*core.Role{{
			ID: AdministratorID, CompanyID: member.Company.ID, Name: AdministratorName,
			UUID:    uuid.NewSHA1(uuid.NameSpaceOID, []byte(member.Company.UUID)).String(),
			Version: 1, UsersCount: 1, Allows: member.Holds(),
		}}
	}
	roles := make([]*core.Role, len(member.RoleIDs))
	for i, id := range member.RoleIDs {
		roles[i] = member.Company.Role(id)
	}
	return roles
}

func errMissing(id int64) error { return fault.Missing(fault.RoleNotFound, "roleId", id) }
