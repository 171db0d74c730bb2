package authz

import (
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Shopper is someone at the shop. Their refusals are worded for a buyer to read in a storefront.
type Shopper struct {
	// Member is nil for a guest and for an ordinary customer, who buy for themselves.
	Member *MemberAccess

	membersOnly bool
}

// Shopper returns what a caller may do at the shop. A guest is a nil caller.
// An inactive member does not become an ordinary customer, whom no role would bind.
func (s *Service) Shopper(ctx context.Context, caller *authn.Caller) (shopper Shopper, err error) {
	shopper.membersOnly = s.config.MembersOnly
	switch {
	case caller == nil:
	case caller.Membership != nil:
		shopper.Member = new(NewMemberAccess(caller.Snapshot, caller.Customer.ID, caller.Membership))
	case caller.InactiveIn() != 0:
		err = s.store.Read(ctx, func(tx *store.Tx) error {
			shopper.Member, err = s.memberAccessIn(tx, caller.Customer.ID, caller.InactiveIn())
			return err
		})
	}
	return shopper, err
}

// Require refuses a shopper who may not use all of these resources. Those who buy for
// themselves may do everything but pay on account, and cannot order in a shop for members only.
func (s Shopper) Require(resources ...string) error {
	var lacking []string
	var first Decision
	for _, resource := range resources {
		switch {
		case s.Member != nil:
			if d := s.Member.Check(resource); !d.Allowed() {
				if lacking = append(lacking, resource); len(lacking) == 1 {
					first = d
				}
			}
		case resource == acl.PlaceOrder && s.membersOnly:
			return errMembersOnly
		case resource == acl.PayOnAccount:
			return Refusal("Only a company's buyers can pay on account. Choose another payment method.").
				With("resources", []string{resource})
		}
	}
	if lacking == nil {
		return nil
	}
	return Refusal(explain(first)).With("resources", lacking).With("reason", first.Reason)
}

func explain(d Decision) string {
	switch {
	case d.Reason == MemberInactive:
		return "Your company account is inactive. Ask your company's administrator."
	case d.Reason == CompanyStatus:
		return "Your company cannot buy at present. Ask the shop."
	case d.Reason == LinkUnproved:
		return authn.UnprovedMessage
	case d.Resource == acl.PlaceOrder:
		return "Your role does not allow checkout. Ask your company's administrator."
	case d.Resource == acl.PayOnAccount:
		return "Your role does not allow paying on account. Choose another payment method, or ask your company's administrator."
	case d.Resource == acl.ViewOrders:
		return "Your role does not allow viewing orders. Ask your company's administrator."
	}
	return "Your role does not allow this. Ask your company's administrator."
}

// Refusal denies something to a shopper.
// It is of the kind Invalid, because storefronts take a Forbidden for an ended session.
func Refusal(sentence string) *fault.Error {
	return fault.New(fault.Invalid, fault.PermissionDenied, "%s", sentence)
}

var errMembersOnly = fault.New(fault.Invalid, fault.MembersOnly,
	"Only members of a company can order here. Sign in, and open the link in your company's invitation. "+
		"If you have none, ask its administrator or the shop.")
