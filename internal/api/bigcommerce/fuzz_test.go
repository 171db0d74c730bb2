package bigcommerce

import (
	"slices"
	"testing"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
)

func FuzzWindow(f *testing.F) {
	roles := []*core.Role{{ID: 2}, {ID: 3}, {ID: 7}, {ID: 9}}
	f.Add(encodeCursor(2), encodeCursor(9), 1, 2, 1)
	f.Add("", "cm9sZTotMQ==", 1<<62, 0, 300)
	f.Add(encodeCursor(1<<63-1), encodeCursor(0), 0, -1, 0)
	f.Fuzz(func(t *testing.T, after, before string, offset, first, last int) {
		c, err := window{after: &after, before: &before, offset: &offset, first: &first, last: &last}.cut(roles)
		if err != nil {
			if fault.From(err).Kind != fault.Invalid {
				t.Error(err)
			}
			return
		}
		low, _ := decodeCursor(after)
		high, _ := decodeCursor(before)
		between := slices.DeleteFunc(slices.Clone(roles), func(r *core.Role) bool { return r.ID <= low || (before != "" && r.ID >= high) })
		if want := min(max(len(between)-offset, 0), first, last); len(c.Edges) != want {
			t.Errorf("%d edges, not %d", len(c.Edges), want)
		}
		for _, edge := range c.Edges {
			if id, _ := decodeCursor(edge.Cursor); id != edge.Node.Role.ID || id <= low || (before != "" && id >= high) {
				t.Errorf("role %d is outside the window", edge.Node.Role.ID)
			}
		}
	})
}
