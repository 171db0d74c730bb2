package authn

import (
	"context"
	"crypto/rand"
	"database/sql"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// ShopSource begins the source of every link to a shop.
const ShopSource = "magento "

func isShop(source string) bool { return strings.HasPrefix(source, ShopSource) }

// accountState is what the database says of an account at the provider.
type accountState struct {
	// customer is 0 if nobody is linked to it.
	customer int64
	email    string
	// signOut is the nonce of its last sign-out at the shop, or "".
	signOut string
	// misplaced marks one that is linked only under another URL of the shop.
	misplaced bool
}

func (s *Service) accountKey(subject string) string { return s.Source() + " " + subject }

func (s *Service) readAccount(ctx context.Context, subject string) (a accountState, err error) {
	const query = `SELECT customer_id, external_source AS source, external_email AS value FROM credentials WHERE external_id = $1
UNION ALL SELECT 0, '', nonce FROM sign_outs WHERE account = $2`
	err = s.store.Query(ctx, query, []any{subject, s.accountKey(subject)}, func(rows *sql.Rows) error {
		var customer int64
		var source, value string
		err := rows.Scan(&customer, &source, &value)
		switch {
		case customer == 0:
			a.signOut = value
		case source == s.Source():
			a.customer, a.email = customer, value
		case isShop(source):
			a.misplaced = true
		}
		return err
	})
	return a, err
}

// identifyAccount asks the provider whose a token is, and asks again if that answer may be older than a sign-out.
// Each server goes by when it first saw the sign-out, so their clocks need not agree.
func (s *Service) identifyAccount(
	ctx context.Context, q IdentifyRequest,
) (who ExternalIdentity, a accountState, err error) {
	began := time.Now()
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
		if who, err = s.askProvider(ctx, q); err != nil {
			return who, a, err
		}
	}
	// A kept answer may be older than the address that another server has stored.
	if a.customer != 0 && a.email != accountEmail(who) && (a.email == "" || !who.AskedAt.Before(began)) {
		// A database that takes no writes still answers reads, and a later request tries again.
		_ = s.store.WriteTx(ctx, store.Lock{Customer: a.customer}, func(tx *store.Tx) error {
			return s.saveAccountEmail(tx, a.customer, who)
		})
	}
	return who, a, nil
}

// accountEmail is "" unless the provider is a shop that has given a proper address.
func accountEmail(who ExternalIdentity) string {
	if who.Email == "" {
		return ""
	}
	email, _ := text.Email(who.Email)
	return email
}

// saveAccountEmail notes the address of the account to which a locked customer is linked.
func (s *Service) saveAccountEmail(tx *store.Tx, customer int64, who ExternalIdentity) error {
	linked := credentials(tx, customer).Where("external_source = ? AND external_id = ?", s.Source(), who.Subject)
	c, err := store.One[store.Credential](linked, nil)
	email := accountEmail(who)
	if c == nil || c.ExternalEmail == email {
		return err
	}
	if err := credentials(tx, customer).Update("external_email", email).Error; err != nil {
		return err
	}
	return recordAccountChange(tx, nil, customer, event.Change{Field: "account_email", From: c.ExternalEmail, To: email})
}

func (s *Service) firstSeen(signOut string) time.Time {
	seen, ok := s.signOuts.Get(signOut)
	if !ok {
		seen = time.Now()
		s.signOuts.Put(signOut, seen, len(signOut))
	}
	return seen
}

// signOutTTL is longer than Rolebook remembers that a provider has accepted a token.
const signOutTTL = 2 * time.Hour

// NoteSignOut makes every server ask the shop anew about an account's tokens, which the shop may just have revoked.
func (s *Service) NoteSignOut(ctx context.Context, a *ProviderAccount) error {
	row := store.SignOut{
		Account:   s.accountKey(a.Subject),
		Nonce:     rand.Text(),
		ExpiresAt: time.Now().Add(signOutTTL).Unix(),
	}
	return s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
		return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error
	})
}
