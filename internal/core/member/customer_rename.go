package member

import (
	"strconv"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// saveDetails stores a locked customer's email and name, and returns what has changed.
// allow may refuse the change, and is told whether it gives the account another address.
func (s *Service) saveDetails(
	tx *store.Tx, caller *authn.Caller, c *core.Customer, d CustomerDetails, allow func(moves bool) error,
) (changes event.Changes, moved bool, err error) {
	old, err := LockCustomer(tx, c.ID)
	if err != nil {
		return nil, false, err
	}
	row := *old
	if err := d.applyTo(&row); err != nil {
		return nil, false, err
	}
	if row == *old {
		return nil, false, nil
	}
	moved = row.EmailKey != old.EmailKey
	if err := allow(moved); err != nil {
		return nil, false, err
	}
	if moved { // The companies must not learn of the new address, nor of who gave it.
		if err := role.CancelOffers(tx, authn.Anonymous("the shop"), "customer_id = ?", c.ID); err != nil {
			return nil, false, err
		}
	}
	if err := tx.Select("*").Updates(&row).Error; store.IsDuplicate(err) {
		return nil, false, errEmailTaken
	} else if err != nil {
		return nil, false, err
	}
	*c = *CustomerFromRow(&row)
	if moved {
		err = s.leaveAddress(tx, caller, old)
	}
	changes = changes.With("email", old.Email, row.Email).
		With("firstname", old.Firstname, row.Firstname).
		With("lastname", old.Lastname, row.Lastname)
	return changes, moved, err
}

// leaveAddress revokes the codes that were mailed to an account's former address,
// and tells that address if the account is in use.
func (s *Service) leaveAddress(tx *store.Tx, caller *authn.Caller, old *store.Customer) error {
	if err := tx.Where("customer_id = ?", old.ID).Delete(&store.Invitation{}).Error; err != nil {
		return err
	}
	if err := authn.RevokeResetCode(tx, old.ID); err != nil {
		return err
	}
	used, err := authn.HasCredentials(tx, old.ID)
	if used {
		_, err = s.mails.Add(
			tx, mail.Mail{Kind: mail.EmailChanged, Customer: old.ID, To: old.Email, Company: mailingCompany(caller)},
		)
	}
	return err
}

func composeEmailChanged(_ *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	return write.EmailChanged(m.To), nil
}

// editAsCompany changes a locked member's email and name for their company, and returns what has changed.
func (s *Service) editAsCompany(
	tx *store.Tx, access *authz.Access, c *CustomerRecord, d CustomerDetails,
) (event.Changes, error) {
	d, err := s.deferOwnEmail(tx, access, c, d)
	if err != nil {
		return nil, err
	}
	changes, moved, err := s.saveDetails(tx, access.Caller, &c.Customer, d, func(moves bool) error {
		return mayEditDetails(tx, access, c, moves)
	})
	if err != nil {
		return changes, err
	}
	if !moved {
		return changes, nil
	}
	// Otherwise the company could sign in to an account that has someone else's address.
	if err := authn.ClearCredentials(tx, access.Caller, c.ID); err != nil {
		return nil, err
	}
	if err := s.purchases.CancelOpen(tx, access.Caller, access.Company.ID, c.ID); err != nil {
		return nil, err
	}
	if !access.ManagesRules() {
		if err := setUnapproved(tx, c.Membership, true); err != nil {
			return nil, err
		}
		if err := s.tellAdmin(tx, access.Company); err != nil {
			return nil, err
		}
	}
	// Whoever has the new address has agreed to nothing yet.
	unconfirm := func() error {
		columns := map[string]any{"confirmed": false, "applied": false, "awaits_activation": !c.Membership.Active}
		return tx.Model(&store.Membership{}).Where("id = ?", c.Membership.ID).Updates(columns).Error
	}
	if c.Membership.Confirmed {
		err = authn.EndAccess(tx, c.ID, access.Company.ID, unconfirm)
	} else {
		err = unconfirm()
	}
	if err != nil {
		return nil, err
	}
	changes, c.Membership.Confirmed = changes.With("confirmed", strconv.FormatBool(c.Membership.Confirmed), "false"), false
	return changes, s.inviteIfNeeded(tx, access.Caller, &c.Customer, c.Membership)
}

// mayEditDetails refuses a company that does not have the account to itself.
// For a new address it must also have made the account.
func mayEditDetails(tx *store.Tx, access *authz.Access, c *CustomerRecord, moves bool) error {
	company := access.Company.ID
	refusals := []*gorm.DB{membershipsOf(tx, c.ID).Where("company_id <> ? AND (confirmed OR applied)", company)}
	if moves { // Another company that has invited them, or once had them, knows the account by its id.
		refusals = append(
			refusals,
			tx.Model(&store.Invitation{}).
				Where("customer_id = ? AND company_id <> ? AND expires_at > ?", c.ID, company, tx.Now().Unix()),
			tx.Model(&store.AccessRevocation{}).Where("customer_id = ? AND company_id <> ?", c.ID, company),
		)
	}
	for _, query := range refusals {
		if err := store.Refuse(query, errShared); err != nil {
			return err
		}
	}
	if used, err := authn.HasCredentials(tx, c.ID); err != nil {
		return err
	} else if used && !c.Membership.Confirmed {
		return errShared
	}
	if !moves || access.Is(c.ID) {
		return nil
	}
	made := tx.Model(&store.Customer{}).Where("id = ? AND made_by = ?", c.ID, company)
	if err := store.Require(made, errNotMadeHere); err != nil {
		return err
	}
	return requireMayHandOver(tx, access, c)
}

// requireMayHandOver is the rule for moving,
// since whoever has the new address gets the member's records and subordinates.
func requireMayHandOver(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
	if access.MayPlaceAnywhere() {
		return nil
	}
	ancestors, err := structure.AncestorsOfMember(tx.Context(), tx, access.Company.ID, c.ID)
	if err != nil {
		return err
	}
	if ancestors.HasMember(access.Caller.Customer.ID) {
		return nil
	}
	branch, err := structure.MeasureBranch(tx, ancestors[0].ID)
	if err != nil {
		return err
	}
	// Someone whose email was changed before is unconfirmed, and still has their records.
	revokedAt, err := authn.RevokedAtIn(tx, c.ID, access.Company.ID)
	neverJoined := !c.Membership.Confirmed && revokedAt == 0
	if err != nil {
		return err
	}
	if neverJoined && branch.Members == 1 {
		return nil
	}
	return fault.New(fault.Forbidden, fault.PermissionDenied,
		"Only the company admin, or someone who is above this user, can change their email.")
}

// editEverywhere changes a locked customer's email and name for the operator or for the customer,
// and tells each of their companies.
func (s *Service) editEverywhere(
	tx *store.Tx, caller *authn.Caller, c *core.Customer, d CustomerDetails,
) (moved bool, err error) {
	changes, moved, err := s.saveDetails(tx, caller, c, d, func(bool) error { return nil })
	if err != nil {
		return false, err
	}
	if len(changes) == 0 {
		return false, nil
	}
	var companies []int64
	if err := membershipsOf(tx, c.ID).Order("company_id").Pluck("company_id", &companies).Error; err != nil {
		return false, err
	}
	return moved, event.Record(tx, caller, event.CustomerChange(c, changes, companies)...)
}

// resendInvitations gives a customer whose address has changed the links that they still need.
func (s *Service) resendInvitations(tx *store.Tx, caller *authn.Caller, c *core.Customer) error {
	var rows []store.Membership
	if err := membershipsOf(tx, c.ID).Order("id").Find(&rows).Error; err != nil {
		return err
	}
	for _, row := range rows {
		if err := s.inviteIfNeeded(tx, caller, c, newMembership(&row)); err != nil {
			return err
		}
	}
	return nil
}

// RenameTx corrects a customer's name, in all their companies. The caller must be global.
func (s *Service) RenameTx(tx *store.Tx, caller *authn.Caller, c *core.Customer, firstname, lastname string) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	_, err := s.editEverywhere(tx, caller, c, CustomerDetails{Firstname: &firstname, Lastname: &lastname})
	return err
}
