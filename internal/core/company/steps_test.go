package company_test

import (
	"testing"

	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestStepsShareOneTransaction(t *testing.T) {
	f := fixture.New(t)
	steps := func(name, jobTitle string) error {
		return f.Authn.WriteGlobally(t.Context(), f.Operator, func(tx *store.Tx) error {
			created, err := f.Companies.CreateTx(tx, f.Operator, company.Edit{Name: &name}, details(f.Admin.Email), "")
			if err != nil {
				return err
			}
			access, err := f.Authz.AdminAccess(tx, f.Operator, created.ID)
			if err != nil {
				return err
			}
			buyer, err := role.CreateTx(tx, access, role.Draft{Name: "Buyer"})
			if err != nil {
				return err
			}
			if access, err = access.Reload(tx); err != nil {
				return err
			}
			id, _, err := f.Members.AddTx(tx, access, newMember("kim@example.com", buyer.ID))
			if err != nil {
				return err
			}
			return f.Members.UpdateTx(tx, access, id, member.Edit{MembershipEdit: member.MembershipEdit{JobTitle: &jobTitle}})
		})
	}
	rig.Equal(t, fixture.Code(steps("Undone", "two\nlines")), fault.InvalidInput)
	rig.Equal(t, len(f.Admin.Caller().Memberships), 1)

	rig.Must(t, steps("Stored", "Buyer"))
	admin, err := f.Admin.Authenticate(f.Admin.Caller().Memberships[1].CompanyID)
	rig.Must(t, err)
	rig.Equal(t, []any{admin.Snapshot.Name, admin.Snapshot.Roles[1].UsersCount}, []any{"Stored", 1})
}

func details(email string) member.CustomerDetails {
	return member.CustomerDetails{Email: &email, Firstname: new("New"), Lastname: new("Colleague")}
}

func newMember(email string, role int64) member.Edit {
	return member.Edit{CustomerDetails: details(email), MembershipEdit: member.MembershipEdit{RoleID: &role}}
}
