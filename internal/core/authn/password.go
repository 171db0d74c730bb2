package authn

import (
	"context"
	"net/netip"
	"strings"
	"unicode"
	"unicode/utf8"

	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// PasswordHash is a password that meets the rules, ready to be stored.
type PasswordHash string

// Passwords reports whether Rolebook's own passwords are in use.
func (s *Service) Passwords() bool { return !s.config.PasswordsOff }

func (s *Service) requirePasswords() error {
	if s.config.PasswordsOff {
		return fault.New(fault.Invalid, fault.PasswordsOff, "Passwords are turned off here. Sign in at the shop.")
	}
	return nil
}

// HashPassword checks a new password and hashes it. Call it before a change: it is slow on purpose.
func (s *Service) HashPassword(ctx context.Context, password string) (PasswordHash, error) {
	if err := s.requirePasswords(); err != nil {
		return "", err
	}
	if err := CheckStrength(password); err != nil {
		return "", err
	}
	hash, err := s.hasher.hash(ctx, password)
	return PasswordHash(hash), err
}

// CheckStrength refuses a password that is too weak or too long.
func CheckStrength(password string) error {
	other := func(r rune) bool { return !unicode.IsLower(r) && !unicode.IsUpper(r) && !unicode.IsDigit(r) }
	classes := 0
	for _, class := range []func(rune) bool{unicode.IsLower, unicode.IsUpper, unicode.IsDigit, other} {
		if strings.ContainsFunc(password, class) {
			classes++
		}
	}
	if n := utf8.RuneCountInString(password); n > 256 || n < 8 || (n < 12 && classes < 3) {
		return fault.New(fault.Invalid, fault.WeakPassword, "The password must have 12 to 256 characters, "+
			"or at least 8 that mix three of: lower case, upper case, digits, other characters.")
	}
	return nil
}

// ChangePassword sets the calling customer's password and revokes all their tokens.
// A wrong current password counts as a failed sign-in.
func (s *Service) ChangePassword(ctx context.Context, caller *Caller, current, next string, client netip.Addr) error {
	if err := caller.RequireCustomer(); err != nil {
		return err
	}
	if current == "" {
		return errBlank("currentPassword")
	}
	proven, err := s.checkPassword(ctx, caller.Customer.Email, current, client)
	if fault.Is(err, fault.SignInFailed) {
		return fault.New(fault.Unauthenticated, fault.WrongPassword, "Invalid login or password.")
	} else if err != nil {
		return err
	}
	hash, err := s.HashPassword(ctx, next)
	if err != nil {
		return err
	}
	return s.WriteOwnAccount(ctx, caller, func(tx *store.Tx, now *store.Credential) error {
		if now.PasswordHash != proven.PasswordHash {
			return errTokenRevoked
		}
		return SetPassword(tx, caller, caller.Customer.ID, hash)
	})
}

// HasPassword reports whether this is the customer's password, and counts no failure. It is for start-up checks.
func (s *Service) HasPassword(ctx context.Context, email, password string) (bool, error) {
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return false, err
	}
	return s.hasher.matches(ctx, password, c.PasswordHash)
}

// WriteOwnAccount runs fn with the calling customer locked, if their token is still valid.
func (s *Service) WriteOwnAccount(
	ctx context.Context, caller *Caller, fn func(*store.Tx, *store.Credential) error,
) error {
	if err := caller.RequireProvedCustomer(); err != nil {
		return err
	}
	return s.writeAccount(ctx, caller, fn)
}

// writeAccount is WriteOwnAccount for what even an unproved link allows.
func (s *Service) writeAccount(ctx context.Context, caller *Caller, fn func(*store.Tx, *store.Credential) error) error {
	if err := caller.RequireCustomer(); err != nil {
		return err
	}
	return s.store.WriteTx(ctx, store.Lock{Customer: caller.Customer.ID}, func(tx *store.Tx) error {
		if _, _, err := checkSession(ctx, tx, caller.token, 0); err != nil {
			return err
		}
		now, err := store.One[store.Credential](credentials(tx, caller.Customer.ID), errTokenRevoked)
		if err != nil {
			return err
		}
		return fn(tx, now)
	})
}

// HashOptionalPassword is HashPassword, and gives "" for nil.
func (s *Service) HashOptionalPassword(ctx context.Context, password *string) (PasswordHash, error) {
	if password == nil {
		return "", nil
	}
	return s.HashPassword(ctx, *password)
}
