package company

import (
	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/member"
	"rolebook/internal/store"
)

// announce follows a change of status.
func (s *Service) announce(tx *store.Tx, access *authz.Access, company *store.Company, byMail bool) error {
	admin, err := member.Lock(tx, access, company.AdminID)
	if err != nil {
		return err
	}
	status := core.Status(company.Status)
	if byMail && !mail.Suppressed(tx) && status != core.Pending {
		if _, err := s.mails.Add(tx, mail.Mail{Kind: mail.Decision, Customer: admin.ID, To: admin.Email, About: company.ID}); err != nil {
			return err
		}
	}
	if status != core.Approved {
		return nil
	}
	return s.members.ConfirmOrInviteAdmin(tx, access, admin)
}

// composeDecision tells the status as it is when the mail is sent.
func composeDecision(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	company, err := store.One[store.Company](tx.Where("id = ? AND admin_id = ? AND status <> ?", m.About, m.Customer, int(core.Pending)), nil)
	if company == nil {
		return nil, err
	}
	return write.Decision(m.To, company.Name, core.Status(company.Status).String()), nil
}
