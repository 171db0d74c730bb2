package cache

import "testing"

func TestTheLeastRecentlyUsedLeaveWhenBytesRunOut(t *testing.T) {
	const size = 1000 - overhead
	c := New[string, int](3000)
	c.Put("a", 1, size)
	c.Put("b", 1, size)
	c.Put("b", 2, size)
	c.Put("c", 1, size)
	c.Get("a")
	c.Put("d", 1, size)
	c.Put("too large", 1, 3000)
	for key, want := range map[string]bool{"a": true, "b": false, "c": true, "d": true, "too large": false} {
		if _, got := c.Get(key); got != want {
			t.Errorf("%s is there: %v, want %v", key, got, want)
		}
	}
	if c.used != 3000 {
		t.Errorf("%d bytes are counted, want 3000", c.used)
	}
}
