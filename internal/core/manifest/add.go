package manifest

import (
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
	"rolebook/internal/store"
)

// AddTx adds the file's resources and templates that the database lacks, and leaves the others as they are.
// It returns how many it has added. The caller must be global, and tx must have the tree's lock.
func AddTx(tx *store.Tx, caller *authn.Caller, f *File) (added int, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return 0, err
	}
	tree, err := snapshot.ReadTree(tx)
	if err != nil {
		return 0, err
	}
	var stored []store.Template
	if err := tx.Order("id").Find(&stored).Error; err != nil {
		return 0, err
	}
	var both File
	for _, n := range tree.Nodes() {
		if n.Custom() {
			both.resources = append(both.resources, resource{Resource: n.Resource})
		}
	}
	for _, t := range stored {
		kept := template{name: t.Name}
		for _, id := range tree.Decode(t.Grants).IDs() {
			kept.permissions = append(kept.permissions, yamlfile.Scalar{Text: id})
		}
		both.templates = append(both.templates, kept)
	}
	resources := slices.DeleteFunc(slices.Clone(f.resources), func(r resource) bool { return tree.Node(r.ID) != nil })
	templates := slices.DeleteFunc(slices.Clone(f.templates), func(t template) bool {
		return slices.ContainsFunc(stored, func(s store.Template) bool { return s.NameKey == text.Key(t.name) })
	})
	both.resources, both.templates = append(both.resources, resources...), append(both.templates, templates...)
	switch added = len(resources) + len(templates); {
	case added == 0:
		return 0, nil
	case len(both.resources) > acl.MaxCustom || len(both.templates) > maxTemplates:
		return 0, fault.New(fault.Invalid, fault.LimitExceeded, "There can be at most %d resources and %d templates.",
			acl.MaxCustom, maxTemplates)
	}
	if err := both.check(); err != nil {
		return 0, err
	}
	return added, new(Report).fill(tx, caller, &both, Options{Progress: func(int64, int64) {}})
}
