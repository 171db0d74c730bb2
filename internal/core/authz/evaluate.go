package authz

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// NotAMember is the reason when the customer or the company is unknown, out
// of the caller's reach, or the one is not in the other. All look the same.
const NotAMember Reason = "NOT_A_MEMBER"

// MemberRef names a customer, by decimal id or by email, in a company.
type MemberRef struct {
	Customer string
	Company  int64
	// Owner names in the same way whose record is asked about, or is "".
	Owner string
}

// Question asks whether a member may use a resource.
type Question struct {
	MemberRef
	Resource string
}

// ownerAccess is what a member holds, and how far they are from an owner.
// Its MemberAccess is nil for someone who is no member.
type ownerAccess struct {
	*MemberAccess
	owner relation
}

// Evaluate decides the questions on one view of the database. The caller must be an integration.
func (s *Service) Evaluate(ctx context.Context, caller *authn.Caller, questions []Question) ([]Decision, error) {
	refs := map[MemberRef]ownerAccess{}
	for _, q := range questions {
		refs[q.MemberRef] = ownerAccess{}
	}
	if err := s.resolve(ctx, caller, refs); err != nil {
		return nil, err
	}
	decisions := make([]Decision, len(questions))
	for i, q := range questions {
		decisions[i] = Decision{Resource: q.Resource, Reason: NotAMember}
		if member := refs[q.MemberRef]; member.MemberAccess != nil {
			decisions[i] = member.checkFor(q.Resource, member.owner)
		}
	}
	return decisions, nil
}

// Permitted lists what a member may do, in tree order. The caller must be an integration.
func (s *Service) Permitted(ctx context.Context, caller *authn.Caller, ref MemberRef) ([]string, error) {
	refs := map[MemberRef]ownerAccess{ref: {}}
	if err := s.resolve(ctx, caller, refs); err != nil {
		return nil, err
	}
	if member := refs[ref]; member.MemberAccess != nil {
		return member.permittedFor(member.owner), nil
	}
	return nil, nil
}

// resolve fills in what each member holds, as of one moment. A lone member needs no transaction for that.
func (s *Service) resolve(ctx context.Context, caller *authn.Caller, refs map[MemberRef]ownerAccess) error {
	if err := caller.RequireIntegration(); err != nil {
		return err
	}
	for ref := range refs {
		if len(refs) > 1 || ref.Owner != "" || !caller.Reaches(ref.Company) {
			break
		}
		customer, isID := uid.Decimal(ref.Customer)
		if !isID {
			customer, _ = s.lastHolders.Get(ref.Customer)
		}
		held, email, err := s.currentMemberAccess(ctx, customer, ref.Company)
		if err != nil {
			return err
		}
		if isID || (customer != 0 && text.EmailSpelling(email) == text.EmailSpelling(ref.Customer)) {
			refs[ref] = ownerAccess{held, nobody}
			return nil
		}
	}
	return s.store.Read(ctx, func(tx *store.Tx) (err error) {
		for ref := range refs {
			if refs[ref], err = s.ownerAccessOf(tx, caller, ref); err != nil {
				return err
			}
		}
		return nil
	})
}

// currentMemberAccess returns what a customer holds in a company, or nil, and the customer's email.
// It is answered from memory, unless the customer or the company has changed.
func (s *Service) currentMemberAccess(ctx context.Context, customer, company int64) (held *MemberAccess, email string, err error) {
	state, err := s.snapshots.Session(ctx, snapshot.SessionKey{Customer: customer, Company: company})
	if err != nil {
		return nil, "", err
	}
	m := state.In(company)
	if m == nil {
		return nil, state.Customer.Email, nil
	}
	current, err := s.snapshots.Fetch(ctx, company, m.Version)
	switch {
	case current != nil:
		held = new(NewMemberAccess(current, customer, &m.Membership))
	case err == nil:
		err = s.store.Read(ctx, func(tx *store.Tx) error {
			held, err = s.memberAccessIn(tx, customer, company)
			return err
		})
	}
	return held, state.Customer.Email, err
}

