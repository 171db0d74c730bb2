package authn

import (
	"context"
	"fmt"
	"time"

	"rolebook/internal/store"
)

// Wrong passwords lock an account for the client that sent them, so that a stranger cannot lock
// its owner out. A higher limit for the account stops guessing from many addresses.
// The counts are in the database, so that all servers share them.
const (
	maxFailuresPerClient  = 10
	maxFailuresPerAccount = 100
	// lockTime is how long after a client's last failure its failures count.
	lockTime = 10 * time.Minute
)

// admits counts a sign-in to an account,
// and reports whether the password is right and the account is open to this client.
func (s *Service) admits(ctx context.Context, customer int64, client string, matches bool) (bool, error) {
	client = HashSecret(client) // An address says where a person is, and need not be kept.
	var failures struct{ OfClient, OfAccount int }
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Raw(`SELECT COALESCE(SUM(failures) FILTER (WHERE client = ?), 0) AS of_client, COALESCE(SUM(failures), 0) AS of_account
			FROM sign_in_failures WHERE customer_id = ? AND expires_at > ?`, client, customer, tx.Now().Unix()).
			Scan(&failures).
			Error
	})
	key := fmt.Sprint(customer, " ", client)
	switch {
	case err != nil, customer == 0:
		return false, err
	case failures.OfClient >= maxFailuresPerClient,
		failures.OfAccount >= maxFailuresPerAccount,
		s.unstoredFailures.Spent(key):
		return false, nil
	case matches && failures.OfClient == 0:
		return true, nil
	}
	// Reporting an error here would tell who has an account.
	if err := s.countAttempt(ctx, customer, client, matches); err != nil && !matches {
		s.unstoredFailures.Take(key)
	}
	return matches, nil
}

func (s *Service) countAttempt(ctx context.Context, customer int64, client string, success bool) error {
	return s.store.WriteTx(ctx, store.Lock{Customer: customer}, func(tx *store.Tx) error {
		err := tx.Exec("DELETE FROM sign_in_failures WHERE customer_id = ? AND (expires_at <= ? OR (client = ? AND ?))",
			customer, tx.Now().Unix(), client, success).Error
		if err != nil {
			return err
		}
		if success {
			return nil
		}
		return tx.Exec(`INSERT INTO sign_in_failures (customer_id, client, failures, expires_at) VALUES (?, ?, 1, ?)
			ON CONFLICT (customer_id, client) DO UPDATE SET failures = sign_in_failures.failures + 1, expires_at = excluded.expires_at`,
			customer, client, tx.Now().Add(lockTime).Unix()).Error
	})
}

func unlock(tx *store.Tx, customer int64) error {
	return tx.Exec("DELETE FROM sign_in_failures WHERE customer_id = ?", customer).Error
}
