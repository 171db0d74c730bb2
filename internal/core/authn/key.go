package authn

import (
	"context"
	"crypto/rand"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

const signingKeySetting = "signing_key"

// signingKey is the key as of a revision of the tree. Replacing it changes that
// revision, which every request reads anyway, so all servers notice at once.
type signingKey struct {
	secret, treeRevision string
}

func newSigningKey() string { return rand.Text() + rand.Text() }

// RotateKey replaces the signing key kept in the database, which ends every customer token.
func (s *Service) RotateKey(ctx context.Context, caller *Caller) error {
	return s.store.ExclusiveTx(ctx, func(tx *store.Tx) error {
		return rotateKey(tx, caller)
	})
}

// RevokeEverything is RotateKey for a database that has been restored, and has forgotten what was revoked since.
// It also ends refresh tokens, reset codes, and the tokens that a provider or --jwt-secret has signed.
// It skips the ids that may have been given out since, so that none names two things.
func (s *Service) RevokeEverything(ctx context.Context, caller *Caller) error {
	return s.store.ExclusiveTx(ctx, func(tx *store.Tx) error {
		for _, statement := range []clause.Expr{
			gorm.Expr("UPDATE credentials SET token_epoch = ?", nextEpoch(s.store.Now())), gorm.Expr("DELETE FROM refresh_tokens"), gorm.Expr("DELETE FROM reset_codes"),
		} {
			if err := tx.Exec("?", statement).Error; err != nil {
				return err
			}
		}
		if err := tx.SkipIDs(); err != nil {
			return err
		}
		return rotateKey(tx, caller)
	})
}

func rotateKey(tx *store.Tx, caller *Caller) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	if err := tx.SetSetting(signingKeySetting, newSigningKey()); err != nil {
		return err
	}
	return event.Record(tx, caller, event.Event{Type: event.KeyRotated})
}

// loadKey returns the key that is in force now, and remembers it for verify.
func (s *Service) loadKey(ctx context.Context, q store.Querier) (string, error) {
	if s.config.Secret != "" {
		return s.config.Secret, nil
	}
	var key signingKey
	const query = "SELECT (SELECT value FROM settings WHERE name = $1), " + store.TreeRevisionSQL
	err := q.Query(ctx, query, []any{signingKeySetting}, store.Into(&key.secret, &key.treeRevision))
	if err != nil {
		return "", err
	}
	s.key.Store(&key)
	return key.secret, nil
}

// confirmKey refuses a caller whose token was verified with a key that has been replaced.
func (s *Service) confirmKey(ctx context.Context, caller *Caller) (err error) {
	if caller.token.external || s.config.Secret != "" {
		return nil
	}
	key := *s.key.Load()
	if key.treeRevision != caller.treeRevision || key.secret != caller.token.key {
		if key.secret, err = s.loadKey(ctx, s.store); err != nil {
			return err
		}
	}
	if key.secret != caller.token.key {
		return errTokenInvalid
	}
	return nil
}
