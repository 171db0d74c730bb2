package transfer

import (
	"cmp"
	"fmt"
	"slices"

	"rolebook/internal/core/member"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// stage is the progress of putting a person into the company's structure. A manager is put in before their subordinates.
type stage int

const (
	waiting stage = iota
	placing
	placed
)

// lead says that a team goes directly below a member.
type lead struct {
	team    *team.Team
	manager string
	at      Mistake
}

// team returns the team at a path, and makes what is missing of it. An empty path is nil.
func (f *peopleImport) team(path string, description *string) (found *team.Team, err error) {
	steps := readPath(path)
	for i, s := range steps {
		key := teamKey{found, text.Key(s.name)}
		// An export names only the teams that have members, so the older ones of a name may be missing too.
		for len(f.teams.named[key]) <= s.twin {
			edit := team.Edit{Name: &s.name}
			if i == len(steps)-1 && len(f.teams.named[key]) == s.twin {
				edit.Description = description
			}
			if err := f.addTeam(edit, found); err != nil {
				return nil, err
			}
		}
		found = f.teams.named[key][s.twin]
	}
	return found, nil
}

func (f *peopleImport) addTeam(edit team.Edit, parent *team.Team) error {
	added, err := f.batch.AddTeam(edit, f.nodeOf(parent))
	if err != nil {
		return err
	}
	f.teams.add(added)
	f.newTeams[added] = true
	f.report.Teams.Added++
	if f.importer == nil {
		f.report.NewTeams = append(f.report.NewTeams, f.teams.path(added))
	}
	return nil
}

func (f *peopleImport) nodeOf(t *team.Team) int64 {
	if t == nil {
		return f.batch.Root
	}
	return t.NodeID
}

// declare makes or updates a team that a file lists.
func (f *peopleImport) declare(e teamEntry) error {
	t, err := f.team(e.path, e.description)
	if err != nil {
		return err
	} else if t == nil {
		return fault.Required("path")
	}
	if e.manager != "" {
		f.leads = append(f.leads, lead{t, e.manager, Mistake{Row: e.line, Field: "manager", Value: e.manager}})
	}
	changed, err := f.batch.UpdateTeam(t, team.Edit{Description: e.description})
	if changed {
		f.report.Teams.Updated++
	}
	return err
}

// place adds a person where their row says, or moves them there.
func (f *peopleImport) place(p *person) error {
	if p.stage != waiting {
		return nil
	}
	p.stage = placing
	defer func() { p.stage = placed }()
	existing := f.member(p.account)
	if existing != nil && p.team != nil && p.values[manager] == "" {
		// Whoever is above them now may move, and take them along.
		for _, n := range f.batch.Ancestors(f.batch.NodeOf(existing.ID)) {
			if n.CustomerID == nil {
				continue
			}
			if above := f.rows[fmt.Sprint(*n.CustomerID)]; above != nil && above.values[manager] == "" {
				if err := f.place(above); err != nil {
					return err
				}
			}
		}
	}
	parent, refusal := f.parentOf(p, existing)
	if err := f.refuse(p, manager, refusal); err != nil {
		return err
	}
	if existing == nil {
		err := f.add(p, cmp.Or(parent, f.nodeOf(p.team)))
		return f.refuse(p, fieldOf(err, p), err)
	}
	node := f.batch.NodeOf(existing.ID)
	if parent == 0 || parent == f.batch.Ancestors(node)[0].ParentID {
		return nil
	}
	p.did(Updated)
	if p.values[manager] != "" {
		return f.refuse(p, manager, f.batch.Move(node, parent))
	}
	return f.refuse(p, teamPath, f.batch.Move(node, parent))
}

// parentOf returns the node that a person goes below, or 0 if a member may stay where they are.
func (f *peopleImport) parentOf(p *person, existing *member.CustomerRecord) (int64, error) {
	if p.values[manager] == "" {
		if p.team == nil || (existing != nil && f.batch.TeamAbove(f.batch.NodeOf(existing.ID)) == p.team) {
			return 0, nil
		}
		return p.team.NodeID, nil
	}
	above, err := f.manager(p.values[manager])
	if err != nil {
		return 0, err
	}
	theirs := f.batch.TeamAbove(above)
	if p.team == nil || p.team == theirs {
		return above, nil
	}
	// The manager is outside the team, so the team must be below them.
	top := p.team
	for top != nil && f.batch.TeamAbove(top.NodeID) != theirs {
		top = f.batch.TeamAbove(top.NodeID)
	}
	switch {
	case f.batch.Ancestors(p.team.NodeID).HasNode(above):
	case top != nil && f.newTeams[top]:
		if !f.IsDocument {
			f.report.note("The new team %q goes below %s, with everyone in it.", f.teams.path(top), p.values[manager])
		}
		at := Mistake{Row: p.row, Field: "manager", Column: f.columns[manager], Value: p.values[manager]}
		return p.team.NodeID, f.placeTeam(lead{top, p.values[manager], at})
	default:
		return 0, fault.New(fault.Invalid, fault.InvalidMove,
			"%s is neither in the team %q nor above it. Everyone has one place: leave out the team or the manager.",
			p.values[manager], f.teams.path(p.team))
	}
	return p.team.NodeID, nil
}

// manager returns a member's node, once they have their own place.
func (f *peopleImport) manager(address string) (int64, error) {
	if p := f.rows[f.keyOf(address)]; p != nil {
		if p.stage == placing {
			return 0, fault.New(fault.Invalid, fault.InvalidMove,
				"The managers form a circle: %s is this person, or is below them.", address)
		}
		if err := f.place(p); err != nil {
			return 0, err
		}
	}
	if existing := f.member(f.accountOf(address)); existing != nil {
		return f.batch.NodeOf(existing.ID), nil
	}
	return 0, fault.Input(
		"The manager must be a member, and %s is none. Someone who is invited is none until they accept.",
		fault.Clip(address),
	)
}

// placeNewTeamsFirst runs the rows that give a new team its manager, the highest first.
// A member may move an empty team anywhere.
func (f *peopleImport) placeNewTeamsFirst(people []*person) error {
	if f.importer != nil {
		return nil
	}
	rows := slices.DeleteFunc(slices.Clone(people), func(p *person) bool {
		return !f.newTeams[p.team] || p.values[manager] == ""
	})
	slices.SortStableFunc(rows, func(a, b *person) int { return f.teams.depth(a.team) - f.teams.depth(b.team) })
	for _, p := range rows {
		if err := f.place(p); err != nil {
			return err
		}
	}
	return nil
}

// placeTeam moves a team below its manager.
func (f *peopleImport) placeTeam(l lead) error {
	above, err := f.manager(l.manager)
	switch {
	case err != nil:
	case f.led[l.team] != 0 && f.led[l.team] != above, f.batch.TeamAbove(above) != f.batch.TeamAbove(l.team.NodeID):
		err = fault.New(fault.Invalid, fault.InvalidMove,
			"The team %q cannot be directly below %s: it has another manager, or they are in another team.",
			f.teams.path(l.team), l.manager)
	case f.batch.Ancestors(l.team.NodeID)[0].ParentID != above:
		err = f.batch.Move(l.team.NodeID, above)
		if !f.newTeams[l.team] {
			f.report.Teams.Updated++
		}
	}
	f.led[l.team] = cmp.Or(f.led[l.team], above)
	return f.report.add(l.at, err)
}
