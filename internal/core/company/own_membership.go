package company

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
)

// OwnMembership is one of the caller's memberships, with its company.
type OwnMembership struct {
	UUID    string
	Active  bool
	Company *Summary
	// First marks the membership that is used when the caller chooses none.
	First bool
	// Roles is empty where the caller has no access to the company.
	Roles []*core.Role
}

// OwnMemberships lists the calling customer's memberships by company id, usable or not.
func (s *Service) OwnMemberships(ctx context.Context, caller *authn.Caller) (memberships []*OwnMembership, err error) {
	if err := caller.RequireCustomer(); err != nil {
		return nil, err
	}
	all, err := s.authz.AllAccesses(ctx, caller)
	hasFirst := false
	for _, access := range all {
		m := access.Membership
		membership := &OwnMembership{UUID: m.UUID, Active: m.Active || m.TokenPredatesRevocation, Company: summaryOf(access)}
		if access.Active && access.Company.Status.Open() {
			membership.Roles, membership.First, hasFirst = role.OfMember(access.MemberAccess), !hasFirst, true
		}
		memberships = append(memberships, membership)
	}
	slices.SortFunc(memberships, func(a, b *OwnMembership) int { return cmp.Compare(a.Company.ID, b.Company.ID) })
	return memberships, err
}

// CompaniesOf lists a member's companies by id. Of another member it shows only the one they share with the caller.
func (s *Service) CompaniesOf(ctx context.Context, caller *authn.Caller, m *member.Member) ([]*Summary, error) {
	if caller.Customer == nil || caller.Customer.ID != m.ID ||
		(len(caller.Memberships) == 1 && !caller.Partial && m.Viewer() != nil) {
		return []*Summary{summaryOf(m.Viewer())}, nil
	}
	memberships, err := s.OwnMemberships(ctx, caller)
	summaries := make([]*Summary, len(memberships))
	for i, membership := range memberships {
		summaries[i] = membership.Company
	}
	return summaries, err
}
