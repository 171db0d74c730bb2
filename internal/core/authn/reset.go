package authn

import (
	"context"
	"net/netip"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

const resetCodeTTL = 2 * time.Hour

var (
	errResetCode = fault.New(fault.Invalid, fault.InvalidCode,
		"The password reset link is wrong, used or expired. Ask for a new one.")
	errTooManyResets = fault.New(fault.Throttled, fault.TooManyRequests,
		"Too many password resets were requested. Try again later.")
)

// RequestReset mails a link with which to set a password. Anyone
// may call it, and it answers the same for known and unknown emails.
func (s *Service) RequestReset(ctx context.Context, email string, client netip.Addr) error {
	email, err := text.Email(email)
	if err != nil {
		return err
	}
	key := text.EmailKey(email)
	if !s.resetsByClient.Take(throttle.Client(client)) || !s.resetsByEmail.Take(key) {
		return errTooManyResets
	}
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return err
	}
	return s.store.ChangeCustomer(ctx, c.CustomerID, func(tx *store.Tx) error {
		var customer store.Customer
		if err := tx.Where("id = ? AND email_key = ?", c.CustomerID, key).Find(&customer).Error; err != nil {
			return err
		}
		if customer.ID == 0 {
			// A write that nothing reads, so that this takes as long as a real one, and fails when that would.
			decoy := store.RevokedToken{ID: "decoy", ExpiresAt: -time.Now().UnixNano()}
			return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&decoy).Error
		}
		return issueResetCode(tx, customer.ID, func(code string) { s.mail.Reset(customer.Email, code) })
	})
}

// Welcome mails a locked customer a link to set a password once tx commits, unless
// they have a way to sign in or this process sends no mail. Company may be empty.
func (s *Service) Welcome(tx *store.Tx, customer int64, company string) error {
	var emails []string
	err := credentials(tx, customer).Joins("JOIN customers ON id = customer_id").
		Where("password_hash = '' AND external_id IS NULL").Pluck("email", &emails).Error
	if err != nil || len(emails) == 0 || s.mail == nil {
		return err
	}
	return issueResetCode(tx, customer, func(code string) { s.mail.Welcome(emails[0], company, code) })
}

// issueResetCode replaces any code that the customer has.
func issueResetCode(tx *store.Tx, customer int64, send func(code string)) error {
	code, hash := NewSecret()
	tx.AfterCommit(func() { send(code) })
	row := store.ResetCode{CustomerID: customer, Hash: hash, ExpiresAt: time.Now().Add(resetCodeTTL).Unix()}
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error
}

// RevokeResetCode makes the customer's open reset link useless.
func RevokeResetCode(tx *store.Tx, customer int64) error {
	return tx.Where("customer_id = ?", customer).Delete(&store.ResetCode{}).Error
}

// ResetPassword sets a password with a mailed code, and revokes the customer's tokens. Anyone may call it.
func (s *Service) ResetPassword(ctx context.Context, email, code, password string) error {
	email, err := text.Email(email)
	if err != nil {
		return err
	}
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return err
	}
	check := func(tx *store.Tx) error {
		query := tx.Where("customer_id = ? AND hash = ? AND expires_at > ?", c.CustomerID, HashSecret(code), time.Now().Unix())
		_, err := store.One[store.ResetCode](query, errResetCode)
		return err
	}
	// Look at the code first, so that guessing costs no hash.
	if err := s.store.Read(ctx, check); err != nil {
		return err
	}
	hash, err := s.HashPassword(ctx, password)
	if err != nil {
		return err
	}
	return s.store.ChangeCustomer(ctx, c.CustomerID, func(tx *store.Tx) error {
		if err := check(tx); err != nil {
			return err
		}
		return SetPassword(tx, c.CustomerID, hash)
	})
}
