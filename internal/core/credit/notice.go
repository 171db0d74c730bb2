package credit

import (
	"context"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// MailEntries tells administrators of the entries that are marked for it.
func (s *Service) MailEntries(ctx context.Context) error {
	marked := func(tx *store.Tx) *gorm.DB { return tx.Model(&store.CreditEntry{}).Where("needs_mail") }
	return s.inEachCompany(ctx, marked, func(tx *store.Tx, access *authz.Access) error {
		var ids []int64
		if err := marked(tx).Where("company_id = ?", access.Company.ID).Order("id + 0").Pluck("id", &ids).Error; err != nil {
			return err
		}
		for _, id := range ids {
			err := s.mails.Notify(tx, mail.Mail{Kind: mail.CreditEntry, Customer: access.Company.AdminID, About: id})
			if err != nil {
				return err
			}
		}
		if err := marked(tx).Where("company_id = ?", access.Company.ID).Update("needs_mail", false).Error; err != nil {
			return err
		}
		return s.noteOverdue(tx, access) // A payment may have ended it.
	})
}

// MailOverdue tells an administrator once that the company has become late.
func (s *Service) MailOverdue(ctx context.Context) error {
	return s.inEachCompany(ctx, func(tx *store.Tx) *gorm.DB {
		return tx.Model(&store.Credit{}).Where("balance < 0 OR told_overdue")
	}, s.noteOverdue)
}

func (s *Service) noteOverdue(tx *store.Tx, access *authz.Access) error {
	a, err := readWithOverdue(tx, access.Company)
	if err != nil {
		return err
	}
	isLate := a.Overdue > 0
	if isLate == a.ToldOverdue {
		return nil
	}
	if isLate {
		err := s.mails.Notify(tx, mail.Mail{Kind: mail.CreditOverdue, Customer: access.Company.AdminID, About: a.CompanyID})
		if err != nil {
			return err
		}
	}
	return tx.Model(&a.Credit).Update("told_overdue", isLate).Error
}

// inEachCompany runs fn in each company of which a query finds rows.
func (s *Service) inEachCompany(
	ctx context.Context, rows func(*store.Tx) *gorm.DB, fn authz.Step,
) error {
	var companies []int64
	err := s.store.Read(ctx, func(tx *store.Tx) error { return rows(tx).Distinct().Pluck("company_id", &companies).Error })
	for i := 0; i < len(companies) && err == nil; i++ {
		err = s.write(ctx, authn.Operator("Rolebook"), companies[i], fn)
	}
	return err
}

// creditNotice returns nil if the mail's reader is no longer the company's administrator.
func creditNotice(tx *store.Tx, write mail.Writer, reader, company int64) (*mail.CreditNotice, error) {
	var row struct {
		store.Credit
		Name, Email string
	}
	err := tx.Table("credits").Where("company_id = ? AND admin_id = ?", company, reader).
		Joins("JOIN companies ON companies.id = company_id JOIN customers ON customers.id = admin_id").
		Select("credits.*, name, customers.email").Scan(&row).Error
	if row.Email == "" {
		return nil, err
	}
	format := func(amount money.Amount) string { return money.Format(amount, row.Currency, write.Locale) }
	return &mail.CreditNotice{
		To: row.Email, Company: row.Name, CompanyID: company, MayExceed: row.ExceedLimit,
		Limit: format(row.CreditLimit), Available: format(row.CreditLimit + row.Balance),
	}, nil
}

func composeEntry(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	e, err := store.One[store.CreditEntry](tx.Where("id = ?", m.About), nil)
	if e == nil {
		return nil, err
	}
	n, err := creditNotice(tx, write, m.Customer, e.CompanyID)
	if n == nil {
		return nil, err
	}
	amount := money.Format(e.Amount, e.Currency, write.Locale)
	switch Type(e.Type) { //nolint:exhaustive // The other entries that are mailed change the limit.
	case Refund:
		return write.CreditRefunded(*n, amount), nil
	case Reimbursement:
		return write.CreditPaid(*n, amount), nil
	default:
		return write.CreditLimitSet(*n), nil
	}
}

func composeOverdue(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	n, err := creditNotice(tx, write, m.Customer, m.About)
	if n == nil {
		return nil, err
	}
	return write.CreditIsOverdue(*n), nil
}