// MembersAllowed lists, in id order and from after the given one, up to limit members of ref's
// company who may use a resource, for ref's owner if it has one. The caller must be an integration.
func (s *Service) MembersAllowed(
	ctx context.Context, caller *authn.Caller, ref MemberRef, resource string, after int64, limit int,
) (customers []int64, err error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	if caller, err = caller.ActingIn(ref.Company); err == nil {
		err = s.Read(ctx, caller, AnyMember, func(tx *store.Tx, access *Access) error {
			allowed := allowedCondition(tx, access.Company, resource, nobody)
			if ref.Owner != "" && hasOwners(resource) {
				owner, err := CustomerID(tx, ref.Owner)
				if err != nil {
					return err
				}
				ancestors, err := structure.AncestorsOfConfirmed(ctx, tx, ref.Company, owner)
				if err != nil {
					return err
				}
				var above []*int64
				for _, n := range ancestors {
					above = append(above, n.CustomerID)
				}
				allowed = allowed.Where("customer_id = ?", owner)
				if above != nil {
					allowed = allowedCondition(tx, access.Company, resource, colleague).
						Or(allowedCondition(tx, access.Company, resource, subordinate).Where("customer_id IN ?", above)).Or(allowed)
				}
			}
			return tx.Model(&store.Membership{}).
				Where("company_id = ? AND active AND customer_id > ?", ref.Company, after).
				Where(allowed).
				Order("customer_id").
				Limit(limit).
				Pluck("customer_id", &customers).Error
		})
	}
	if fault.Is(err, fault.CompanyNotFound) {
		return nil, nil
	}
	return customers, err
}

// allowedCondition asks the check about an administrator and about a member with each role,
// and returns the condition for being one.
func allowedCondition(tx *store.Tx, company *core.Company, resource string, owner relation) *gorm.DB {
	var admins, roles []int64
	if (MemberAccess{Company: company, Active: true, Admin: true}).checkFor(resource, owner).Allowed() {
		admins = append(admins, company.AdminID)
	}
	for _, r := range company.Roles {
		if (MemberAccess{Company: company, Active: true, RoleIDs: []int64{r.ID}}).checkFor(resource, owner).Allowed() {
			roles = append(roles, r.ID)
		}
	}
	// With "+ 0" the database looks a member's few roles up in the list, and not each listed role up in its index.
	const holdsRole = "EXISTS (SELECT 1 FROM member_roles WHERE membership_id = id AND role_id + 0 IN ?)"
	return tx.Where("(customer_id IN ? OR "+holdsRole+")", admins, roles)
}

// CompaniesAllowed lists, in id order and from after the given one, up to limit companies
// in which ref's customer may use a resource. The caller must be an integration.
func (s *Service) CompaniesAllowed(
	ctx context.Context, caller *authn.Caller, ref MemberRef, resource string, after int64, limit int,
) (companies []int64, err error) {
	err = s.readAsIntegration(ctx, caller, func(tx *store.Tx) error {
		customer, err := CustomerID(tx, ref.Customer)
		if err != nil {
			return err
		}
		var all []int64
		err = tx.Model(&store.Membership{}).
			Where("customer_id = ? AND company_id > ?", customer, after).
			Order("company_id").
			Pluck("company_id", &all).Error
		if err != nil {
			return err
		}
		for _, ref.Company = range all {
			member, err := s.ownerAccessOf(tx, caller, ref)
			if member.MemberAccess != nil && member.checkFor(resource, member.owner).Allowed() {
				companies = append(companies, ref.Company)
			}
			if err != nil {
				return err
			}
			if len(companies) == limit {
				return nil
			}
		}
		return nil
	})
	return companies, err
}

func (s *Service) readAsIntegration(ctx context.Context, caller *authn.Caller, fn func(*store.Tx) error) error {
	if err := caller.RequireIntegration(); err != nil {
		return err
	}
	return s.store.Read(ctx, fn)
}

func (s *Service) ownerAccessOf(tx *store.Tx, caller *authn.Caller, ref MemberRef) (ownerAccess, error) {
	member, held, err := s.findMemberAccess(tx, caller, ref)
	if held == nil || ref.Owner == "" {
		return ownerAccess{held, nobody}, err
	}
	owner, err := CustomerID(tx, ref.Owner)
	if err != nil {
		return ownerAccess{}, err
	}
	to, err := relationOf(tx.Context(), tx, ref.Company, member, owner)
	return ownerAccess{held, to}, err
}

// findMemberAccess returns a nil access for someone who is no member, as far as the caller can know.
func (s *Service) findMemberAccess(
	tx *store.Tx, caller *authn.Caller, ref MemberRef,
) (customer int64, held *MemberAccess, err error) {
	if !caller.Reaches(ref.Company) {
		return 0, nil, nil
	}
	if customer, err = CustomerID(tx, ref.Customer); customer != 0 {
		if strings.Contains(ref.Customer, "@") {
			s.lastHolders.Put(ref.Customer, customer, len(ref.Customer))
		}
		held, err = s.memberAccessIn(tx, customer, ref.Company)
	}
	return customer, held, err
}

// CustomerID reads a decimal id or an email. It returns 0 for an email that nobody has.
func CustomerID(tx *store.Tx, name string) (id int64, err error) {
	if id, ok := uid.Decimal(name); ok || len(name) > text.MaxEmailBytes || !text.Plain(name) {
		return id, nil
	}
	err = tx.WithEmail(name).Find(&id).Error
	return id, err
}
