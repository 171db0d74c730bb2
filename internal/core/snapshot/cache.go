package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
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
	versions  store.Cache[int64, Version]
	tree      atomic.Pointer[versionedTree]
}

type versionedTree struct {
	revision string
	tree     *acl.Tree
}

// NewCache returns an empty cache.
func NewCache(st *store.Store) *Cache {
	return &Cache{
		sessions:  newSessions(st),
		companies: cache.New[int64, *core.Company](maxCompanyBytes),
		versions:  store.NewCache[int64, Version](st, 4<<20),
	}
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

// Current returns a company as of a moment after the call.
func (c *Cache) Current(ctx context.Context, id int64) (company *core.Company, err error) {
	version, err := c.versions.Get(ctx, id, func() (store.Fresh[Version], error) {
		version, err := readVersion(ctx, c.store, id)
		return store.Fresh[Version]{Value: version, Subjects: []store.Subject{store.SubjectOf("company", id)}}, err
	})
	if err != nil {
		return nil, err
	}
	if company, err = c.Fetch(ctx, id, version); company != nil || err != nil {
		return company, err
	}
	return store.Get(ctx, c.store, func(tx *store.Tx) (*core.Company, error) {
		return c.LoadCurrent(tx, id)
	})
}

// LoadCurrent is Load for a caller who does not know the version.
func (c *Cache) LoadCurrent(tx *store.Tx, id int64) (*core.Company, error) {
	version, err := readVersion(tx.Context(), tx, id)
	if err != nil {
		return nil, err
	}
	return c.Load(tx, id, version)
}

// readVersion returns the version of a company that q sees.
func readVersion(ctx context.Context, q store.Querier, id int64) (version Version, err error) {
	const query = "SELECT revision, " + store.TreeRevisionSQL + " FROM companies WHERE id = $1"
	missing := core.NoCompany(id)
	err = q.Query(ctx, query, []any{id}, func(rows *sql.Rows) error {
		missing = nil
		return rows.Scan(&version.Revision, &version.TreeRevision)
	})
	return version, cmp.Or(err, missing)
}

// ErrOutdated says that a transaction sees another revision of a company than the snapshot at hand.
var ErrOutdated = errors.New("the company has changed since the request began")

// Confirm makes tx fail with ErrOutdated, now or at its next statement, unless tx sees the company as it is given.
func Confirm(tx *store.Tx, company *core.Company) error {
	const query = "SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM companies WHERE id = $1 AND revision = $2)"
	return tx.QueryQueued(query, []any{company.ID, company.Revision}, func(store.Scanner) error { return ErrOutdated })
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

// size estimates the bytes that a snapshot holds. It measures only the first roles, so that a large company costs no more.
func size(c *core.Company) int {
	const perCompany, perRole, perRule = 256, 224, 400
	sample, sampleBytes := c.Roles[:min(len(c.Roles), 32)], 0
	for _, r := range sample {
		sampleBytes += perRole + len(r.Name) + len(r.Key) + len(r.Description) + len(c.Tree.Nodes())/8
	}
	texts := len(c.Name) + len(c.LegalName) + len(c.Email) + len(c.Extra)
	return perCompany + texts + perRule*len(c.Rules) + sampleBytes*len(c.Roles)/max(len(sample), 1)
}
