// Package cache is a cache bounded in bytes, from which what has not been used for long leaves first.
package cache

import (
	"math"
	"sync"
)

const (
	// overhead is about what the map spends on one entry.
	overhead = 100
	// samples is how many entries compete for eviction. An exact order would take a linked list, which is slow for the garbage collector.
	samples = 16
)

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu           sync.Mutex
	entries      map[K]entry[V]
	used, budget int
	clock        int64
}

type entry[V any] struct {
	value   V
	bytes   int
	lastUse int64
}

// New returns a cache that holds at most budget bytes.
func New[K comparable, V any](budget int) *Cache[K, V] {
	return &Cache[K, V]{entries: map[K]entry[V]{}, budget: budget}
}

// Get returns the value stored under key.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.entries[key]
	if ok {
		c.store(key, e)
	}
	return e.value, ok
}

// Put stores a value that, with its key, takes up about this many bytes.
func (c *Cache[K, V]) Put(key K, value V, bytes int) {
	bytes += overhead
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(key)
	if bytes > c.budget {
		return
	}
	for c.used += bytes; c.used > c.budget; {
		c.remove(c.oldestOfSome())
	}
	c.store(key, entry[V]{value: value, bytes: bytes})
}

func (c *Cache[K, V]) store(key K, e entry[V]) {
	c.clock++
	e.lastUse = c.clock
	c.entries[key] = e
}

func (c *Cache[K, V]) remove(key K) {
	c.used -= c.entries[key].bytes
	delete(c.entries, key)
}

// oldestOfSome relies on a map's range starting at a random place.
func (c *Cache[K, V]) oldestOfSome() (oldest K) {
	lastUse, seen := int64(math.MaxInt64), 0
	for key, e := range c.entries {
		if e.lastUse < lastUse {
			oldest, lastUse = key, e.lastUse
		}
		if seen++; seen == samples {
			break
		}
	}
	return oldest
}
