package store

import (
	"context"
	"time"
)

// Sweep removes the tokens, reset codes and leases that have expired.
// They are refused before that too, so this only frees space.
func (s *Store) Sweep(ctx context.Context, now time.Time) error {
	for table, key := range map[string]string{
		"revoked_tokens": "id", "recent_tokens": "id", "refresh_tokens": "hash", "reset_codes": "customer_id", "sign_outs": "account",
		"leases": "subject", "sign_in_failures": "customer_id",
	} {
		if err := s.DeleteInBatches(ctx, table, key, "expires_at <= ?", now.Unix()); err != nil {
			return err
		}
	}
	return nil
}

// DeleteInBatches removes the rows that meet a condition, in changes short enough to delay no request.
func (s *Store) DeleteInBatches(ctx context.Context, table, key, condition string, args ...any) error {
	const batch = 1000
	for ctx.Err() == nil {
		// Looking is a read, so that a large table with nothing to remove holds up no change.
		var keys []any
		err := s.ReadLong(ctx, func(tx *Tx) error {
			return tx.Table(table).Where(condition, args...).Limit(batch).Pluck(key, &keys).Error
		})
		if err == nil && len(keys) > 0 {
			err = s.commit(ctx, write, nil, func(tx *Tx) error {
				return tx.Exec("DELETE FROM "+table+" WHERE "+key+" IN ? AND "+condition, append([]any{keys}, args...)...).Error
			})
		}
		if err != nil {
			return err
		}
		if len(keys) < batch {
			return nil
		}
	}
	return nil
}
