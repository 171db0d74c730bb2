package authn

import (
	"context"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// The functions here are parts of a larger change, in which the customer must be locked.

func credentials(tx *store.Tx, customer int64) *gorm.DB {
	return tx.Model(&store.Credential{}).Where("customer_id = ?", customer)
}

// CreateCredentials gives a new customer their credentials. With an empty hash they cannot sign in yet.
func CreateCredentials(tx *store.Tx, customer int64, hash PasswordHash, link ExternalLink) error {
	// After a restore an id is given out again. A random first epoch keeps the first owner's tokens from fitting.
	// It is negative, so that it is not read as a time, and has 52 bits, so that JSON keeps it exact.
	epoch := -1 - store.NewRevision()>>11
	row := store.Credential{CustomerID: customer, PasswordHash: string(hash), TokenEpoch: epoch}
	if link.ID != "" {
		row.ExternalSource, row.ExternalID = &link.Source, &link.ID
	}
	return store.InsertOne(tx, &row)
}

// SetPassword stores a password, lifts any lock, and revokes the customer's tokens and reset code.
// A nil actor is the customer. No company is told.
func SetPassword(tx *store.Tx, actor *Caller, customer int64, hash PasswordHash) error {
	if err := storePassword(tx, customer, hash); err != nil {
		return err
	}
	return recordChangeIn(tx, actor, customer, event.Change{Field: "password"}, nil)
}

func storePassword(tx *store.Tx, customer int64, hash PasswordHash) error {
	if err := credentials(tx, customer).Update("password_hash", string(hash)).Error; err != nil {
		return err
	}
	if err := unlock(tx, customer); err != nil {
		return err
	}
	if err := RevokeResetCode(tx, customer); err != nil {
		return err
	}
	if err := revokeWelcomeInvitations(tx, customer); err != nil {
		return err
	}
	return revokeAll(tx, customer)
}

// revokeWelcomeInvitations ends the new member's links whose only use was to give the customer a way to sign in.
func revokeWelcomeInvitations(tx *store.Tx, customer int64) error {
	return tx.Where("customer_id = ? AND new_member AND company_id IN (SELECT company_id FROM memberships WHERE customer_id = ? AND confirmed)",
		customer, customer).
		Where("NOT EXISTS (?)", credentials(tx, customer).Select("1").Where("link_unproved")).
		Delete(&store.Invitation{}).Error
}

// HasCredentials reports whether the customer has a password or an external id.
func HasCredentials(tx *store.Tx, customer int64) (bool, error) {
	return store.Exists(credentials(tx, customer).Where("(password_hash <> '' OR external_id IS NOT NULL)"))
}

// SetFirstPassword is SetPassword for a customer who has none. It reports whether they had none.
func SetFirstPassword(tx *store.Tx, actor *Caller, customer int64, hash PasswordHash) (bool, error) {
	if none, err := store.Exists(credentials(tx, customer).Where("password_hash = ''")); !none {
		return false, err
	}
	return true, SetPassword(tx, actor, customer, hash)
}

// ClearCredentials takes away every way into the account: password, external id, tokens and reset code.
func ClearCredentials(tx *store.Tx, actor *Caller, customer int64) error {
	if err := SetLink(tx, actor, customer, ExternalLink{}); err != nil {
		return err
	}
	return storePassword(tx, customer, "")
}

func revokeAll(tx *store.Tx, customer int64) error { return revokeBefore(tx, customer, tx.Now()) }

// revokeBefore ends all of Rolebook's own tokens, and the external ones from before a time, by raising
// the epoch. That is a time in milliseconds, so that it can be compared with an external token's iat.
func revokeBefore(tx *store.Tx, customer int64, t time.Time) error {
	if err := credentials(tx, customer).Update("token_epoch", nextEpoch(t)).Error; err != nil {
		return err
	}
	return revokeRefreshTokens(tx, customer)
}

func nextEpoch(t time.Time) clause.Expr {
	return gorm.Expr("CASE WHEN token_epoch < ? THEN ? ELSE token_epoch + 1 END", t.UnixMilli(), t.UnixMilli())
}

// credentialOf returns the credentials for an email, or empty ones if it is nobody's.
func (s *Service) credentialOf(ctx context.Context, email string) (*store.Credential, error) {
	var c store.Credential
	if !text.Plain(email) {
		return &c, nil
	}
	return &c, s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Where("customer_id = (?)", tx.WithEmail(email)).Find(&c).Error
	})
}

// HasUnprovedLink reports whether a customer has yet to prove that their linked account at the shop is theirs.
func HasUnprovedLink(tx *store.Tx, customer int64) (bool, error) {
	return store.Exists(credentials(tx, customer).Where("link_unproved"))
}

// CanSignIn is HasCredentials for the credentials that work with this server's settings.
// A customer with an unproved link still needs their mailed code.
func (s *Service) CanSignIn(tx *store.Tx, customer int64) (bool, error) {
	proved := credentials(tx, customer).Where("NOT link_unproved")
	if s.config.PasswordsOff {
		return store.Exists(proved.Where("external_source = ?", s.Source()))
	}
	return store.Exists(proved.Where("(password_hash <> '' OR external_id IS NOT NULL)"))
}
