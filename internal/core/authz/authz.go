// Package authz says what a caller may do. MemberAccess.Check answers every permission check,
// and Access.RequireHolds is the rule that nobody hands out more than they hold.
package authz

import (
	"rolebook/internal/core/authn"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/cache"
	"rolebook/internal/store"
)

// Config holds the settings of a deployment.
type Config struct {
	// AllowEscalation lets members hand out more than they hold, as Adobe does.
	AllowEscalation bool
	// MembersOnly refuses the orders of guests and of ordinary customers at the shop.
	MembersOnly bool
}

// Service finds out what callers and members hold.
type Service struct {
	config    Config
	store     *store.Store
	snapshots *snapshot.Cache
	authn     *authn.Service
	// lastHolders has who had an email when it was last asked about.
	// It is a hint, which counts only if their session still has that email.
	lastHolders *cache.Cache[string, int64]
	// owners has the company of each row that a global caller has named lately.
	owners store.Cache[rowKey, int64]
}

// New returns a service on an open store.
func New(st *store.Store, snapshots *snapshot.Cache, authnService *authn.Service, config Config) *Service {
	return &Service{
		config:      config,
		store:       st,
		snapshots:   snapshots,
		authn:       authnService,
		lastHolders: cache.New[string, int64](24 << 20),
		owners:      store.NewCache[rowKey, int64](st, 8<<20),
	}
}
