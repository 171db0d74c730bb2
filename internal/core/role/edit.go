package role

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// maxPerCompany bounds the cost of a change, after which the company's roles are read anew.
const maxPerCompany = 5000

var errNameTaken = fault.New(fault.Invalid, fault.NameTaken,
	"User role with this name already exists. Enter a different name to save this role.")

// Permissions is a role's whole list. What it does not allow is denied, so Deny is only checked.
type Permissions struct {
	Allow, Deny []string
}

// Draft is a new role.
type Draft struct {
	Name, Description string
	Permissions       Permissions
	Origin
}

// Origin is what a role brings along when its company moves here from another installation.
type Origin struct {
	// Moved lets the role keep the administrator's name, which an earlier release allowed.
	Moved                       bool
	Default, Predefined, Edited bool
	TemplateID                  *int64
}

// Edit is a change to a role. What is nil stays as it was.
type Edit struct {
	Name, Description *string
	Permissions       *Permissions
	// Grant and Revoke change some resources and leave the rest. They exclude Permissions.
	Grant, Revoke []string
	// ExpectedVersion refuses the edit if the role is at another version.
	ExpectedVersion *int
	// CompanyID refuses the edit if the role belongs to another company. A role never moves.
	CompanyID *int64
}

// Create is CreateTx as a change of its own.
func (s *Service) Create(ctx context.Context, caller *authn.Caller, d Draft) (created *core.Role, err error) {
	err = s.authz.Write(ctx, caller, acl.RolesEdit, func(tx *store.Tx, access *authz.Access) error {
		created, err = CreateTx(tx, access, d)
		return err
	})
	return created, err
}

// CreateTx makes a role. The caller needs roles_edit, and must hold all that it allows.
func CreateTx(tx *store.Tx, access *authz.Access, d Draft) (*core.Role, error) {
	if err := access.Require(acl.RolesEdit); err != nil {
		return nil, err
	}
	check := checkName
	if d.Moved {
		check = checkUnique
	}
	name, err := check(access, d.Name, nil)
	if err != nil {
		return nil, err
	}
	description, err := text.Optional("description", d.Description)
	if err != nil {
		return nil, err
	}
	allows, err := access.Company.Tree.Exactly(d.Permissions.Allow, d.Permissions.Deny)
	if err != nil {
		return nil, err
	}
	if err := access.RequireHolds(allows); err != nil {
		return nil, err
	}
	row := newRow(access.Company.ID, name, allows)
	row.Description, row.IsDefault, row.Predefined, row.Edited, row.TemplateID = description, d.Default, d.Predefined, d.Edited, d.TemplateID
	return insert(tx, access, Created, row)
}

// Update is UpdateTx as a change of its own.
func (s *Service) Update(ctx context.Context, caller *authn.Caller, id int64, e Edit) (updated *core.Role, err error) {
	err = s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access) error {
		updated, err = UpdateTx(tx, access, id, e)
		return err
	})
	return updated, err
}

// UpdateTx changes a role. The caller needs roles_edit, and must hold all that it allows, before and after.
func UpdateTx(tx *store.Tx, access *authz.Access, id int64, e Edit) (*core.Role, error) {
	old, err := editable(access, id)
	switch {
	case err != nil:
		return nil, err
	case e.CompanyID != nil && *e.CompanyID != old.CompanyID:
		return nil, fault.Input("The role belongs to company %d and cannot move to another.", old.CompanyID)
	}
	if err := requireVersion(old, e.ExpectedVersion); err != nil {
		return nil, err
	}
	allows, err := e.apply(old.Allows)
	if err != nil {
		return nil, err
	}
	return storeVersion(
		tx, access, Updated, old, *cmp.Or(e.Name, &old.Name), *cmp.Or(e.Description, &old.Description), allows,
	)
}

func requireVersion(r *core.Role, expected *int) error {
	if expected == nil || *expected == r.Version {
		return nil
	}
	return fault.New(fault.Conflict, fault.VersionConflict,
		"The role is at version %d, not %d: someone has changed it. Read it again and repeat your change.",
		r.Version, *expected).With("current_version", r.Version)
}

