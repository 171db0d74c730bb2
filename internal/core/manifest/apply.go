package manifest

import (
	"context"
	"errors"
	"slices"
	"strings"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Options say how to apply a file.
type Options struct {
	// DryRun reports and changes nothing.
	DryRun bool
	// Prune allows removing resources that some role allows.
	Prune    bool
	Progress store.Progress
}

// Report says what Apply changed, or with DryRun would change.
type Report struct {
	Resources, Templates Difference
	// Outcomes says what each template did to the companies' roles.
	Outcomes []role.Outcome
	// Pruned counts the roles that lost a removed resource.
	Pruned int
}

// Difference names what was added, changed and removed.
type Difference struct {
	Added, Changed, Removed []string
}

func (d Difference) empty() bool { return len(d.Added)+len(d.Changed)+len(d.Removed) == 0 }

// Empty reports whether the database matched the file already.
func (r *Report) Empty() bool {
	return r.Resources.empty() && r.Templates.empty() &&
		!slices.ContainsFunc(r.Outcomes, func(o role.Outcome) bool { return o.Created+o.Updated > 0 })
}

// errNoChange rolls back a run that found nothing to do, so that servers keep their snapshots.
var errNoChange = errors.New("nothing to change")

// Apply makes the database match the file, all or nothing. The caller must be global.
func Apply(ctx context.Context, st *store.Store, caller *authn.Caller, f *File, o Options) (*Report, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	var report Report
	run := func(tx *store.Tx) error { return report.fill(tx, caller, f, o) }
	transaction := st.ExclusiveTx
	if o.DryRun {
		transaction = st.ReadLong
	}
	if err := transaction(ctx, run); err != nil && !errors.Is(err, errNoChange) {
		return nil, err
	}
	return &report, nil
}

func (r *Report) fill(tx *store.Tx, caller *authn.Caller, f *File, o Options) error {
	tree, err := applyResources(tx, f, o, &r.Resources)
	if err != nil {
		return err
	}
	templates, err := applyTemplates(tx, f, tree, o, &r.Templates)
	if err != nil {
		return err
	}
	rollout := role.Rollout{Caller: caller, Tree: tree, Templates: templates, DryRun: o.DryRun, Progress: o.Progress}
	if err := rollout.Run(tx); err != nil {
		return err
	}
	r.Outcomes, r.Pruned = rollout.Outcomes, rollout.Pruned
	if r.Empty() || o.DryRun {
		return errNoChange
	}
	return event.Record(tx, caller, event.Event{Type: event.ManifestApplied})
}

func applyTemplates(tx *store.Tx, f *File, tree *acl.Tree, o Options, diff *Difference) ([]store.Template, error) {
	var stored []store.Template
	if err := tx.Order("id").Find(&stored).Error; err != nil {
		return nil, err
	}
	wanted := make([]store.Template, len(f.templates))
	for i, t := range f.templates {
		ids := make([]string, len(t.permissions))
		for j, p := range t.permissions {
			ids[j] = p.Text
		}
		grants, err := tree.None().Amend(ids, nil)
		if err != nil {
			return nil, err
		}
		row := store.Template{Name: t.name, NameKey: text.Key(t.name), Grants: grants.Encode()}
		if j := slices.IndexFunc(stored, func(s store.Template) bool { return s.NameKey == row.NameKey }); j < 0 {
			diff.Added = append(diff.Added, t.name)
		} else {
			row.ID = stored[j].ID
			if row.Name != stored[j].Name || !sameIDs(row.Grants, stored[j].Grants) {
				diff.Changed = append(diff.Changed, t.name)
			}
			stored = slices.Delete(stored, j, j+1)
		}
		wanted[i] = row
	}
	for _, dropped := range stored {
		diff.Removed = append(diff.Removed, dropped.Name)
	}
	if o.DryRun {
		return wanted, nil
	}
	return wanted, storeTemplates(tx, wanted, stored)
}

// storeTemplates fills in the ids of new templates. The roles of a dropped one stay, as ordinary roles.
func storeTemplates(tx *store.Tx, wanted, dropped []store.Template) error {
	for i := range dropped {
		if err := tx.Delete(&dropped[i]).Error; err != nil {
			return err
		}
	}
	for i := range wanted {
		if err := tx.Save(&wanted[i]).Error; err != nil {
			return err
		}
	}
	return nil
}

func sameIDs(a, b string) bool {
	return slices.Equal(slices.Sorted(strings.FieldsSeq(a)), slices.Sorted(strings.FieldsSeq(b)))
}
