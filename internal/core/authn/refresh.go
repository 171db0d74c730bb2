package authn

import (
	"context"
	"time"

	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

const refreshTTL = 30 * 24 * time.Hour

var errRefresh = fault.New(fault.Unauthenticated, fault.RefreshFailed, "The refresh token is wrong, used or expired.")

// Pair is a customer token with the refresh token that renews it.
type Pair struct {
	Token, RefreshToken string
	Lifetime            time.Duration
	// MembershipUUID names the token's sole membership, if it has one.
	MembershipUUID *string
}

// IssuePair gives the calling customer new tokens, bound to a company
// unless it is 0. A caller who is bound stays bound, and to the same one.
func (s *Service) IssuePair(ctx context.Context, caller *Caller, company int64) (pair *Pair, err error) {
	err = s.WriteOwnAccount(ctx, caller, func(tx *store.Tx, now *store.Credential) error {
		_, chosen, err := checkSession(ctx, tx, caller.token, company)
		if err != nil {
			return err
		}
		origin := caller.token.tokenOrigin
		if company != 0 {
			origin.membership = chosen.ID
		}
		if origin.revokedAt == issuedUnknown {
			if origin.revokedAt, err = lastRevokedAt(ctx, tx, now.CustomerID); err != nil {
				return err
			}
		}
		pair, err = s.issuePair(tx, now, origin)
		return err
	})
	return pair, err
}

// Refresh exchanges a refresh token for a new pair for the same company. Anyone may call it.
func (s *Service) Refresh(ctx context.Context, refreshToken string) (pair *Pair, err error) {
	var old *store.RefreshToken
	find := func(tx *store.Tx) error {
		query := tx.Where("hash = ? AND expires_at > ?", HashSecret(refreshToken), s.store.Now().Unix())
		old, err = store.One[store.RefreshToken](query, errRefresh)
		return err
	}
	if err := s.store.Read(ctx, find); err != nil {
		return nil, err
	}
	if s.config.PasswordsOff && old.Deadline == 0 {
		return nil, errRefresh
	}
	err = s.store.WriteTx(ctx, store.Lock{Customer: old.CustomerID}, func(tx *store.Tx) error {
		if err := find(tx); err != nil {
			return err
		}
		if err := tx.Delete(old).Error; err != nil {
			return err
		}
		now, err := store.One[store.Credential](credentials(tx, old.CustomerID), errRefresh)
		if err == nil {
			pair, err = s.issuePair(tx, now, tokenOrigin{old.MembershipID, old.RevokedAt, old.Deadline})
		}
		return err
	})
	if fault.Is(err, fault.TokenRevoked) {
		return nil, errRefresh
	}
	return pair, err
}

func (s *Service) issuePair(tx *store.Tx, c *store.Credential, origin tokenOrigin) (*Pair, error) {
	t, signed, err := s.issue(tx.Context(), tx, c, origin)
	if err != nil {
		return nil, err
	}
	caller, _, err := checkSession(tx.Context(), tx, t, 0)
	if err != nil {
		return nil, err
	}
	secret, hash := NewSecret()
	row := store.RefreshToken{
		Hash:       hash,
		CustomerID: c.CustomerID,
		TokenID:    t.id,
		RevokedAt:  origin.revokedAt,
		Deadline:   origin.deadline,
		ExpiresAt:  origin.endsBy(tx.Now().Add(refreshTTL)).Unix(),
	}
	pair := &Pair{Token: signed, RefreshToken: secret, Lifetime: time.Until(t.expires).Round(time.Second)}
	if sole := caller.SoleMembership(); sole != nil {
		m, err := store.One[store.Membership](tx.Where("id = ?", sole.ID), errTokenRevoked)
		if err != nil {
			return nil, err
		}
		pair.MembershipUUID, row.MembershipID = &m.UUID, m.ID
	}
	return pair, tx.Create(&row).Error
}

// RevokeRefreshToken revokes one of the calling customer's refresh tokens. Any other value changes nothing.
func (s *Service) RevokeRefreshToken(ctx context.Context, caller *Caller, refreshToken string) error {
	return s.WriteOwnAccount(ctx, caller, func(tx *store.Tx, c *store.Credential) error {
		return tx.Where("hash = ? AND customer_id = ?", HashSecret(refreshToken), c.CustomerID).
			Delete(&store.RefreshToken{}).Error
	})
}

// RevokeRefreshTokens revokes all the calling customer's refresh tokens.
func (s *Service) RevokeRefreshTokens(ctx context.Context, caller *Caller) error {
	return s.WriteOwnAccount(ctx, caller, func(tx *store.Tx, c *store.Credential) error {
		return revokeRefreshTokens(tx, c.CustomerID)
	})
}

func revokeRefreshTokens(tx *store.Tx, customer int64) error {
	return tx.Where("customer_id = ?", customer).Delete(&store.RefreshToken{}).Error
}
