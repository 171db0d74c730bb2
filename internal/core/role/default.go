package role

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// SetDefault is SetDefaultTx as a change of its own.
func (s *Service) SetDefault(ctx context.Context, caller *authn.Caller, id int64) (chosen *core.Role, err error) {
	err = s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access) error {
		chosen, err = SetDefaultTx(tx, access, id)
		return err
	})
	return chosen, err
}

// SetDefaultTx chooses the role that new members get when nobody chooses one.
// The caller needs roles_edit, and must hold all that it allows.
func SetDefaultTx(tx *store.Tx, access *authz.Access, id int64) (*core.Role, error) {
	r, err := editable(access, id)
	if err != nil {
		return r, err
	}
	if r.IsDefault {
		return r, nil
	}
	chosen := *r
	chosen.IsDefault = true
	return &chosen, makeDefault(tx, access, r)
}

func makeDefault(tx *store.Tx, access *authz.Access, r *core.Role) error {
	// Two statements, because a company's one default is checked row by row.
	err := tx.Model(&store.Role{}).Where("company_id = ? AND is_default", r.CompanyID).Update("is_default", false).Error
	if err != nil {
		return err
	}
	if err := tx.Model(&store.Role{}).Where("id = ?", r.ID).Update("is_default", true).Error; err != nil {
		return err
	}
	changes := event.Changes{}.With("is_default", "false", "true")
	return event.Record(
		tx, access.Caller, event.Event{Type: event.RoleUpdated, Company: r.CompanyID, Role: r, Changes: changes},
	)
}

// successorOf picks the default role in place of a deleted one: a role that manages neither
// roles nor members if there is any, then the one with the fewest resources, then the oldest.
func successorOf(company *core.Company, deleted *core.Role) *core.Role {
	manages := func(r *core.Role) int {
		if r.Allows.Has(company.Tree.Node(acl.RolesEdit)) || r.Allows.Has(company.Tree.Node(acl.UsersEdit)) {
			return 1
		}
		return 0
	}
	others := slices.DeleteFunc(slices.Clone(company.Roles), func(r *core.Role) bool { return r == deleted })
	return slices.MinFunc(others, func(a, b *core.Role) int {
		return cmp.Or(manages(a)-manages(b), a.Allows.Len()-b.Allows.Len())
	})
}
