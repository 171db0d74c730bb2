package member

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// A member's own new email takes effect when the link that is sent there is used,
// so a mistyped address locks nobody out.

// deferOwnEmail sends that link, and returns the details that change at once.
func (s *Service) deferOwnEmail(
	tx *store.Tx, access *authz.Access, c *CustomerRecord, d CustomerDetails,
) (CustomerDetails, error) {
	if !access.Is(c.ID) || d.Email == nil {
		return d, nil
	}
	old, err := LockCustomer(tx, c.ID)
	if err != nil {
		return d, err
	}
	row := *old
	if err := d.applyTo(&row); err != nil {
		return d, err
	}
	if row.EmailKey == old.EmailKey {
		return d, nil
	}
	if err := mayEditDetails(tx, access, c, true); err != nil {
		return d, err
	}
	if holder, err := byEmail(tx, row.Email); err != nil {
		return d, err
	} else if holder != nil {
		return d, errEmailTaken
	}
	d.Email = nil
	link := &store.Invitation{CustomerID: c.ID, CompanyID: access.Company.ID, NewMember: true, NewEmail: row.Email}
	if err := s.replaceInvitation(tx, access.Caller, link, row.Email); err != nil {
		return d, err
	}
	return d, recordUpdate(tx, access.Caller, access.Company.ID, &c.Customer, event.Changes{{Field: "requested_email"}})
}

// takeNewEmail gives a locked member the address whose link they have used. The old ways to
// sign in end, since whoever asked for the change may not be whoever has the new address.
func (s *Service) takeNewEmail(tx *store.Tx, i *store.Invitation, c *CustomerRecord) error {
	access, err := s.authz.AccessOf(tx, c.ID, i.CompanyID)
	if err != nil {
		return err
	}
	if access.Require(acl.UsersEdit) != nil {
		return errInvitationCode
	}
	allow := func(moves bool) error { return mayEditDetails(tx, access, c, moves) }
	changes, _, err := s.saveDetails(tx, access.Caller, &c.Customer, CustomerDetails{Email: &i.NewEmail}, allow)
	if err != nil {
		return err
	}
	if err := authn.ClearCredentials(tx, access.Caller, c.ID); err != nil {
		return err
	}
	return recordUpdate(tx, access.Caller, i.CompanyID, &c.Customer, changes)
}
