package company

import (
	"cmp"

	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/outbox"
	"rolebook/internal/remote/mail"
	"rolebook/internal/store"
)

// announce follows a change of status. On approval, an applicant becomes the administrator, and anyone else is mailed a link first.
func (s *Service) announce(tx *store.Tx, access *authz.Access, company *store.Company, byMail bool) error {
	admin, err := lockMember(tx, access, company.AdminID)
	if err != nil {
		return err
	}
	status := core.Status(company.Status)
	if byMail && !s.silent && status != core.Pending {
		if _, err := s.outbox.Add(tx, outbox.Mail{Kind: outbox.Decision, Customer: admin.ID, To: admin.Email, About: company.ID}); err != nil {
			return err
		}
	}
	if status != core.Approved || admin.Membership.Confirmed {
		return nil
	}
	applied := tx.Model(&store.Membership{}).Where("id = ? AND applied", admin.Membership.ID).Update("applied", false)
	if applied.Error != nil || applied.RowsAffected == 0 {
		return cmp.Or(applied.Error, s.sendLinkIfNeeded(tx, access.Caller, &admin.Customer, admin.Membership))
	}
	return s.confirmAsShop(tx, access, admin)
}

// composeDecision tells the status as it is when the mail is sent.
func composeDecision(tx *store.Tx, write mail.Writer, m *store.Mail) (*mail.Message, error) {
	company, err := store.One[store.Company](tx.Where("id = ? AND admin_id = ? AND status <> ?", m.AboutID, m.CustomerID, int(core.Pending)), nil)
	if company == nil {
		return nil, err
	}
	return write.Decision(m.Recipient, company.Name, core.Status(company.Status).String()), nil
}
