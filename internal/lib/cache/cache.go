// Package cache is otter, bounded by sizes in bytes that the caller estimates.
package cache

import "github.com/maypok86/otter/v2"

// overhead is about how many bytes the cache itself spends on one entry.
const overhead = 100

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct{ entries entries[K, V] }

// entries keeps otter's type out of Cache. Go compiles a generic type again in each package that can see it,
// and otter's is so large that a first build would take three times as long.
type entries[K comparable, V any] interface {
	GetIfPresent(key K) (entry[V], bool)
	Set(key K, e entry[V]) (entry[V], bool)
}

type entry[V any] struct {
	value V
	bytes uint32
}

// New returns a cache that holds at most maxBytes.
func New[K comparable, V any](maxBytes uint64) *Cache[K, V] {
	return &Cache[K, V]{otter.Must(&otter.Options[K, entry[V]]{
		MaximumWeight: maxBytes,
		Weigher:       func(_ K, e entry[V]) uint32 { return e.bytes },
		Executor:      func(evict func()) { evict() }, // In the background, eviction could fall behind a flood.
	})}
}

// Get returns the value stored under key.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	e, found := c.entries.GetIfPresent(key)
	return e.value, found
}

// Put stores a value that, with its key, takes up about this many bytes.
func (c *Cache[K, V]) Put(key K, value V, bytes int) {
	c.entries.Set(key, entry[V]{value, uint32(bytes + overhead)}) //nolint:gosec // No entry has gigabytes.
}
