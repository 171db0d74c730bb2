package snapshot

import (
	"sync/atomic"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/cache"
	"rolebook/internal/store"
)

// budget holds about 200,000 roles.
const budget = 64 << 20

// Stamp identifies one state of a company.
type Stamp struct {
	Revision     int64
	TreeRevision string
}

// Cache holds the last snapshot made of each recently used company.
type Cache struct {
	companies *cache.Cache[int64, stamped]
	tree      atomic.Pointer[stampedTree]
}

type stamped struct {
	stamp   Stamp
	company *core.Company
}

type stampedTree struct {
	revision string
	tree     *acl.Tree
}

// NewCache returns an empty cache.
func NewCache() *Cache {
	return &Cache{companies: cache.New[int64, stamped](budget)}
}

// Get returns the company as of stamp, or nil if that state is not in memory.
func (c *Cache) Get(id int64, stamp Stamp) *core.Company {
	if e, ok := c.companies.Get(id); ok && e.stamp == stamp {
		return e.company
	}
	return nil
}

// Load is Get that falls back on tx. The stamp must have been read in tx, which must not have written yet.
func (c *Cache) Load(tx *store.Tx, id int64, stamp Stamp) (*core.Company, error) {
	if company := c.Get(id, stamp); company != nil {
		return company, nil
	}
	tree, err := c.treeAt(tx, stamp.TreeRevision)
	if err != nil {
		return nil, err
	}
	company, err := Read(tx, id, tree)
	if err != nil {
		return nil, err
	}
	c.companies.Put(id, stamped{stamp, company}, size(company))
	return company, nil
}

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

// size estimates the bytes that a snapshot holds.
func size(c *core.Company) int {
	const perCompany, perRole = 256, 208
	n := perCompany + len(c.Name) + len(c.LegalName) + len(c.Email)
	for _, r := range c.Roles {
		n += perRole + len(r.Name) + len(r.Key) + len(c.Tree.Nodes())/8
	}
	return n
}
