package authn

import (
	"cmp"
	"context"
	"net/netip"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/core/mail"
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
	if err := s.requirePasswords(); err != nil {
		return err
	}
	if _, err := text.Email(email); err != nil {
		return err
	}
	if !s.resetsByClient.Take(throttle.Client(client)) || !s.resetsByEmail.Take(text.EmailKey(email)) {
		return errTooManyResets
	}
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return err
	}
	return s.store.WriteTx(ctx, store.Lock{Customer: cmp.Or(c.CustomerID, -1)}, func(tx *store.Tx) error {
		var customer store.Customer
		if err := tx.Where("id = ? AND id = (?)", c.CustomerID, tx.WithEmail(email)).Find(&customer).Error; err != nil {
			return err
		}
		if customer.ID == 0 {
			// A write that nothing reads, so that this takes as long as a real one, and fails when that would.
			decoy := store.RevokedToken{ID: "decoy", ExpiresAt: -s.store.Now().UnixNano()}
			return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&decoy).Error
		}
		if err := RevokeResetCode(tx, customer.ID); err != nil {
			return err
		}
		// The limits above are the same for unknown emails; those of the queue would not be.
		_, err := s.mails.Add(tx, mail.Mail{Kind: mail.Reset, Customer: customer.ID, To: customer.Email})
		return err
	})
}

// composeReset replaces any code that the customer has, unless their address has changed since they asked.
func composeReset(tx *store.Tx, write mail.Writer, m mail.Mail) (*mail.Message, error) {
	atAddress := tx.Model(&store.Customer{}).Where("id = ? AND id = (?)", m.Customer, tx.WithEmail(m.To))
	if same, err := store.Exists(atAddress); !same {
		return nil, err
	}
	code, hash := NewSecret()
	row := store.ResetCode{CustomerID: m.Customer, Hash: hash, ExpiresAt: tx.Now().Add(resetCodeTTL).Unix()}
	return write.Reset(m.To, code), tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error
}

// RevokeResetCode makes the customer's open reset link useless.
func RevokeResetCode(tx *store.Tx, customer int64) error {
	return tx.Where("customer_id = ?", customer).Delete(&store.ResetCode{}).Error
}

// ResetPassword sets a password with a mailed code, and revokes the customer's tokens. Anyone may call it.
func (s *Service) ResetPassword(ctx context.Context, email, code, password string) error {
	if err := s.requirePasswords(); err != nil {
		return err
	}
	if _, err := text.Email(email); err != nil {
		return err
	}
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return err
	}
	check := func(tx *store.Tx) error {
		query := tx.Where(
			"customer_id = ? AND hash = ? AND expires_at > ?", c.CustomerID, HashSecret(code), s.store.Now().Unix(),
		)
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
	return s.store.WriteTx(ctx, store.Lock{Customer: c.CustomerID}, func(tx *store.Tx) error {
		if err := check(tx); err != nil {
			return err
		}
		return SetPassword(tx, nil, c.CustomerID, hash)
	})
}
