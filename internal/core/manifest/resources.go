package manifest

import (
	"database/sql"
	"fmt"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/yamlfile"
	"rolebook/internal/store"
)

// applyResources stores the file's resources, and returns the tree that they make.
func applyResources(tx *store.Tx, f *File, o Options, diff *Difference) (*acl.Tree, error) {
	old, err := snapshot.ReadTree(tx)
	if err != nil {
		return nil, err
	}
	numbers := map[string]int{}
	for _, n := range old.Nodes() {
		numbers[n.ID] = n.Number
	}
	tree := f.tree(numbers)

	var rows []store.Resource
	for _, r := range f.resources {
		now, before := tree.Node(r.ID), old.Node(r.ID)
		switch {
		case before == nil:
			diff.Added = append(diff.Added, r.ID)
		case before.Resource != now.Resource:
			diff.Changed = append(diff.Changed, r.ID)
		}
		rows = append(rows, store.Resource{
			ID:        r.ID,
			ParentID:  r.ParentID,
			Text:      r.Text,
			SortOrder: r.SortOrder,
			Scope:     string(r.Scope),
			Number:    now.Number,
			Labels:    r.Labels,
		})
	}
	for _, n := range old.Nodes() {
		if tree.Node(n.ID) == nil {
			diff.Removed = append(diff.Removed, n.ID)
		}
	}
	if err := checkGrants(tx, f, old, diff.Removed, o.Prune); err != nil {
		return tree, err
	}
	if o.DryRun || diff.empty() {
		return tree, nil
	}
	if err := tx.Exec("DELETE FROM resources").Error; err != nil {
		return nil, err
	}
	return tree, store.Insert(tx, rows)
}

// checkGrants refuses to move a resource that a role allows, or to remove one without prune.
func checkGrants(tx *store.Tx, f *File, old *acl.Tree, removed []string, prune bool) error {
	moved := slices.DeleteFunc(slices.Clone(f.resources), func(r resource) bool {
		before := old.Node(r.ID)
		return before == nil || before.ParentID == r.ParentID
	})
	if len(moved) == 0 && (prune || len(removed) == 0) {
		return nil
	}
	allowing := map[string]int{}
	err := tx.Query(tx.Context(), "SELECT grants FROM roles", nil, func(rows *sql.Rows) error {
		var grants string
		err := rows.Scan(&grants)
		for n := range old.Decode(grants).Nodes() {
			allowing[n.ID]++
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, r := range moved {
		if count := allowing[r.ID]; count > 0 {
			return yamlfile.At(
				r.parentLine, "%q cannot be moved while %d role(s) allow it; revoke it first, or give it a new id", r.ID, count,
			)
		}
	}
	for _, id := range removed {
		if count := allowing[id]; count > 0 && !prune {
			return fmt.Errorf(
				"%q is not in the file, but %d role(s) allow it: put it back, or take it from them with --prune", id, count,
			)
		}
	}
	return nil
}
