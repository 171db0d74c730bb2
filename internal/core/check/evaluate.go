package check

import (
	"context"

	"rolebook/internal/core/auth"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// notAMember is the reason when the customer or the company is unknown, out
// of the caller's reach, or the one is not in the other. All look the same.
const notAMember auth.Reason = "NOT_A_MEMBER"

// Subject is a customer, by decimal id or by email, in a company.
type Subject struct {
	Customer string
	Company  int64
}

// Question asks whether a subject may use a resource.
type Question struct {
	Subject
	Resource string
}

// Evaluate decides the questions on one view of the database. The caller must be an integration.
func (s *Service) Evaluate(ctx context.Context, caller *auth.Caller, questions []Question) ([]auth.Decision, error) {
	decisions := make([]auth.Decision, len(questions))
	return decisions, s.read(ctx, caller, func(tx *store.Tx) (err error) {
		holders := map[Subject]*auth.Holder{}
		for i, q := range questions {
			holder, seen := holders[q.Subject]
			if !seen {
				if holder, err = s.holder(tx, caller, q.Subject); err != nil {
					return err
				}
				holders[q.Subject] = holder
			}
			decisions[i] = auth.Decision{Resource: q.Resource, Reason: notAMember}
			if holder != nil {
				decisions[i] = holder.Check(q.Resource)
			}
		}
		return nil
	})
}

// Permitted lists what a subject may do, in tree order. The caller must be an integration.
func (s *Service) Permitted(ctx context.Context, caller *auth.Caller, subject Subject) (resources []string, err error) {
	err = s.read(ctx, caller, func(tx *store.Tx) error {
		holder, err := s.holder(tx, caller, subject)
		if holder != nil {
			resources = holder.Permitted()
		}
		return err
	})
	return resources, err
}

// Who lists, in id order and from after the given one, up to limit
// members of a company who may use a resource. The caller must be an integration.
func (s *Service) Who(ctx context.Context, caller *auth.Caller, company int64, resource string, after int64, limit int) (customers []int64, err error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	if caller, err = caller.In(company); err == nil {
		err = s.auth.Read(ctx, caller, func(tx *store.Tx, access *auth.Access) error {
			// Ask Check about an administrator and about a holder of each role, then find who is one.
			var admins, roles []int64
			if (auth.Holder{Company: access.Company, Active: true, Admin: true}).Check(resource).Allowed() {
				admins = append(admins, access.Company.AdminID)
			}
			for _, r := range access.Company.Roles {
				if (auth.Holder{Company: access.Company, Active: true, RoleIDs: []int64{r.ID}}).Check(resource).Allowed() {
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

func (s *Service) read(ctx context.Context, caller *auth.Caller, fn func(*store.Tx) error) error {
	if err := caller.RequireIntegration(); err != nil {
		return err
	}
	return s.store.Read(ctx, fn)
}

// holder returns nil for a subject who is no member, as far as the caller can know.
func (s *Service) holder(tx *store.Tx, caller *auth.Caller, subject Subject) (*auth.Holder, error) {
	if !caller.Reaches(subject.Company) || len(subject.Customer) > text.MaxEmailBytes || !text.Plain(subject.Customer) {
		return nil, nil
	}
	id, ok := uid.Decimal(subject.Customer)
	if !ok {
		err := tx.Model(&store.Customer{}).Select("id").Where("email_key = ?", text.EmailKey(subject.Customer)).Find(&id).Error
		if err != nil {
			return nil, err
		}
	}
	return s.auth.HolderIn(tx, id, subject.Company)
}
