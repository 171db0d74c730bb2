// Package throttle limits how often each of many keys may do something, in bounded memory.
package throttle

import (
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"rolebook/internal/lib/cache"
)

const (
	budget      = 4 << 20
	bucketBytes = 96
)

// Limiter gives each key a bucket of tokens that refills at a steady rate.
type Limiter struct {
	mu      sync.Mutex
	buckets *cache.Cache[string, *rate.Limiter]
	burst   int
	every   time.Duration
}

// New allows each key burst tokens at once, and one more each time that every has passed.
func New(burst int, every time.Duration) *Limiter {
	return &Limiter{buckets: cache.New[string, *rate.Limiter](budget), burst: burst, every: every}
}

// Spent reports whether the key has no token left. It takes none.
func (l *Limiter) Spent(key string) bool {
	bucket, ok := l.buckets.Get(key)
	return ok && bucket.Tokens() < 1
}

// Take takes a token, and reports whether there was one.
func (l *Limiter) Take(key string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	bucket, ok := l.buckets.Get(key)
	if !ok {
		bucket = rate.NewLimiter(rate.Every(l.every), l.burst)
		l.buckets.Put(key, bucket, bucketBytes+len(key))
	}
	return bucket.Allow()
}

// Client is the key for an address. One IPv6 client usually has a whole /64.
func Client(addr netip.Addr) string {
	if addr.Is6() {
		return netip.PrefixFrom(addr, 64).Masked().String()
	}
	return addr.String()
}
