// Package auth knows who is calling and what they hold: passwords, tokens and permission checks.
package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"time"

	"rolebook/internal/cache"
	"rolebook/internal/mail"
	"rolebook/internal/snapshot"
	"rolebook/internal/store"
	"rolebook/internal/throttle"
)

const (
	minSecretBytes    = 32
	signingKeySetting = "signing_key"
	// verifiedBudget holds about 130,000 tokens. One that is not in it is verified again.
	verifiedBudget = 40 << 20
)

// Config holds the settings of a deployment.
type Config struct {
	// Secret signs tokens. Without one, a random key kept in the database does.
	Secret   string
	TokenTTL time.Duration
	// AllowEscalation lets members hand out more than they hold, as Adobe does.
	AllowEscalation bool
	// Provider vouches for customers who signed in elsewhere. It may be nil.
	Provider Provider
}

// Check refuses a secret that could be guessed.
func (c Config) Check() error {
	if c.Secret != "" && len(c.Secret) < minSecretBytes {
		return fmt.Errorf("--jwt-secret must have at least %d bytes: make one with `openssl rand -hex 32`", minSecretBytes)
	}
	return nil
}

// Service authenticates callers.
type Service struct {
	config    Config
	store     *store.Store
	mail      *mail.Mailer
	snapshots *snapshot.Cache
	key       []byte
	verified  *cache.Cache[[sha256.Size]byte, *token]
	hasher    *hasher

	failedSignIns, resetsByClient, resetsByEmail *throttle.Limiter
}

// New returns a service on an open store. The mailer may be nil for callers that cause no mail.
func New(ctx context.Context, st *store.Store, mailer *mail.Mailer, config Config) (*Service, error) {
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
	return &Service{
		config: config, store: st, mail: mailer, key: []byte(key),
		snapshots:      snapshot.NewCache(),
		verified:       cache.New[[sha256.Size]byte, *token](verifiedBudget),
		hasher:         newHasher(),
		failedSignIns:  throttle.New(60, 2*time.Second),
		resetsByClient: throttle.New(30, 10*time.Second),
		resetsByEmail:  throttle.New(5, 10*time.Minute),
	}, nil
}

// RotateKey replaces the signing key kept in the database. Servers read it when they start.
func (s *Service) RotateKey(ctx context.Context) error {
	return s.store.Change(ctx, 0, func(tx *store.Tx) error {
		return tx.SetSetting(signingKeySetting, newSigningKey())
	})
}

func newSigningKey() string { return rand.Text() + rand.Text() }
