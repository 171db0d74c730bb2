package company

import (
	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/member"
	"rolebook/internal/store"
)

// announce follows a change of status, by any route.
// It mails the administrator, also in an import that mails nobody else.
func (s *Service) announce(tx *store.Tx, access *authz.Access, company *store.Company) error {
	admin, err := member.Lock(tx, access, company.AdminID)
	if err != nil {
		return err
	}
	_, err = s.mails.Add(tx, mail.Mail{Kind: mail.Decision, Customer: admin.ID, To: admin.Email, About: company.ID})
	if err != nil {
		return err
	}
	switch status := core.Status(company.Status); {
	case !status.Open():
		return s.purchases.CancelOpen(tx, access.Caller, company.ID, 0)
	case status == core.Approved:
		return s.members.ConfirmOrInviteAdmin(tx, access, admin)
	}
	return nil
}

// composeDecision tells the status as it is when the mail is sent.
func composeDecision(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	company, err := store.One[store.Company](tx.Where("id = ? AND admin_id = ?", m.About, m.Customer), nil)
	if company == nil {
		return nil, err
	}
	return write.Decision(m.To, company.Name, core.Status(company.Status).String()), nil
}
