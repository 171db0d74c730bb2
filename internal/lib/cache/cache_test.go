package cache

import "testing"

func TestACacheKeepsToItsBytes(t *testing.T) {
	c := New[int, int](3000)
	for key := range 100 {
		c.Put(key, key, 1000-overhead)
	}
	c.Put(100, 100, 3000)
	kept := 0
	for key := range 101 {
		if value, found := c.Get(key); found && value == key {
			kept++
		}
	}
	if _, tooLarge := c.Get(100); kept == 0 || kept > 3 || tooLarge {
		t.Errorf("%d entries are kept, and the large one: %t", kept, tooLarge)
	}
}
