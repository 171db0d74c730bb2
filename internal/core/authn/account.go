package authn

import (
	"context"
	"crypto/rand"
	"database/sql"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/store"
)

// ShopSource begins the source of every link to a shop.
const ShopSource = "magento "

func isShop(source string) bool { return strings.HasPrefix(source, ShopSource) }

// accountState is what the database says of an account at the provider.
type accountState struct {
	// customer is 0 if nobody is linked to it.
	customer int64
	// signOut is the nonce of its last sign-out at the shop, or "".
	signOut string
	// misplaced marks one that is linked only under another URL of the shop.
	misplaced bool
}

func (s *Service) accountKey(subject string) string { return s.Source() + " " + subject }

func (s *Service) readAccount(ctx context.Context, subject string) (a accountState, err error) {
	const query = `SELECT customer_id, external_source AS source, '' AS value FROM credentials WHERE external_id = $1
UNION ALL SELECT 0, '', nonce FROM sign_outs WHERE account = $2`
	err = s.store.Query(ctx, query, []any{subject, s.accountKey(subject)}, func(rows *sql.Rows) error {
		var customer int64
		var source, value string
		err := rows.Scan(&customer, &source, &value)
		switch {
		case customer == 0:
			a.signOut = value
		case source == s.Source():
			a.customer = customer
		case isShop(source):
			a.misplaced = true
		}
		return err
	})
	return a, err
}

// identifyAccount asks the provider whose a token is, and asks again if that answer may be older than a sign-out.
// Each server goes by when it first saw the sign-out, so their clocks need not agree.
func (s *Service) identifyAccount(ctx context.Context, q Question) (who ExternalIdentity, a accountState, err error) {
	if who, err = s.askProvider(ctx, q); err != nil {
		return who, a, err
	}
	if a, err = s.readAccount(ctx, who.Subject); err != nil {
		return who, a, err
	}
	if a.signOut != "" {
		q.NotBefore = s.firstSeen(a.signOut)
	}
	if who.AskedAt.Before(q.NotBefore) {
		who, err = s.askProvider(ctx, q)
	}
	return who, a, err
}

func (s *Service) firstSeen(signOut string) time.Time {
	seen, ok := s.signOuts.Get(signOut)
	if !ok {
		seen = time.Now()
		s.signOuts.Put(signOut, seen, len(signOut))
	}
	return seen
}

// signOutTTL is longer than a provider keeps any answer.
const signOutTTL = 2 * time.Hour

// NoteSignOut makes every server ask the shop anew about an account's tokens, which the shop may just have revoked.
func (s *Service) NoteSignOut(ctx context.Context, a *Account) error {
	row := store.SignOut{Account: s.accountKey(a.subject), Nonce: rand.Text(), ExpiresAt: time.Now().Add(signOutTTL).Unix()}
	return s.store.ChangeAside(ctx, func(tx *store.Tx) error { return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error })
}