func (e Edit) apply(allows acl.Set) (acl.Set, error) {
	switch {
	case e.Permissions == nil:
		return allows.Amend(e.Grant, e.Revoke)
	case e.Grant != nil || e.Revoke != nil:
		return acl.Set{}, fault.Input("Give either permissions, or grant and revoke, but not both.")
	}
	return allows.Tree().Exactly(e.Permissions.Allow, e.Permissions.Deny)
}

// change runs fn as one change to the company that owns the role.
func (s *Service) change(
	ctx context.Context, caller *authn.Caller, id int64, fn authz.Step,
) error {
	caller, err := s.ActingInCompanyOf(ctx, caller, id)
	if err != nil {
		return err
	}
	return s.authz.Write(ctx, caller, acl.RolesEdit, fn)
}

// editable returns a role if the caller has roles_edit and holds all that the role allows.
func editable(access *authz.Access, id int64) (*core.Role, error) {
	if err := access.Require(acl.RolesEdit); err != nil {
		return nil, err
	}
	r, err := Find(access, id)
	if err != nil {
		return nil, err
	}
	return r, access.RequireHolds(r.Allows)
}

// checkName is checkUnique, and also refuses the administrator's name.
func checkName(access *authz.Access, name string, self *core.Role) (string, error) {
	if self != nil && name == self.Name { // An earlier release took names that this one refuses.
		return name, nil
	}
	name, err := checkUnique(access, name, self)
	// A page shows two spaces as one.
	if slices.Equal(strings.Fields(text.Key(name)), strings.Fields(text.Key(AdministratorName))) {
		return "", errNameTaken
	}
	return name, err
}

// checkUnique returns the name as it is stored, if no role but self has it.
func checkUnique(access *authz.Access, name string, self *core.Role) (string, error) {
	name, err := text.Required("name", name)
	if err != nil {
		return "", err
	}
	key := text.Key(name)
	if slices.ContainsFunc(access.Company.Roles, func(r *core.Role) bool { return r.Key == key && r != self }) {
		return "", errNameTaken
	}
	return name, nil
}

func newRow(company int64, name string, allows acl.Set) *store.Role {
	return &store.Role{
		CompanyID: company,
		Name:      name,
		NameKey:   text.Key(name),
		SearchKey: text.SearchKey(name),
		Version:   1,
		Grants:    allows.Encode(),
	}
}

func insert(tx *store.Tx, access *authz.Access, action Action, row *store.Role) (*core.Role, error) {
	if len(access.Company.Roles) >= maxPerCompany {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "A company can have at most %d roles. Delete one first.",
			maxPerCompany)
	}
	row.UUID = cmp.Or(row.UUID, tx.NewUUID())
	if err := store.InsertOne(tx, row); err != nil {
		return nil, err
	}
	r := snapshot.NewRole(row, access.Company.Tree)
	return r, event.Record(tx, access.Caller, creationEvent(action, row))
}

// storeVersion stores a role's next version, unless it would be the same as this one.
func storeVersion(
	tx *store.Tx, access *authz.Access, action Action, old *core.Role, name, description string, allows acl.Set,
) (*core.Role, error) {
	name, err := checkName(access, name, old)
	if err != nil {
		return nil, err
	}
	if description, err = text.Optional("description", description); err != nil {
		return nil, err
	}
	if err := access.RequireHolds(allows); err != nil {
		return nil, err
	}
	if name == old.Name && description == old.Description && allows.Equal(old.Allows) {
		return old, nil
	}
	next := nextVersion(old, name, allows)
	next.Description = description
	e := versionEvent(action, old, next)
	if err := event.Record(tx, access.Caller, e); err != nil {
		return nil, err
	}
	return next, overwrite(tx, next, e.Roles[0].Grants, true) // Coming last, it is sent with the commit.
}

func nextVersion(old *core.Role, name string, allows acl.Set) *core.Role {
	next := *old
	next.Name, next.Key, next.Allows, next.Version = name, text.Key(name), allows, old.Version+1
	return &next
}

// overwrite stores r. An edit by its company, unlike one by apply, stops it from following its template.
func overwrite(tx *store.Tx, r *core.Role, allows string, byCompany bool) error {
	return tx.ExecQueued(
		"UPDATE roles SET name = $1, name_key = $2, search_key = $3, description = $4, version = $5, grants = $6, edited = (edited OR $7) WHERE id = $8",
		r.Name, r.Key, text.SearchKey(r.Name), r.Description, r.Version, allows, byCompany, r.ID,
	)
}
