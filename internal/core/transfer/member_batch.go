package transfer

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

// memberBatch changes many members and teams of one company in one change. Each step is the rule
// that the APIs run. The Chart is kept in step, so that what has not changed costs no statement.
type memberBatch struct {
	*team.Chart
	// Members are by their customer ids.
	Members map[int64]*member.CustomerRecord
	Access  *authz.Access

	s  *Service
	tx *store.Tx
	// isNew marks a company that this change has made.
	isNew bool
	// lifted is set once a deactivation may have changed the structure.
	lifted bool
}

// openBatch needs users_edit.
func (s *Service) openBatch(tx *store.Tx, access *authz.Access) (*memberBatch, error) {
	if err := access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	b := &memberBatch{Chart: team.NewChart(), Access: access, s: s, tx: tx}
	return b, b.read()
}

func (b *memberBatch) read() (err error) {
	if b.Members, err = member.LoadAll(b.tx, b.Access.Company.ID); err != nil {
		return err
	}
	return b.Refresh(b.tx, b.Access.Company.ID)
}

// people returns the members' fields as an export would have them now, by their customer ids.
func (b *memberBatch) people() map[int64][fieldCount]string {
	people := map[int64][fieldCount]string{}
	for m, values := range (&source{access: b.Access, Chart: b.Chart, Members: b.Members, teams: indexTeams(b.Chart)}).people() {
		people[m.ID] = values
	}
	return people
}

// Update changes a member, and reports whether there was anything to change. Call RefreshIfLifted after the last.
func (b *memberBatch) Update(c *member.CustomerRecord, e member.MembershipEdit) (changed bool, err error) {
	wasActive := c.Membership.Active
	changed, err = b.s.members.UpdateIfChanged(b.tx, b.Access, c, e)
	b.lifted = b.lifted || c.Membership.Active != wasActive
	if changed && b.Access.Is(c.ID) { // They may have given something up.
		b.Access, err = b.Access.Reload(b.tx)
	}
	return changed, err
}

// RefreshIfLifted reads the structure again if an Update has changed it.
func (b *memberBatch) RefreshIfLifted() error {
	if !b.lifted {
		return nil
	}
	b.lifted = false
	return b.Refresh(b.tx, b.Access.Company.ID)
}

// AddMember makes a customer a member below a node. The caller must be global.
func (b *memberBatch) AddMember(a *importedCustomer, e member.MembershipEdit, parent int64) error {
	if err := b.Access.Caller.RequireGlobal(); err != nil {
		return err
	}
	at := &member.Position{Parent: b.Ancestors(parent), NoHistory: b.isNew || a.New}
	m, err := b.s.members.AddAt(b.tx, b.Access, &a.Customer, e, at)
	if err == nil {
		b.Members[a.ID] = &member.CustomerRecord{Customer: a.Customer, Membership: m}
		b.Put(at.Node)
	}
	return err
}

// AddOrInvite is AddTx.
func (b *memberBatch) AddOrInvite(e member.Edit) (customer int64, invited bool, err error) {
	if customer, invited, err = b.s.members.AddTx(b.tx, b.Access, e); err != nil {
		return customer, invited, err
	}
	if invited {
		return customer, invited, nil
	}
	path, err := structure.AncestorsOfMember(b.tx.Context(), b.tx, b.Access.Company.ID, customer)
	if err != nil {
		return 0, false, err
	}
	b.Put(path[0])
	b.Members[customer], err = member.Load(b.tx, b.Access, customer)
	return customer, false, err
}

// AddTeam makes a team below a node.
func (b *memberBatch) AddTeam(e team.Edit, parent int64) (*team.Team, error) {
	if err := b.Access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	t, err := team.CreateTx(b.tx, b.Access, e, b.Ancestors(parent), len(b.Teams))
	if err == nil {
		b.Teams[t.ID] = t
		b.Put(store.Node{ID: t.NodeID, CompanyID: b.Access.Company.ID, ParentID: parent, TeamID: &t.ID})
	}
	return t, err
}

// UpdateTeam reports whether there was anything to change.
func (b *memberBatch) UpdateTeam(t *team.Team, e team.Edit) (changed bool, err error) {
	now, err := team.UpdateTx(b.tx, b.Access, t, e)
	if err != nil {
		return false, err
	}
	if now == t {
		return false, nil
	}
	*t = *now
	return true, nil
}

// Move gives a node another parent.
func (b *memberBatch) Move(node, parent int64) error {
	if err := b.Access.Require(acl.UsersEdit); err != nil {
		return err
	}
	path := b.Ancestors(node)
	if err := team.MoveTx(b.tx, b.Access, path, b.Ancestors(parent)); err != nil {
		return err
	}
	path[0].ParentID = parent
	b.Put(path[0])
	return nil
}

// UpdateCompany changes the company's own fields, and reports whether there was anything to change.
// The caller must be global.
func (b *memberBatch) UpdateCompany(e company.Edit) (changed bool, err error) {
	if changed, err = b.s.companies.UpdateIfChanged(b.tx, b.Access, e); !changed {
		return false, err
	}
	if b.Access, err = b.Access.Reload(b.tx); err != nil {
		return false, err
	}
	return true, b.read() // An approval confirms the administrator.
}
