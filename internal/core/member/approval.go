package member

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// A rule manager approves each new account. Otherwise someone who may add members could add
// themselves under another address, and get a second budget or approve their own orders.

// Approve ends a member's wait for approval, and judges their waiting orders again. The caller must be a rule manager.
// With an email, it is refused if the member has been given another since the caller looked.
func (s *Service) Approve(ctx context.Context, caller *authn.Caller, id int64, email *string) error {
	return s.authz.Write(ctx, caller, acl.ManageRules, func(tx *store.Tx, access *authz.Access) error {
		if access.Unapproved { // Without an enabled rule they manage rules, but two such accounts must not approve each other.
			return fault.Denied(acl.ManageRules)
		}
		c, err := Load(tx, access, id)
		if err != nil {
			return err
		}
		if !c.Membership.Unapproved {
			return nil
		}
		if email != nil && text.EmailKey(*email) != text.EmailKey(c.Email) {
			return fault.New(fault.Conflict, fault.VersionConflict, "This member's email is now %s. Look at them again.",
				c.Email)
		}
		if err := setUnapproved(tx, c.Membership, false); err != nil {
			return err
		}
		if err := event.Record(tx, access.Caller, memberEvent(event.MemberApproved, access, &c.Customer)); err != nil {
			return err
		}
		return s.purchases.JudgeWaitingOf(tx, access, id)
	})
}

func setUnapproved(tx *store.Tx, m *core.Membership, unapproved bool) error {
	m.Unapproved = unapproved
	return tx.Model(&store.Membership{}).Where("id = ?", m.ID).Update("unapproved", unapproved).Error
}

// adminTold marks a change that has told the administrator already, so that an import sends one mail.
type adminTold struct{}

// tellAdmin mails the administrator that someone awaits approval.
func (s *Service) tellAdmin(tx *store.Tx, company *core.Company) error {
	if len(company.EnabledRules()) == 0 || mail.Suppressed(tx) {
		return nil
	}
	_, err := store.OncePerTx(tx, func() (adminTold, error) {
		return adminTold{}, s.mails.Notify(
			tx, mail.Mail{Kind: mail.MembersAwait, Customer: company.AdminID, About: company.ID},
		)
	})
	return err
}

// composeMembersAwait names those who still await approval when the mail is sent.
func composeMembersAwait(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	var to struct{ Email, Name string }
	err := tx.Table("companies").Joins("JOIN customers ON customers.id = admin_id").
		Select("customers.email, name").Where("companies.id = ? AND admin_id = ?", m.About, m.Customer).Scan(&to).Error
	if err != nil {
		return nil, err
	}
	if to.Email == "" {
		return nil, nil
	}
	const most = 20
	var members []string
	err = tx.Model(&store.Membership{}).Joins("JOIN customers ON customers.id = customer_id").
		Where("company_id = ? AND unapproved", m.About).Order("memberships.id DESC").Limit(most).
		Pluck("firstname || ' ' || lastname || ' (' || email || ')'", &members).Error
	if len(members) == 0 {
		return nil, err
	}
	return write.MembersAwait(to.Email, to.Name, m.About, members), err
}
