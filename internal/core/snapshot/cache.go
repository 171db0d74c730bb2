package snapshot

import (
	"context"
	"slices"
	"sync/atomic"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/cache"
	"rolebook/internal/store"
)

// budget holds about 200,000 roles.
const budget = 64 << 20

// Version identifies one state of a company.
type Version struct {
	Revision     int64
	TreeRevision string
}

// Cache holds the last snapshot made of each recently used company.
type Cache struct {
	sessions
	companies *cache.Cache[int64, stamped]
	tree      atomic.Pointer[stampedTree]
}

type stamped struct {
	stamp   Version
	company *core.Company
}

type stampedTree struct {
	revision string
	tree     *acl.Tree
}

// NewCache returns an empty cache.
func NewCache(st *store.Store) *Cache {
	return &Cache{sessions: newSessions(st), companies: cache.New[int64, stamped](budget)}
}

// Get returns the company as of stamp, or nil if that state is not in memory.
func (c *Cache) Get(id int64, stamp Version) *core.Company {
	if e, ok := c.companies.Get(id); ok && e.stamp == stamp {
		return e.company
	}
	return nil
}

// Load is Get that falls back on tx. The stamp must have been read in tx, which must not have written yet.
func (c *Cache) Load(tx *store.Tx, id int64, stamp Version) (*core.Company, error) {
	if company := c.Get(id, stamp); company != nil {
		return company, nil
	}
	tree, err := c.treeAt(tx, stamp.TreeRevision)
	if err != nil {
		return nil, err
	}
	company, err := c.catchUp(tx, id, tree)
	if err != nil {
		return nil, err
	}
	c.companies.Put(id, stamped{stamp, company}, size(company))
	return company, nil
}

// Fetch is Get that falls back on one statement. It returns nil if the company has changed since the stamp, or is large enough for Load to be cheaper.
func (c *Cache) Fetch(ctx context.Context, id int64, stamp Version) (*core.Company, error) {
	last, _ := c.companies.Get(id)
	tree := c.tree.Load()
	switch {
	case last.company != nil && last.stamp == stamp:
		return last.company, nil
	case tree == nil || tree.revision != stamp.TreeRevision || isLarge(last.company):
		return nil, nil
	}
	company, read, err := read(ctx, c.store, id, tree.tree, nil)
	if err != nil || read != stamp {
		return nil, err
	}
	c.companies.Put(id, stamped{stamp, company}, size(company))
	return company, nil
}

// catchUp reads only the roles that have changed, if the company is large and its change log reaches back to the snapshot in memory.
func (c *Cache) catchUp(tx *store.Tx, id int64, tree *acl.Tree) (*core.Company, error) {
	if last, _ := c.companies.Get(id); isLarge(last.company) && last.company.Tree == tree {
		if changed, known, err := tx.RolesChangedSince(id, last.stamp.Revision); err != nil {
			return nil, err
		} else if known {
			return Amend(tx, last.company, changed)
		}
	}
	return Read(tx, id, tree)
}

func isLarge(c *core.Company) bool { return c != nil && len(c.Roles) > 30 }

// Tree returns the resource tree that tx sees.
func (c *Cache) Tree(tx *store.Tx) (*acl.Tree, error) {
	var revision string
	if err := tx.Raw("SELECT " + store.TreeRevisionSQL).Scan(&revision).Error; err != nil {
		return nil, err
	}
	return c.treeAt(tx, revision)
}

func (c *Cache) treeAt(tx *store.Tx, revision string) (*acl.Tree, error) {
	if t := c.tree.Load(); t != nil && t.revision == revision {
		return t.tree, nil
	}
	tree, err := ReadTree(tx)
	if err != nil {
		return nil, err
	}
	c.tree.Store(&stampedTree{revision, tree})
	return tree, nil
}

// ReadTree builds the resource tree that tx sees, its own uncommitted changes included.
func ReadTree(tx *store.Tx) (*acl.Tree, error) {
	var rows []store.Resource
	if err := tx.Find(&rows).Error; err != nil {
		return nil, err
	}
	custom := make([]acl.Resource, len(rows))
	for i, r := range rows {
		custom[i] = acl.Resource{
			ID: r.ID, ParentID: r.ParentID, Text: r.Text, SortOrder: r.SortOrder, Scope: acl.Scope(r.Scope), Number: r.Number, Labels: r.Labels,
		}
	}
	return acl.NewTree(custom), nil
}

// size estimates the bytes that a snapshot holds. It takes the first roles for all, so that it costs no more in a large company.
func size(c *core.Company) int {
	const perCompany, perRole, perRule = 256, 224, 400
	sample, n := c.Roles[:min(len(c.Roles), 32)], 0
	for _, r := range sample {
		n += perRole + len(r.Name) + len(r.Key) + len(r.Description) + len(c.Tree.Nodes())/8
	}
	return perCompany + perRule*len(c.Rules) + len(c.Name) + len(c.LegalName) + len(c.Email) + n*len(c.Roles)/max(len(sample), 1)
}

// WriteThrough spares the next read its load. The change must do nothing to the company but store this version of one of its roles.
func (c *Cache) WriteThrough(tx *store.Tx, old *core.Company, role *core.Role) {
	last, _ := c.companies.Get(old.ID)
	if last.company != old {
		return
	}
	next := *old
	next.Roles = slices.Clone(old.Roles)
	next.Roles[slices.Index(old.Roles, old.Role(role.ID))] = role
	tx.AfterCommit(func() {
		c.companies.Put(old.ID, stamped{Version{tx.Revision(), last.stamp.TreeRevision}, &next}, size(&next))
	})
}
