package member

import (
	"cmp"
	"context"
	"slices"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// An invitation is one of two things. An existing customer is offered a membership, which is made when they
// accept. A new member has a membership already, and their link confirms it and lets them set a password.

const invitationTTL = 7 * 24 * time.Hour

// invite offers a locked customer a membership, in place of any earlier offer from this company.
func (s *Service) invite(tx *store.Tx, access *authz.Access, c *store.Customer, e MembershipEdit) error {
	if err := access.Caller.RequireCustomer(); err != nil {
		return err
	}
	m, roles, err := e.newRow(access)
	if err != nil {
		return err
	}
	if len(roles) > 1 {
		return fault.Input(
			"%s has an account and must be invited, and an invitation carries one role. Add the others when they have accepted.",
			c.Email,
		)
	}
	var companies []int64
	switch err := membershipsOf(tx, c.ID).Where("(confirmed OR company_id = ?)", access.Company.ID).Pluck("company_id", &companies).Error; {
	case err != nil:
		return err
	case slices.Contains(companies, access.Company.ID):
		return errAlreadyMember.With("in_this_company", true)
	case len(companies) > 0:
		return errAlreadyMember
	}
	parent, err := targetOf(tx, access, c.ID, e.TargetID)
	if err != nil {
		return err
	}
	if err := parent.RequireRoom(1); err != nil {
		return err
	}
	offer := &store.Invitation{
		CustomerID: c.ID,
		CompanyID:  access.Company.ID,
		RoleID:     &roles[0],
		Active:     m.Active,
		JobTitle:   m.JobTitle,
		Telephone:  m.Telephone,
		Unapproved: !access.ManagesRules(),
	}
	if len(parent) > 1 { // The root may be someone else by then.
		offer.TargetID = parent[0].ID
	}
	if err := s.replaceInvitation(tx, access.Caller, offer, c.Email); err != nil {
		return err
	}
	return recordInvited(tx, access, CustomerFromRow(c), roles)
}

func recordInvited(tx *store.Tx, access *authz.Access, c *core.Customer, roles []int64) error {
	e := memberEvent(event.MemberInvited, access, c)
	if len(roles) > 0 {
		e.Role = access.Company.Role(roles[0])
	}
	return event.Record(tx, access.Caller, e)
}

// inviteIfNeeded mails a locked member a link if they have yet to agree to the membership, or have no way to sign in.
func (s *Service) inviteIfNeeded(tx *store.Tx, caller *authn.Caller, c *core.Customer, m *core.Membership) error {
	if mail.Suppressed(tx) {
		return nil
	}
	return s.sendLinkIfNeeded(tx, caller, c, m)
}

// sendLinkIfNeeded is inviteIfNeeded even in a change that otherwise mails nobody.
func (s *Service) sendLinkIfNeeded(tx *store.Tx, caller *authn.Caller, c *core.Customer, m *core.Membership) error {
	canSignIn, err := s.authn.CanSignIn(tx, c.ID)
	if err != nil {
		return err
	}
	if canSignIn && m.Confirmed {
		return nil
	}
	return s.replaceInvitation(
		tx, caller, &store.Invitation{CustomerID: c.ID, CompanyID: m.CompanyID, NewMember: true}, c.Email,
	)
}

// SendInvitation mails a member their link, whether they seem to need it or not: only the server knows whether their
// password or their external id still works.
// With company 0 it is that of their oldest membership, a confirmed one first. The caller must be global.
func (s *Service) SendInvitation(ctx context.Context, caller *authn.Caller, customer, company int64) error {
	return s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if _, err := lockWithCompanies(tx, customer); err != nil {
			return err
		}
		found, err := loadCustomers(tx, company, []int64{customer})
		if err != nil {
			return err
		}
		c := found[customer]
		if c.Membership == nil {
			return fault.Input(
				"%s is no member of an approved company, or of that one. Approve an application first; a company resends its own offers.",
				c.Email,
			)
		}
		access, err := s.authz.AdminAccess(tx, caller, c.Membership.CompanyID)
		if err != nil {
			return err
		}
		if !c.Membership.Confirmed && !access.Company.Status.Open() {
			return fault.Input("The company is %s, so nobody can join it now.", access.Company.Status)
		}
		err = s.replaceInvitation(
			tx, caller, &store.Invitation{CustomerID: customer, CompanyID: access.Company.ID, NewMember: true}, c.Email,
		)
		if err != nil {
			return err
		}
		return recordInvited(tx, access, &c.Customer, c.Membership.RoleIDs)
	})
}

func (s *Service) replaceInvitation(tx *store.Tx, inviter *authn.Caller, i *store.Invitation, to string) error {
	if err := deleteInvitation(tx, i.CustomerID, i.CompanyID); err != nil {
		return err
	}
	return s.mailInvitation(tx, inviter, i, to)
}

// mailInvitation stores an invitation as this inviter's and queues its mail. Any earlier code of it stops working.
func (s *Service) mailInvitation(tx *store.Tx, inviter *authn.Caller, i *store.Invitation, to string) (err error) {
	i.InviterID, i.InviterName = inviterOf(inviter)
	i.Hash, i.ExpiresAt = nil, tx.Now().Add(invitationTTL).Unix()
	i.MailID, err = s.mails.Add(
		tx, mail.Mail{Kind: mail.Invitation, Customer: i.CustomerID, To: to, Company: mailingCompany(inviter)},
	)
	if err != nil {
		return err
	}
	return tx.Save(i).Error
}

