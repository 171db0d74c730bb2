// Package authn says who is calling: passwords, tokens and sessions. Package authz says what they may do.
package authn

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"rolebook/internal/core/mail"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

const (
	minSecretBytes = 32
	// verifiedBudget holds about 130,000 tokens. One that is not in it is verified again.
	verifiedBudget = 34 << 20
)

// Config holds the settings of a deployment.
type Config struct {
	// Secret signs tokens. Without one, a random key kept in the database does.
	Secret   string
	TokenTTL time.Duration
	// HashCost is that of new password hashes. The zero value is the recommended cost.
	HashCost HashCost
	// PasswordsOff leaves signing in to the Provider, so that it alone decides who gets in.
	PasswordsOff bool
	// Provider verifies the tokens of customers who signed in elsewhere. It may be nil.
	Provider Provider
}

// Check refuses a secret that could be guessed, and settings under which nobody could sign in.
func (c Config) Check() error {
	if c.Secret != "" && len(c.Secret) < minSecretBytes {
		return fmt.Errorf("--jwt-secret must have at least %d bytes: make one with `openssl rand -hex 32`", minSecretBytes)
	}
	if c.PasswordsOff && c.Provider == nil {
		return errors.New("with --passwords=off nobody could sign in: add --magento-url or --jwks-url")
	}
	return nil
}

// Service authenticates callers.
type Service struct {
	config    Config
	store     *store.Store
	mails     *mail.Queue
	snapshots *snapshot.Cache
	key       atomic.Pointer[signingKey]
	verified  *cache.Cache[[sha256.Size]byte, *token]
	// noted has the ids that this server has put into recent_tokens.
	noted *cache.Cache[string, bool]
	// signOuts has when this server first saw each sign-out at the shop.
	signOuts *cache.Cache[string, time.Time]
	hasher   *hasher
	confirm  Confirmer

	integrations     store.Cache[string, integrationRow]
	integrationQuery store.SharedQuery[integrationRow]

	failedSignIns, resetsByClient, resetsByEmail *throttle.Limiter
	// unstoredFailures counts a client's failed sign-ins to an account while the database takes no writes.
	unstoredFailures *throttle.Limiter
}

// New returns a service on an open store.
func New(
	ctx context.Context, st *store.Store, snapshots *snapshot.Cache, queue *mail.Queue, config Config,
) (*Service, error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	key := config.Secret
	if key == "" {
		var err error
		if key, err = st.EnsureSetting(ctx, signingKeySetting, newSigningKey()); err != nil {
			return nil, err
		}
	}
	s := &Service{
		config: config, store: st, mails: queue,
		snapshots:        snapshots,
		verified:         cache.New[[sha256.Size]byte, *token](verifiedBudget),
		noted:            cache.New[string, bool](4 << 20),
		signOuts:         cache.New[string, time.Time](4 << 20),
		hasher:           newHasher(config.HashCost),
		integrations:     store.NewCache[string, integrationRow](st, 1<<20),
		integrationQuery: store.NewSharedQuery(st, integrationSQL, scanIntegration),
		failedSignIns:    throttle.New(60, 2*time.Second),
		resetsByClient:   throttle.New(30, 10*time.Second),
		resetsByEmail:    throttle.New(5, 10*time.Minute),
		unstoredFailures: throttle.New(maxFailuresPerClient, lockTime),
	}
	queue.Handle(mail.Reset, composeReset)
	s.key.Store(&signingKey{secret: key})
	return s, nil
}
