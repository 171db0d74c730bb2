package member

import (
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

func (s *Service) setActive(tx *store.Tx, access *authz.Access, c *CustomerRecord, active bool) error {
	c.Membership.Active = active
	save := func(t event.Type, columns map[string]any) error {
		if err := tx.Model(&store.Membership{}).Where("id = ?", c.Membership.ID).Updates(columns).Error; err != nil {
			return err
		}
		return event.Record(tx, access.Caller, memberEvent(t, access, &c.Customer))
	}
	if active {
		return save(event.MemberReactivated, map[string]any{"active": true, "awaits_activation": false})
	}
	return s.endAccess(tx, access, c, func() error {
		return save(event.MemberDeactivated, map[string]any{"active": false, "awaits_activation": !c.Membership.Confirmed})
	})
}

// removeMember ends a membership. The caller's users_edit is checked already.
func (s *Service) removeMember(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
	switch {
	case access.Is(c.ID):
		return errRemoveSelf
	case c.accessIn(access).Admin:
		return errAdminStays(c)
	}
	if err := requireMayEdit(access, c); err != nil {
		return err
	}
	return s.endAccess(tx, access, c, func() error { return deleteMembership(tx, access, c) })
}

// endAccess runs end, which deactivates or removes a member, and also ends their tokens' access, their offers and their
// open orders. What is below them moves to their parent.
func (s *Service) endAccess(tx *store.Tx, access *authz.Access, c *CustomerRecord, end func() error) error {
	err := role.CancelOffers(tx, access.Caller, "company_id = ? AND inviter_id = ?", access.Company.ID, c.ID)
	if err != nil {
		return err
	}
	if err := s.purchases.CancelOpen(tx, access.Caller, access.Company.ID, c.ID); err != nil {
		return err
	}
	lifted, parent, err := structure.LiftChildren(tx, access.Company.ID, c.ID)
	if err != nil {
		return err
	}
	if err := team.RecordMoves(tx, access, lifted, parent); err != nil {
		return err
	}
	if !c.Membership.Confirmed { // No token has had access, and the company has no say over the others.
		return end()
	}
	return authn.EndAccess(tx, c.ID, c.Membership.CompanyID, end)
}

func deleteMembership(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
	ancestors, err := structure.AncestorsOfMember(tx.Context(), tx, access.Company.ID, c.ID)
	if err != nil {
		return err
	}
	removed := memberEvent(event.MemberRemoved, access, &c.Customer)
	removed.Node = ancestors[0]
	if err := role.Assign(tx, access, c.Membership, nil, removed); err != nil {
		return err
	}
	if err := deleteInvitation(tx, c.ID, access.Company.ID); err != nil {
		return err
	}
	return tx.Where("id = ?", c.Membership.ID).Delete(&store.Membership{}).Error
}
