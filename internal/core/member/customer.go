package member

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

var customerFields = search.Fields{
	"id":         {Column: "id"},
	"entity_id":  {Column: "id"},
	"firstname":  {Column: "firstname_key", Key: text.SearchKey},
	"lastname":   {Column: "lastname_key", Key: text.SearchKey},
	"created_at": {Column: "created_at", Time: true},
	"updated_at": {Column: "updated_at", Time: true},
}

// Customer returns a customer. The caller must be an integration; one for a company finds only its members.
func (s *Service) Customer(ctx context.Context, caller *authn.Caller, id int64) (*CustomerRecord, error) {
	if err := s.authz.RequireBackOffice(ctx, caller); err != nil {
		return nil, err
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (*CustomerRecord, error) {
		return s.loadFor(tx, caller, id)
	})
}

// CustomerID returns the id of the customer with this email. The caller must be global.
func (s *Service) CustomerID(ctx context.Context, caller *authn.Caller, email string) (id int64, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return 0, err
	}
	if email, err = text.Email(email); err != nil {
		return 0, err
	}
	id, err = store.Get(ctx, s.store, func(tx *store.Tx) (int64, error) { return authz.CustomerID(tx, email) })
	if id == 0 && err == nil {
		return 0, fault.Missing(fault.CustomerNotFound, "email", email)
	}
	return id, err
}

// SearchCustomers finds customers. The caller needs what Customer needs.
func (s *Service) SearchCustomers(
	ctx context.Context, caller *authn.Caller, c search.Criteria,
) (search.Results[*CustomerRecord], error) {
	if err := s.authz.RequireBackOffice(ctx, caller); err != nil {
		return search.Results[*CustomerRecord]{}, err
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (search.Results[*CustomerRecord], error) {
		query, fields := tx.Model(&store.Customer{}), maps.Clone(customerFields)
		email := search.Field{Column: "email_key", Key: text.EmailKey}
		email.Equal, email.Patterns = tx.WithEmail, []search.Field{email, search.Text(tx, "email")}
		fields["email"] = email
		// A token for one company must not learn of its members' others.
		fields["company_id"] = search.Field{
			Column: "company_id",
			Within: fmt.Sprintf("id IN (SELECT customer_id FROM memberships WHERE company_id = %d AND %%s)", caller.Company()),
		}
		if caller.Global() {
			fields["company_id"] = search.Field{
				Column: "company_id",
				Within: "id IN (SELECT customer_id FROM memberships WHERE %s)",
			}
			query = query.Joins("LEFT JOIN credentials ON customer_id = id AND external_source = ?", s.authn.Source())
			fields["external_id"] = search.Field{Column: "external_id", Key: strings.TrimSpace}
		} else {
			query = query.Where("id IN (SELECT customer_id FROM memberships WHERE company_id = ?)", caller.Company())
		}
		return search.Find(tx, query, c, fields, s.loaderFor(caller))
	})
}

// MembersWithRole lists the members who have a role, in id order. The caller needs users_view.
func (s *Service) MembersWithRole(
	ctx context.Context, caller *authn.Caller, roleID int64,
) (results search.Results[*CustomerRecord], err error) {
	if caller, err = s.roles.ActingInCompanyOf(ctx, caller, roleID); err != nil {
		return results, err
	}
	err = s.authz.Read(ctx, caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		if _, err := role.Find(access, roleID); err != nil {
			return err
		}
		var ids []int64
		err = tx.Model(&store.Membership{}).Joins("JOIN member_roles ON membership_id = id").
			Where("role_id = ?", roleID).Order("customer_id").Pluck("customer_id", &ids).Error
		if err == nil {
			results, err = search.Load(tx, ids, len(ids), search.DefaultBatchSize, s.loaderFor(caller))
		}
		return err
	})
	return results, err
}

// Memberships lists a customer's memberships by company id, among
// the companies that the caller acts on. The caller needs what Customer needs.
func (s *Service) Memberships(ctx context.Context, caller *authn.Caller, id int64) (list []*core.Membership, err error) {
	err = s.eachMembership(ctx, caller, id, func(_ *store.Tx, m *snapshot.SessionMembership) error {
		list = append(list, &m.Membership)
		return nil
	})
	slices.SortFunc(list, func(a, b *core.Membership) int { return cmp.Compare(a.CompanyID, b.CompanyID) })
	return list, err
}

// RolesOf lists a customer's roles in id order, among the companies that the caller acts on.
// The caller needs what Customer needs.
func (s *Service) RolesOf(ctx context.Context, caller *authn.Caller, id int64) (roles []*core.Role, err error) {
	err = s.eachMembership(ctx, caller, id, func(tx *store.Tx, m *snapshot.SessionMembership) error {
		company, err := s.authz.CompanyAt(tx, m.CompanyID, m.Version)
		if err == nil {
			roles = append(roles, role.OfMember(authz.MemberAccess{Company: company, RoleIDs: m.RoleIDs})...)
		}
		return err
	})
	slices.SortFunc(roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	return roles, err
}

func (s *Service) eachMembership(
	ctx context.Context, caller *authn.Caller, id int64, visit func(*store.Tx, *snapshot.SessionMembership) error,
) error {
	if err := s.authz.RequireBackOffice(ctx, caller); err != nil {
		return err
	}
	return s.store.Read(ctx, func(tx *store.Tx) error {
		state, err := snapshot.ReadSession(ctx, tx, id, "")
		if err != nil {
			return err
		}
		if state.Customer.ID == 0 || (!caller.Global() && state.In(caller.Company()) == nil) {
			return core.NoCustomer(id)
		}
		for i := 0; i < len(state.Memberships) && err == nil; i++ {
			if m := &state.Memberships[i]; caller.Reaches(m.CompanyID) {
				err = visit(tx, m)
			}
		}
		return err
	})
}

func (s *Service) loaderFor(caller *authn.Caller) search.Loader[*CustomerRecord] {
	return func(tx *store.Tx, ids []int64) (map[int64]*CustomerRecord, error) {
		return s.loadAllFor(tx, caller, ids)
	}
}

func (s *Service) loadFor(tx *store.Tx, caller *authn.Caller, id int64) (*CustomerRecord, error) {
	found, err := s.loadAllFor(tx, caller, []int64{id})
	if err == nil && found[id] == nil {
		return nil, core.NoCustomer(id)
	}
	return found[id], err
}

// loadAllFor reads customers as this caller may see them.
func (s *Service) loadAllFor(tx *store.Tx, caller *authn.Caller, ids []int64) (map[int64]*CustomerRecord, error) {
	found, err := loadCustomers(tx, caller.Company(), ids)
	if err != nil || !caller.Global() {
		maps.DeleteFunc(found, func(_ int64, c *CustomerRecord) bool { return c.Membership == nil })
		return found, err
	}
	// An unproved link is left out, or sending the reply back would vouch for it.
	var linked []store.Credential
	err = tx.Where("customer_id IN ? AND external_id IS NOT NULL AND NOT link_unproved", ids).Find(&linked).Error
	for _, k := range linked {
		if c := found[k.CustomerID]; c != nil {
			c.ExternalID = s.authn.ExternalID(&k)
		}
	}
	return found, err
}
