package e2e

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"rolebook/internal/test/rig"
)

// writers create and edit roles until they are stopped, and remember what was acknowledged.
type writers struct {
	next, acknowledged, refused atomic.Int64
	stopping                    atomic.Bool
	running                     sync.WaitGroup

	mu sync.Mutex
	// versions holds, for each name, the least version that the role must have.
	versions map[string]int
	// surprises are replies that are neither success nor 503.
	surprises []string
}

// A role's name says what it allows at each version, so that half a change would show.
func writtenGrants(name string, version int) []string {
	n := len(name) + version*7 + int(name[len(name)-1])
	return withAncestors(builtin.Nodes()[n%34].ID, builtin.Nodes()[n*5%34].ID, []string{credit, placeOrder}[version%2])
}

func (ws *writers) start(c rig.Client) {
	ws.stopping.Store(false)
	for range 4 {
		ws.running.Go(func() {
			for !ws.stopping.Load() {
				name := fmt.Sprint("Written ", ws.next.Add(1))
				created, ok := ws.send(c, "POST", rolePath, name, 1)
				if ok {
					ws.send(c, "PUT", rig.Path(rolePath, "/", created.At("id")), name, 2)
				}
			}
		})
	}
}

func (ws *writers) send(c rig.Client, method, path, name string, version int) (rig.Reply, bool) {
	reply, err := c.Try(method, path+"?fields=id", rig.Fill(`{"role": {"role_name": %s, "company_id": 1, "permissions": %s}}`,
		name+strings.Repeat("!", version-1), restPermissions(writtenGrants(name, version))))
	ws.mu.Lock()
	defer ws.mu.Unlock()
	switch {
	case err != nil, reply.Status == 503:
		ws.refused.Add(1)
	case reply.Status == 200:
		if ws.versions == nil {
			ws.versions = map[string]int{}
		}
		ws.versions[name] = version
		ws.acknowledged.Add(1)
	default:
		ws.surprises = append(ws.surprises, fmt.Sprint(reply.Status, reply.Body))
	}
	return reply, err == nil && reply.Status == 200
}

// await waits until the counter has grown by n.
func await(t *testing.T, counter *atomic.Int64, n int64) {
	t.Helper()
	goal := counter.Load() + n
	rig.Eventually(t, "the writers", func() bool { return counter.Load() >= goal })
}

func (ws *writers) stop() {
	ws.stopping.Store(true)
	ws.running.Wait()
}

// verify asserts that every role is whole, with its history, and that the wanted versions are there.
func (ws *writers) verify(t *testing.T, w *world, want map[string]int) {
	t.Helper()
	equal(t, ws.surprises, nil)
	type stored struct {
		Name        string `json:"role_name"`
		Permissions []map[string]string
		Extension   struct{ Version int } `json:"extension_attributes"`
	}
	reply := w.office.Get(rolePath, "?fields=items[role_name,extension_attributes,permissions[resource_id,permission]]", where("role_name", "like", "written%"))
	found, changes := map[string]int{}, 2 // The demo's own.
	for _, r := range unmarshal[[]stored](t, reply.OK().At("items")) {
		name, version := strings.TrimSuffix(r.Name, "!"), r.Extension.Version
		equal(t, r.Name, name+strings.Repeat("!", version-1))
		allowed := slices.DeleteFunc(r.Permissions, func(p map[string]string) bool { return p["permission"] == "deny" })
		equal(t, allowed, restPermissions(writtenGrants(name, version)))
		found[name], changes = version, changes+version
	}
	for name, version := range want {
		if found[name] < version {
			t.Fatalf("%q was acknowledged at version %d, and is at %d", name, version, found[name])
		}
	}
	w.admin.GQL(`{ companyRoleHistory { total_count } }`).Data(`{"companyRoleHistory": {"total_count": %s}}`, changes)
}

// at returns the world's callers at another server.
func (w *world) at(s *rig.Server) *world {
	return &world{Server: s, t: w.t, guest: w.guest.At(s), admin: w.admin.At(s), office: w.office.At(s), people: w.people}
}

func spawnedWorld(t *testing.T) *world {
	t.Helper()
	t.Parallel()
	return worldOn(t, rig.Spawn(t, rig.Database(t), "--demo").Ready())
}
