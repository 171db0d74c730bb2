package snapshot

import (
	"context"
	"sync/atomic"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// maxCompanyBytes holds about 200,000 roles.
const maxCompanyBytes = 64 << 20

// Version identifies one state of a company.
type Version struct {
	Revision     int64
	TreeRevision string
}

// Cache holds the last snapshot made of each recently used company.
type Cache struct {
	sessions
	companies *cache.Cache[int64, *core.Company]
	tree      atomic.Pointer[versionedTree]
}

type versionedTree struct {
	revision string
	tree     *acl.Tree
}

// NewCache returns an empty cache.
func NewCache(st *store.Store) *Cache {
	return &Cache{sessions: newSessions(st), companies: cache.New[int64, *core.Company](maxCompanyBytes)}
}

// Load returns a company as tx sees it. The version must have been read in tx.
func (c *Cache) Load(tx *store.Tx, id int64, version Version) (*core.Company, error) {
	tree, err := c.treeAt(tx, version.TreeRevision)
	if err != nil {
		return nil, err
	}
	return c.load(tx.Context(), tx, id, tree, version.Revision)
}

// Fetch is Load outside a transaction. It returns nil if the version is no longer the present one.
func (c *Cache) Fetch(ctx context.Context, id int64, version Version) (*core.Company, error) {
	tree := c.tree.Load()
	if tree == nil || tree.revision != version.TreeRevision {
		return nil, nil
	}
	company, err := c.load(ctx, c.store, id, tree.tree, version.Revision)
	if fault.Is(err, fault.CompanyNotFound) || (err == nil && company.Revision != version.Revision) {
		return nil, nil
	}
	return company, err
}

// load returns the snapshot in memory if it has the revision, and otherwise the company as q sees it.
func (c *Cache) load(
	ctx context.Context, q store.Querier, id int64, tree *acl.Tree, revision int64,
) (*core.Company, error) {
	if last, found := c.companies.Get(id); found && last.Tree == tree && last.Revision == revision {
		return last, nil
	}
	company, err := read(ctx, q, id, tree)
	if err == nil {
		c.companies.Put(id, company, size(company))
	}
	return company, err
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
	c.tree.Store(&versionedTree{revision, tree})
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
			ID:        r.ID,
			ParentID:  r.ParentID,
			Text:      r.Text,
			SortOrder: r.SortOrder,
			Scope:     acl.Scope(r.Scope),
			Number:    r.Number,
			Labels:    r.Labels,
		}
	}
	return acl.NewTree(custom), nil
}

// size estimates the bytes that a snapshot holds.
// It takes the first roles for all, so that it costs no more in a large company.
func size(c *core.Company) int {
	const perCompany, perRole, perRule = 256, 224, 400
	sample, n := c.Roles[:min(len(c.Roles), 32)], 0
	for _, r := range sample {
		n += perRole + len(r.Name) + len(r.Key) + len(r.Description) + len(c.Tree.Nodes())/8
	}
	return perCompany + perRule*len(c.Rules) + len(c.Name) + len(c.LegalName) + len(c.Email) + n*len(c.Roles)/max(len(sample), 1)
}
