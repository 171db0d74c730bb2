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
	r := &memberBatch{Chart: team.NewChart(), Access: access, s: s, tx: tx}
	return r, r.read()
}

func (r *memberBatch) read() (err error) {
	if r.Members, err = member.LoadAll(r.tx, r.Access.Company.ID); err != nil {
		return err
	}
	return r.Refresh(r.tx, r.Access.Company.ID)
}

// Update changes a member, and reports whether there was anything to change. Call RefreshIfLifted after the last.
func (r *memberBatch) Update(c *member.CustomerRecord, e member.MembershipEdit) (changed bool, err error) {
	wasActive := c.Membership.Active
	changed, err = member.UpdateIfChanged(r.tx, r.Access, c, e)
	r.lifted = r.lifted || c.Membership.Active != wasActive
	if changed && r.Access.Is(c.ID) { // They may have given something up.
		r.Access, err = r.Access.Reload(r.tx)
	}
	return changed, err
}

// RefreshIfLifted reads the structure again if an Update has changed it.
func (r *memberBatch) RefreshIfLifted() error {
	if !r.lifted {
		return nil
	}
	r.lifted = false
	return r.Refresh(r.tx, r.Access.Company.ID)
}

// AddMember makes a customer a member below a node. The caller must be global.
func (r *memberBatch) AddMember(a *importedCustomer, e member.MembershipEdit, parent int64) error {
	if err := r.Access.Caller.RequireGlobal(); err != nil {
		return err
	}
	at := &member.Position{Parent: r.Ancestors(parent), NoHistory: r.isNew || a.New}
	m, err := r.s.members.AddAt(r.tx, r.Access, &a.Customer, e, at)
	if err == nil {
		r.Members[a.ID] = &member.CustomerRecord{Customer: a.Customer, Membership: m}
		r.Put(at.Node)
	}
	return err
}

// AddOrInvite is AddTx.
func (r *memberBatch) AddOrInvite(e member.Edit) (customer int64, invited bool, err error) {
	if customer, invited, err = r.s.members.AddTx(r.tx, r.Access, e); err != nil || invited {
		return customer, invited, err
	}
	line, err := structure.AncestorsOfMember(r.tx.Context(), r.tx, r.Access.Company.ID, customer)
	if err != nil {
		return 0, false, err
	}
	r.Put(line[0])
	r.Members[customer], err = member.Load(r.tx, r.Access, customer)
	return customer, false, err
}

// AddTeam makes a team below a node.
func (r *memberBatch) AddTeam(e team.Edit, parent int64) (*team.Team, error) {
	if err := r.Access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	t, err := team.CreateTx(r.tx, r.Access, e, r.Ancestors(parent), len(r.Teams))
	if err == nil {
		r.Teams[t.ID] = t
		r.Put(store.Node{ID: t.NodeID, CompanyID: r.Access.Company.ID, ParentID: parent, TeamID: &t.ID})
	}
	return t, err
}

// UpdateTeam reports whether there was anything to change.
func (r *memberBatch) UpdateTeam(t *team.Team, e team.Edit) (changed bool, err error) {
	now, err := team.UpdateTx(r.tx, r.Access, t, e)
	if err != nil || now == t {
		return false, err
	}
	*t = *now
	return true, nil
}

// Move gives a node another parent.
func (r *memberBatch) Move(node, parent int64) error {
	if err := r.Access.Require(acl.UsersEdit); err != nil {
		return err
	}
	line := r.Ancestors(node)
	if err := team.MoveTx(r.tx, r.Access, line, r.Ancestors(parent)); err != nil {
		return err
	}
	line[0].ParentID = parent
	r.Put(line[0])
	return nil
}

// UpdateCompany changes the company's own fields, and reports whether there was anything to change. The caller must be global.
func (r *memberBatch) UpdateCompany(e company.Edit) (changed bool, err error) {
	if changed, err = r.s.companies.UpdateIfChanged(r.tx, r.Access, e); !changed {
		return false, err
	}
	if r.Access, err = r.Access.Reload(r.tx); err != nil {
		return false, err
	}
	return true, r.read() // An approval confirms the administrator.
}
