package authn

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/store"
)

// expirySkew keeps a token revoked while another clock may not have reached its expiry.
const expirySkew = time.Hour

// SignOut revokes all the calling customer's tokens, or only the one that they called with and its refresh token.
func (s *Service) SignOut(ctx context.Context, caller *Caller, currentOnly bool) error {
	currentOnly = currentOnly || caller.LinkUnproved // The other tokens may be the true owner's.
	return s.writeAccount(ctx, caller, func(tx *store.Tx, _ *store.Credential) error {
		if t := caller.token; currentOnly || t.external {
			var revoked []store.RevokedToken
			for _, id := range t.ids() {
				revoked = append(revoked, store.RevokedToken{ID: id, ExpiresAt: t.expires.Add(expirySkew).Unix()})
			}
			if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&revoked).Error; err != nil {
				return err
			}
		}
		if currentOnly {
			return tx.Where("customer_id = ? AND token_id = ?", caller.Customer.ID, caller.token.id).
				Delete(&store.RefreshToken{}).Error
		}
		// A provider's next token may say that it is from before now. Those that say so and were in use are revoked by id.
		err := tx.Exec(
			"INSERT INTO revoked_tokens (id, expires_at) SELECT id, expires_at FROM recent_tokens WHERE customer_id = ? ON CONFLICT DO NOTHING",
			caller.Customer.ID,
		).Error
		if err != nil {
			return err
		}
		return revokeBefore(tx, caller.Customer.ID, time.Now().Add(-s.backdating()))
	})
}

func (s *Service) backdating() time.Duration {
	if s.config.Provider == nil {
		return 0
	}
	return s.config.Provider.Backdating()
}

// noteIfRecent remembers an external token that is too new for a sign-out to end it by its iat.
func (s *Service) noteIfRecent(ctx context.Context, t *token) {
	if _, noted := s.noted.Get(t.id); noted || s.backdating() == 0 ||
		time.Since(time.UnixMilli(t.epoch)) > s.backdating()+time.Second {
		return
	}
	err := s.store.WriteTx(ctx, store.Lock{Customer: t.customer}, func(tx *store.Tx) error {
		var rows []store.RecentToken
		for _, id := range t.ids() {
			rows = append(rows, store.RecentToken{ID: id, CustomerID: t.customer, ExpiresAt: t.expires.Add(expirySkew).Unix()})
		}
		return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&rows).Error
	})
	if err == nil { // A database that takes no writes still answers reads, and the next request tries again.
		s.noted.Put(t.id, true, len(t.id))
	}
}

// ids returns what a sign-out must revoke to end this one token.
func (t *token) ids() []string { return slices.Compact([]string{t.id, cmp.Or(t.twin, t.id)}) }
