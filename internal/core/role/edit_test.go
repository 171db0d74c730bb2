package role_test

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

const (
	placeOrder = "Magento_Sales::place_order"
	credit     = "Magento_Company::credit"
)

// state describes all the company's roles, and the length of their history.
func state(t *testing.T, f *fixture.Fixture) (roles []string) {
	history, err := f.Roles.History(t.Context(), f.Admin.Caller(), nil, page.Request{Size: 1, Number: 1})
	rig.Must(t, err)
	roles = append(roles, fmt.Sprint(history.Total))
	for _, r := range f.Admin.Caller().Snapshot.Roles {
		roles = append(roles, fmt.Sprint(r.ID, r.Name, r.Version, r.UsersCount, r.IsDefault, r.Allows.IDs()))
	}
	return roles
}

func TestRoleNames(t *testing.T) {
	f := fixture.New(t)
	f.Role("  Käufer <b> & 'co'  ")
	longest, street := f.Role(strings.Repeat("é", 255)), f.Role("Straße")

	before := state(t, f)
	for name, want := range map[string]fault.Code{
		"KÄUFER <B> & 'CO'": fault.NameTaken, "Ka\u0308ufer <b> & 'co'": fault.NameTaken, "STRASSE": fault.NameTaken, "Ｄefault user": fault.NameTaken,
		" \t ": fault.MissingValue, strings.Repeat("é", 256): fault.InvalidInput, "a\nb": fault.InvalidInput, "a\x00b": fault.InvalidInput,
		strings.Repeat("\ufdfa", 255): fault.InvalidInput,
	} {
		rig.Equal(t, fixture.Code(fixture.ErrOf(f.Roles.Create(t.Context(), f.Admin.Caller(), role.Draft{Name: name}))), want)
		rig.Equal(t, fixture.Code(fixture.ErrOf(f.Roles.Update(t.Context(), f.Admin.Caller(), longest, role.Edit{Name: &name}))), want)
	}
	rig.Equal(t, state(t, f), before)

	respelled, err := f.Roles.Update(t.Context(), f.Admin.Caller(), street, role.Edit{Name: new("STRAßE")})
	rig.Must(t, err)
	rig.Equal(t, []any{respelled.Name, respelled.Version}, []any{"STRAßE", 2})
	_, other := f.NewCompany("Other Co")
	rig.Must(t, fixture.ErrOf(f.Roles.Create(t.Context(), other.Caller(), role.Draft{Name: "Straße"})))
}

func TestWhatMakesANewVersion(t *testing.T) {
	f := fixture.New(t)
	for name, row := range map[string]struct {
		edit    role.Edit
		version int
		refusal fault.Code
	}{
		"a new name":            {role.Edit{Name: new("Renamed")}, 2, ""},
		"a grant":               {role.Edit{Grant: []string{placeOrder}}, 2, ""},
		"the same permissions":  {role.Edit{Grant: []string{credit}, Revoke: []string{placeOrder}}, 1, ""},
		"the expected version":  {role.Edit{Revoke: []string{credit}, ExpectedVersion: new(1)}, 2, ""},
		"a stale version":       {role.Edit{Revoke: []string{credit}, ExpectedVersion: new(2)}, 1, fault.VersionConflict},
		"a list beside a grant": {role.Edit{Permissions: &role.Permissions{}, Grant: []string{}}, 1, fault.InvalidInput},
		"another company":       {role.Edit{CompanyID: new(f.Company + 1)}, 1, fault.InvalidInput},
	} {
		id := f.Role(name, credit)
		_, err := f.Roles.Update(t.Context(), f.Admin.Caller(), id, row.edit)
		if version := f.Admin.Caller().Snapshot.Role(id).Version; version != row.version || fixture.Code(err) != row.refusal {
			t.Errorf("%s: version %d and %v, want %d and %q", name, version, err, row.version, row.refusal)
		}
	}
}
