package company

import (
	"cmp"
	"slices"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

// Roster changes many members and teams of one company in one change. Each step is the rule
// that the APIs run. The Chart is kept in step, so that what has not changed costs no statement.
type Roster struct {
	*team.Chart
	// Members are by their customer ids.
	Members map[int64]*CustomerRecord
	Access  *authz.Access

	s  *Service
	tx *store.Tx
	// founded marks a company that this change has made.
	founded bool
	// lifted is set once a deactivation may have changed the structure.
	lifted bool
}

// OpenRoster needs users_edit.
func (s *Service) OpenRoster(tx *store.Tx, access *authz.Access) (*Roster, error) {
	if err := access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	r := &Roster{Chart: team.NewChart(), Access: access, s: s, tx: tx}
	return r, r.read()
}

func (r *Roster) read() (err error) {
	if r.Members, err = LoadAll(r.tx, r.Access.Company.ID); err != nil {
		return err
	}
	return r.Refresh(r.tx, r.Access.Company.ID)
}

// Update changes a member, and reports whether there was anything to change. Call Settle after the last.
func (r *Roster) Update(c *CustomerRecord, e MembershipEdit) (changed bool, err error) {
	m, profile := c.Membership, c.Membership.Profile
	if err := e.applyTo(&profile); err != nil {
		return false, err
	}
	flips := e.Active != nil && *e.Active != m.Active
	if !flips && profile == m.Profile && (e.RoleIDs == nil || slices.Equal(e.RoleIDs, m.RoleIDs)) {
		return false, nil
	}
	if err := r.tx.LockCustomers(c.ID); err != nil {
		return false, err
	}
	r.lifted = r.lifted || flips
	changes, err := editMember(r.tx, r.Access, c, e)
	if err == nil && r.Access.Is(c.ID) { // They may have given something up.
		r.Access, err = r.Access.Reload(r.tx)
	}
	if err != nil {
		return false, err
	}
	return true, recordUpdate(r.tx, r.Access.Caller, m.CompanyID, &c.Customer, changes)
}

// Settle reads the structure again if an Update has changed it.
func (r *Roster) Settle() error {
	if !r.lifted {
		return nil
	}
	r.lifted = false
	return r.Refresh(r.tx, r.Access.Company.ID)
}

// Seat makes a customer a member below a node. The caller must be global.
func (r *Roster) Seat(a *Account, e MembershipEdit, parent int64) error {
	if err := r.Access.Caller.RequireGlobal(); err != nil {
		return err
	}
	at := &seat{parent: r.Line(parent), first: r.founded || a.New}
	m, err := r.s.addMemberAt(r.tx, r.Access, &a.Customer, e, at)
	if err == nil {
		r.Members[a.ID] = &CustomerRecord{Customer: a.Customer, Membership: m}
		r.Put(at.node)
	}
	return err
}

// Add is AddMemberTx.
func (r *Roster) Add(e MemberEdit) (customer int64, invited bool, err error) {
	if customer, invited, err = r.s.AddMemberTx(r.tx, r.Access, e); err != nil || invited {
		return customer, invited, err
	}
	line, err := structure.Of(r.tx.Context(), r.tx, r.Access.Company.ID, customer)
	if err != nil {
		return 0, false, err
	}
	r.Put(line[0])
	r.Members[customer], err = loadMember(r.tx, r.Access, customer)
	return customer, false, err
}

// Reoffer fills in what an edit leaves out from the customer's open invitation, if they have one.
// It reports whether that invitation offers the same already. A TargetID of 0 is left out.
func (r *Roster) Reoffer(customer int64, e *MembershipEdit) (same bool, err error) {
	open := r.tx.Where("customer_id = ? AND company_id = ? AND NOT new_member AND expires_at > ?", customer, r.Access.Company.ID, time.Now().Unix())
	i, err := store.One[store.Invitation](open, nil)
	if i == nil {
		return false, err
	}
	e.Active, e.JobTitle, e.Telephone = cmp.Or(e.Active, &i.Active), cmp.Or(e.JobTitle, &i.JobTitle), cmp.Or(e.Telephone, &i.Telephone)
	e.TargetID = cmp.Or(e.TargetID, i.TargetID)
	if e.RoleIDs == nil {
		e.RoleIDs = []int64{*i.RoleID}
	}
	target, err := targetOf(r.tx, r.Access, customer, e.TargetID)
	if err != nil {
		return false, err
	}
	return *e.Active == i.Active && *e.JobTitle == i.JobTitle && *e.Telephone == i.Telephone &&
		slices.Equal(e.RoleIDs, []int64{*i.RoleID}) && target[0].ID == cmp.Or(i.TargetID, r.Root), nil
}

// AddTeam makes a team below a node.
func (r *Roster) AddTeam(e team.Edit, parent int64) (*team.Team, error) {
	if err := r.Access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	t, err := team.CreateTx(r.tx, r.Access, e, r.Line(parent), len(r.Teams))
	if err == nil {
		r.Teams[t.ID] = t
		r.Put(store.Node{ID: t.NodeID, CompanyID: r.Access.Company.ID, ParentID: parent, TeamID: &t.ID})
	}
	return t, err
}

// UpdateTeam reports whether there was anything to change.
func (r *Roster) UpdateTeam(t *team.Team, e team.Edit) (changed bool, err error) {
	now, err := team.UpdateTx(r.tx, r.Access, t, e)
	if err != nil || now == t {
		return false, err
	}
	*t = *now
	return true, nil
}

// Move gives a node another parent.
func (r *Roster) Move(node, parent int64) error {
	if err := r.Access.Require(acl.UsersEdit); err != nil {
		return err
	}
	line := r.Line(node)
	if err := team.MoveTx(r.tx, r.Access, line, r.Line(parent)); err != nil {
		return err
	}
	line[0].ParentID = parent
	r.Put(line[0])
	return nil
}

// UpdateCompany changes the company's own fields, and reports whether there was anything to change. The caller must be global.
func (r *Roster) UpdateCompany(e Edit) (changed bool, err error) {
	var row store.Company
	if err := cmp.Or(r.Access.Caller.RequireGlobal(), r.tx.Where("id = ?", r.Access.Company.ID).Take(&row).Error); err != nil {
		return false, err
	}
	old := row
	if err := e.applyTo(&row); err != nil || row == old {
		return false, err
	}
	if err := r.s.saveCompany(r.tx, r.Access, e); err != nil {
		return false, err
	}
	return true, r.read() // An approval confirms the administrator.
}
