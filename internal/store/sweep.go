package store

import (
	"context"
	"time"
)

// Sweep removes the tokens and codes that have expired. They are refused before
// that too, so this only frees space. It works in batches, to keep changes short.
func (s *Store) Sweep(ctx context.Context, now time.Time) error {
	const batch = 1000
	keys := map[string]string{"revoked_tokens": "id", "refresh_tokens": "hash", "reset_codes": "customer_id", "invitations": "hash"}
	for table, key := range keys {
		for removed := int64(batch); removed == batch && ctx.Err() == nil; {
			err := s.commit(ctx, short, func(tx *Tx) error {
				expired := tx.Table(table).Select(key).Where("expires_at <= ?", now.Unix()).Limit(batch)
				result := tx.Exec("DELETE FROM "+table+" WHERE expires_at <= ? AND "+key+" IN (?)", now.Unix(), expired)
				removed = result.RowsAffected
				return result.Error
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}
