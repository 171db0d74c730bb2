package role

import (
	"slices"
	"strings"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/store"
)

// companiesAtOnce bounds a rollout's memory.
const companiesAtOnce = 100

// Rollout brings every company's roles in line with a new tree and new templates.
// It runs inside store.ExclusiveTx, or with DryRun in any transaction.
type Rollout struct {
	Caller    *authn.Caller
	Tree      *acl.Tree
	Templates []store.Template
	DryRun    bool
	Progress  store.Progress

	// Outcomes says what became of each template, and Pruned counts the roles that lost a removed resource.
	Outcomes []Outcome
	Pruned   int
}

// Outcome is what a rollout did with one template. The lists hold the ids of companies that it left alone.
type Outcome struct {
	Template                   string
	Created, Updated           int
	Edited, Deleted, NameTaken []int64
}

// Run does the rollout.
func (r *Rollout) Run(tx *store.Tx) error {
	r.Outcomes = make([]Outcome, len(r.Templates))
	wanted := make([]acl.Set, len(r.Templates))
	for i, t := range r.Templates {
		r.Outcomes[i].Template, wanted[i] = t.Name, r.Tree.Decode(t.Grants)
	}
	var companies []int64
	if err := tx.Model(&store.Company{}).Order("id").Pluck("id", &companies).Error; err != nil {
		return err
	}
	done := 0
	for ids := range slices.Chunk(companies, companiesAtOnce) {
		if err := r.runBatch(tx, ids, wanted); err != nil {
			return err
		}
		done += len(ids)
		r.Progress(int64(done), int64(len(companies)))
	}
	return nil
}

func (r *Rollout) runBatch(tx *store.Tx, companies []int64, wanted []acl.Set) error {
	var rows []*store.Role
	var deleted []store.DeletedRole
	first, last := companies[0], companies[len(companies)-1]
	if err := tx.Where("company_id BETWEEN ? AND ?", first, last).Order("id").Find(&rows).Error; err != nil {
		return err
	}
	err := tx.Where("company_id BETWEEN ? AND ? AND template_id IS NOT NULL", first, last).Find(&deleted).Error
	if err != nil {
		return err
	}
	for _, row := range rows {
		if err := r.align(tx, row, wanted); err != nil {
			return err
		}
	}
	if missing := r.missing(companies, rows, deleted, wanted); !r.DryRun {
		return insertAll(tx, r.Caller, missing)
	}
	return nil
}

// align takes removed resources out of a role, and makes it follow its template unless its company has edited it.
func (r *Rollout) align(tx *store.Tx, row *store.Role, wanted []acl.Set) error {
	old := snapshot.NewRole(row, r.Tree)
	removed := slices.DeleteFunc(strings.Fields(row.Grants), func(id string) bool { return r.Tree.Node(id) != nil })
	if len(removed) > 0 {
		r.Pruned++
	}
	name, allows := old.Name, old.Allows
	i := slices.IndexFunc(r.Templates, func(t store.Template) bool { return madeFrom(row.TemplateID, t) })
	if i >= 0 && !row.Edited {
		name, allows = r.Templates[i].Name, wanted[i]
	}
	differs := name != old.Name || !allows.Equal(old.Allows)
	if differs {
		r.Outcomes[i].Updated++
	}
	if r.DryRun || (!differs && len(removed) == 0) {
		return nil
	}
	next := nextVersion(old, name, allows)
	e := versionEvent(Updated, old, next)
	entry := &e.Roles[0]
	entry.Revoked = strings.Join(append(strings.Fields(entry.Revoked), removed...), " ")
	if err := overwrite(tx, next, entry.Grants, false); err != nil {
		return err
	}
	return event.Record(tx, r.Caller, e)
}

// missing returns the roles that these companies should get, and notes why the others get none.
func (r *Rollout) missing(
	companies []int64, rows []*store.Role, deleted []store.DeletedRole, wanted []acl.Set,
) []*store.Role {
	roles := map[int64][]*store.Role{}
	for _, row := range rows {
		roles[row.CompanyID] = append(roles[row.CompanyID], row)
	}
	var fresh []*store.Role
	for _, company := range companies {
		own := roles[company]
		for i, t := range r.Templates {
			outcome := &r.Outcomes[i]
			made := slices.IndexFunc(own, func(row *store.Role) bool { return madeFrom(row.TemplateID, t) })
			switch {
			case made >= 0 && own[made].Edited:
				outcome.Edited = append(outcome.Edited, company)
			case made >= 0:
			case slices.ContainsFunc(deleted, func(d store.DeletedRole) bool { return d.CompanyID == company && madeFrom(d.TemplateID, t) }):
				outcome.Deleted = append(outcome.Deleted, company)
			case slices.ContainsFunc(own, func(row *store.Role) bool { return row.NameKey == t.NameKey }):
				outcome.NameTaken = append(outcome.NameTaken, company)
			default:
				outcome.Created++
				fresh = append(fresh, fromTemplate(company, t, wanted[i]))
			}
		}
	}
	return fresh
}

func madeFrom(templateID *int64, t store.Template) bool {
	return templateID != nil && *templateID == t.ID
}