// becomeInviter makes the caller the inviter of a member's open link,
// which is judged by whoever chose the roles that come with it.
func becomeInviter(tx *store.Tx, access *authz.Access, member int64) error {
	inviter, name := inviterOf(access.Caller)
	return tx.Model(&store.Invitation{}).Where("customer_id = ? AND company_id = ?", member, access.Company.ID).
		Updates(map[string]any{"inviter_id": inviter, "inviter_name": name}).Error
}

func inviterOf(caller *authn.Caller) (customer int64, name string) {
	if caller.Customer != nil {
		return caller.Customer.ID, ""
	}
	return 0, caller.Name
}

// mailingCompany is the company whose mail limits apply to a caller. The operator has none.
func mailingCompany(caller *authn.Caller) int64 {
	if caller.Global() {
		return 0
	}
	return caller.Company()
}

func deleteInvitation(tx *store.Tx, customer, company int64) error {
	return tx.Where("customer_id = ? AND company_id = ?", customer, company).Delete(&store.Invitation{}).Error
}

// rolesOf returns the ids of the roles that come with an invitation. For a new administrator there are none.
func rolesOf(i *store.Invitation, invitee *CustomerRecord) []int64 {
	if i.NewMember {
		return invitee.Membership.RoleIDs
	}
	return []int64{*i.RoleID}
}

// composeInvitation makes the code of the invitation that a mail is for, unless that has been cancelled or resent.
func (s *Service) composeInvitation(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	i, err := store.One[store.Invitation](tx.Where("mail_id = ?", m.ID), nil)
	if i == nil {
		return nil, err
	}
	code, hash := authn.NewSecret()
	stored := tx.Model(i).Updates(map[string]any{"hash": hash, "expires_at": tx.Now().Add(invitationTTL).Unix()})
	if stored.RowsAffected == 0 {
		return nil, stored.Error
	}
	text, err := describeInvitation(tx, i)
	if err != nil {
		return nil, err
	}
	text.To, text.Code = m.To, code
	if i.NewEmail != "" {
		return write.NewEmail(text, s.authn.Passwords()), nil
	}
	unproved, err := authn.HasUnprovedLink(tx, i.CustomerID)
	if err != nil {
		return nil, err
	}
	if unproved && i.NewMember {
		return write.ProveAccount(text), nil
	}
	canSignIn, err := s.authn.CanSignIn(tx, i.CustomerID)
	if i.NewMember && !canSignIn && s.authn.Passwords() {
		return write.Welcome(text), err
	}
	return write.Invite(text), err
}

// describeInvitation reads the names itself, because a snapshot needs the company's lock and a sender does not have it.
func describeInvitation(tx *store.Tx, i *store.Invitation) (text mail.Offer, err error) {
	text = mail.Offer{CompanyID: i.CompanyID, CustomerID: i.CustomerID}
	customers, err := loadCustomers(tx, i.CompanyID, []int64{i.CustomerID, i.InviterID})
	if err != nil {
		return text, err
	}
	if inviter := customers[i.InviterID]; inviter != nil {
		text.Inviter, text.InviterEmail = inviter.Firstname+" "+inviter.Lastname, inviter.Email
	}
	if roles := rolesOf(i, customers[i.CustomerID]); len(roles) > 0 {
		text.RoleID = roles[0]
		err = tx.Model(&store.Role{}).Where("id IN ?", roles).Order("id").Pluck("name", &text.Roles).Error
	}
	if err != nil {
		return text, err
	}
	return text, tx.Model(&store.Company{}).Select("name").Where("id = ?", i.CompanyID).Find(&text.Company).Error
}

// FillFromOffer fills in what an edit leaves out from the customer's open invitation, if they have one.
// It reports whether that invitation offers the same already. A TargetID of 0 is left out.
func FillFromOffer(tx *store.Tx, access *authz.Access, customer int64, e *MembershipEdit) (same bool, err error) {
	open := tx.Where("customer_id = ? AND company_id = ? AND NOT new_member AND expires_at > ?", customer,
		access.Company.ID, tx.Now().Unix())
	i, err := store.One[store.Invitation](open, nil)
	if i == nil {
		return false, err
	}
	e.Active = cmp.Or(e.Active, &i.Active)
	e.JobTitle = cmp.Or(e.JobTitle, &i.JobTitle)
	e.Telephone = cmp.Or(e.Telephone, &i.Telephone)
	e.TargetID = cmp.Or(e.TargetID, i.TargetID)
	if e.RoleIDs == nil {
		e.RoleIDs = []int64{*i.RoleID}
	}
	target, err := targetOf(tx, access, customer, e.TargetID)
	if err != nil {
		return false, err
	}
	return *e.Active == i.Active && *e.JobTitle == i.JobTitle && *e.Telephone == i.Telephone &&
		slices.Equal(e.RoleIDs, []int64{*i.RoleID}) &&
		target[0].ID == cmp.Or(i.TargetID, target[len(target)-1].ID), nil
}
