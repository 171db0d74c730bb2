package authz

import (
	"context"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// notAMember is the reason when the customer or the company is unknown, out
// of the caller's reach, or the one is not in the other. All look the same.
const notAMember Reason = "NOT_A_MEMBER"

// MemberRef names a customer, by decimal id or by email, in a company.
type MemberRef struct {
	Customer string
	Company  int64
}

// Question asks whether a member may use a resource.
type Question struct {
	MemberRef
	Resource string
}

// Evaluate decides the questions on one view of the database. The caller must be an integration.
func (s *Service) Evaluate(ctx context.Context, caller *authn.Caller, questions []Question) ([]Decision, error) {
	decisions := make([]Decision, len(questions))
	return decisions, s.readAsIntegration(ctx, caller, func(tx *store.Tx) (err error) {
		known := map[MemberRef]*Grants{}
		for i, q := range questions {
			grants, seen := known[q.MemberRef]
			if !seen {
				if grants, err = s.grantsOf(tx, caller, q.MemberRef); err != nil {
					return err
				}
				known[q.MemberRef] = grants
			}
			decisions[i] = Decision{Resource: q.Resource, Reason: notAMember}
			if grants != nil {
				decisions[i] = grants.Check(q.Resource)
			}
		}
		return nil
	})
}

// Permitted lists what a member may do, in tree order. The caller must be an integration.
func (s *Service) Permitted(ctx context.Context, caller *authn.Caller, ref MemberRef) (resources []string, err error) {
	err = s.readAsIntegration(ctx, caller, func(tx *store.Tx) error {
		grants, err := s.grantsOf(tx, caller, ref)
		if grants != nil {
			resources = grants.Permitted()
		}
		return err
	})
	return resources, err
}

// MembersAllowed lists, in id order and from after the given one, up to limit
// members of a company who may use a resource. The caller must be an integration.
func (s *Service) MembersAllowed(ctx context.Context, caller *authn.Caller, company int64, resource string, after int64, limit int) (customers []int64, err error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	if caller, err = caller.In(company); err == nil {
		err = s.Read(ctx, caller, func(tx *store.Tx, access *Access) error {
			// Ask Check about an administrator and about a member with each role, then find who is one.
			var admins, roles []int64
			if (Grants{Company: access.Company, Active: true, Admin: true}).Check(resource).Allowed() {
				admins = append(admins, access.Company.AdminID)
			}
			for _, r := range access.Company.Roles {
				if (Grants{Company: access.Company, Active: true, RoleIDs: []int64{r.ID}}).Check(resource).Allowed() {
					roles = append(roles, r.ID)
				}
			}
			return tx.Model(&store.Membership{}).Where("company_id = ? AND active AND customer_id > ?", company, after).
				Where("(customer_id IN ? OR EXISTS (SELECT 1 FROM member_roles WHERE membership_id = id AND role_id IN ?))", admins, roles).
				Order("customer_id").Limit(limit).Pluck("customer_id", &customers).Error
		})
	}
	if fault.Is(err, fault.CompanyNotFound) {
		return nil, nil
	}
	return customers, err
}

func (s *Service) readAsIntegration(ctx context.Context, caller *authn.Caller, fn func(*store.Tx) error) error {
	if err := caller.RequireIntegration(); err != nil {
		return err
	}
	return s.store.Read(ctx, fn)
}

// grantsOf returns nil for someone who is no member, as far as the caller can know.
func (s *Service) grantsOf(tx *store.Tx, caller *authn.Caller, ref MemberRef) (*Grants, error) {
	if !caller.Reaches(ref.Company) || len(ref.Customer) > text.MaxEmailBytes || !text.Plain(ref.Customer) {
		return nil, nil
	}
	id, ok := uid.Decimal(ref.Customer)
	if !ok {
		err := tx.Model(&store.Customer{}).Select("id").Where("email_key = ?", text.EmailKey(ref.Customer)).Find(&id).Error
		if err != nil {
			return nil, err
		}
	}
	return s.grantsIn(tx, id, ref.Company)
}
