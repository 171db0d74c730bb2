// Package cache is a least-recently-used cache bounded in bytes.
package cache

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// overhead is about what the list and the map spend on one entry.
const overhead = 160

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries *simplelru.LRU[K, entry[V]]
	used    int
	budget  int
}

type entry[V any] struct {
	value V
	bytes int
}

// New returns a cache that holds at most budget bytes.
func New[K comparable, V any](budget int) *Cache[K, V] {
	c := &Cache[K, V]{budget: budget}
	// NewLRU fails only for a size below 1.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, e entry[V]) { c.used -= e.bytes })
	return c
}

// Get returns the value stored under key.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.entries.Get(key)
	return e.value, ok
}

// Put stores a value that, with its key, takes up about this many bytes.
func (c *Cache[K, V]) Put(key K, value V, bytes int) {
	bytes += overhead
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
	if bytes > c.budget {
		return
	}
	for c.used += bytes; c.used > c.budget; {
		c.entries.RemoveOldest()
	}
	c.entries.Add(key, entry[V]{value, bytes})
}
