package transfer

import (
	"fmt"

	"rolebook/internal/core/member"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// peopleImport is the import of one company's people and teams.
type peopleImport struct {
	*run
	batch *memberBatch
	teams teamIndex
	// rows finds a person by the key of their email.
	rows map[string]*person
	// newTeams are those that the import has made, and leads the managers that a file gives the teams it lists.
	newTeams map[*team.Team]bool
	leads    []lead
	// led has the node below which each team has been put.
	led map[*team.Team]int64
}

// fill changes the members that there are, and then gives everyone their place.
func (r *run) fill(c *companyEntry, batch *memberBatch) error {
	f := &peopleImport{
		run:      r,
		batch:    batch,
		teams:    indexTeams(batch.Chart),
		rows:     map[string]*person{},
		newTeams: map[*team.Team]bool{},
	}
	f.led = map[*team.Team]int64{}
	names := roleNamesOf(batch.Access.Company)
	for _, t := range c.teams {
		if err := r.report.add(Mistake{Row: t.line}, f.declare(t)); err != nil {
			return err
		}
	}
	for _, p := range c.people {
		if err := f.review(p, names); err != nil {
			return err
		}
	}
	if err := batch.RefreshIfLifted(); err != nil {
		return err
	}
	if err := f.placeNewTeamsFirst(c.people); err != nil {
		return err
	}
	for _, p := range c.people {
		if err := f.place(p); err != nil {
			return err
		}
		p.did(Unchanged)
		if r.options.Progress != nil {
			r.done++
			r.options.Progress(r.done, r.total)
		}
		r.report.People[p.action]++
	}
	for _, l := range f.leads {
		if err := f.placeTeam(l); err != nil {
			return err
		}
	}
	return nil
}

// keyOf is the same for all spellings of one account's email.
func (f *peopleImport) keyOf(address string) string {
	if a := f.accounts[address]; a != nil {
		return fmt.Sprint(a.ID)
	}
	return text.EmailKey(address)
}

// member returns nil for someone who is none yet.
func (f *peopleImport) member(a *importedCustomer) *member.CustomerRecord {
	if a == nil {
		return nil
	}
	return f.batch.Members[a.ID]
}

// review reads a person's roles and team, and changes them if they are a member.
func (f *peopleImport) review(p *person, names roleNames) (err error) {
	key := f.keyOf(p.values[email])
	if earlier := f.rows[key]; earlier != nil {
		p.stage = placed
		if earlier.values == p.values {
			return nil
		}
		return f.refuse(
			p, email, fault.Input("This person is in the company in row %d too. Make one row of the two.", earlier.row),
		)
	}
	f.rows[key], p.account = p, f.accountOf(p.values[email])
	existing, admin := f.member(p.account), f.batch.Members[f.batch.Access.Company.AdminID]
	// A company learns nothing of an account that is not its member's.
	if a := p.account; a != nil && (f.importer != nil || existing != nil) &&
		(a.Firstname != p.values[firstname] || a.Lastname != p.values[lastname]) {
		f.report.note("Row %d: %s is named %s %s already, and keeps that name.", p.row, a.Email, a.Firstname, a.Lastname)
	}
	switch {
	case f.importer == nil && p.values[externalID] != "":
		err = f.refuse(
			p, externalID, fault.New(fault.Forbidden, fault.PermissionDenied, "Only the shop can set an external id."),
		)
	case p.admin && existing != admin:
		err = f.refuse(p, administrator, fault.New(fault.Invalid, fault.Administrator,
			"The company's administrator is %s. It has only one, and an import does not change them.", admin.Email))
	}
	if existing != nil && !existing.Membership.Confirmed && !p.unconfirmed && f.importer != nil {
		f.report.note(
			"Row %d: %s has yet to accept the company's invitation, so their role does not bind them.", p.row, existing.Email,
		)
	}
	if existing == admin {
		if p.values[roles]+p.values[teamPath]+p.values[manager] != "" {
			f.report.note(
				"An administrator holds every permission and is at the top, so their roles, team and manager were left out.",
			)
		}
		p.stage = placed
	} else {
		var mistakes []error
		p.roleIDs, mistakes = names.read(p.values[roles])
		for _, mistake := range mistakes {
			if err == nil {
				err = f.refuse(p, roles, mistake)
			}
		}
		var refusal error
		p.team, refusal = f.team(p.values[teamPath], nil)
		if err == nil {
			err = f.refuse(p, teamPath, refusal)
		}
	}
	if err != nil {
		return err
	}
	if existing == nil {
		return nil
	}
	changed, err := f.batch.Update(existing, p.membership())
	if changed {
		p.did(Updated)
	}
	return f.refuse(p, fieldOf(err, p), err)
}

// fieldOf tells which field a rule has refused.
func fieldOf(err error, p *person) field {
	switch {
	case fault.Is(err, fault.Administrator), fault.Is(err, fault.OwnMembership):
		return status
	case fault.Is(err, fault.PermissionDenied) && p.values[roles] == "" && p.active != nil && p.account != nil:
		return status
	case fault.Is(err, fault.PermissionDenied):
		return roles
	}
	return email
}

// add makes a person a member below a node, or invites them.
func (f *peopleImport) add(p *person, parent int64) error {
	if f.importer != nil {
		p.did(Added)
		return f.batch.AddMember(p.account, p.membership(), parent)
	}
	if p.roleIDs == nil && p.action == Refused && p.values[roles] != "" { // They would be judged by the default role.
		return nil
	}
	edit := p.membership()
	if p.values[teamPath]+p.values[manager] != "" {
		edit.TargetID = parent
	}
	if p.account != nil {
		if same, err := member.FillFromOffer(f.tx, f.batch.Access, p.account.ID, &edit); same || err != nil {
			return err
		}
	}
	id, invited, err := f.batch.AddOrInvite(member.Edit{CustomerDetails: p.details(), MembershipEdit: edit})
	if fault.Is(err, fault.PermissionDenied) && p.roleIDs == nil {
		return fault.New(fault.Forbidden, fault.PermissionDenied,
			"The default role allows things that you may not do yourself. Name a role.")
	} else if err != nil || invited {
		p.did(Invited)
		return err
	}
	p.account = &importedCustomer{Customer: f.batch.Members[id].Customer}
	f.made[text.EmailKey(p.values[email])] = p.account
	p.did(Added)
	return nil
}
