package authn

import (
	"context"

	"rolebook/internal/lib/locale"
	"rolebook/internal/store"
)

// rememberLanguage stores the language of a customer's request, for their mail, if it is not the one that is stored.
func (s *Service) rememberLanguage(ctx context.Context, customer int64, stored locale.Tag) {
	if used := locale.Of(ctx); used == "" || used == stored {
		return
	}
	// A database that takes no writes still answers reads, and a later request tries again.
	_ = s.store.WriteTx(ctx, store.Lock{Customer: customer}, func(tx *store.Tx) error { return SetLanguage(tx, customer) })
}

// SetLanguage stores the language of the request that a locked customer is making, if it has one.
func SetLanguage(tx *store.Tx, customer int64) error {
	if tx.Locale == "" {
		return nil
	}
	return credentials(tx, customer).Update("locale", string(tx.Locale)).Error
}
