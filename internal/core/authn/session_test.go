package authn_test

import (
	"net/netip"
	"testing"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestWhatEndsAToken(t *testing.T) {
	type step func(*testing.T, *fixture.Fixture, fixture.Person) error
	for name, row := range map[string]struct {
		step step
		want fault.Code
	}{
		"signing out everywhere": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Authn.SignOut(t.Context(), f.SignIn(p.Email).Caller(), false)
		}, fault.TokenRevoked},
		"signing out on another device": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Authn.SignOut(t.Context(), f.SignIn(p.Email).Caller(), true)
		}, ""},
		"a new password": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Authn.ChangePassword(t.Context(), p.Caller(), fixture.Password, "Another-pass-1", netip.Addr{})
		}, fault.TokenRevoked},
		"a new signing key": {func(t *testing.T, f *fixture.Fixture, _ fixture.Person) error {
			return f.Authn.RotateKey(t.Context(), f.Operator)
		}, fault.TokenInvalid},
		"deactivation": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Members.Deactivate(t.Context(), f.Operator, p.ID)
		}, fault.TokenRevoked},
		"removal": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Members.Remove(t.Context(), f.Operator, p.ID)
		}, ""},
		"deleting the customer": {func(t *testing.T, f *fixture.Fixture, p fixture.Person) error {
			return f.Members.DeleteCustomer(t.Context(), f.Operator, p.ID)
		}, fault.TokenRevoked},
	} {
		t.Run(name, func(t *testing.T) {
			f := fixture.New(t)
			p := f.Member()
			rig.Must(t, row.step(t, f, p))
			rig.Equal(t, fixture.Code(fixture.ErrOf(p.Authenticate(0))), row.want)
		})
	}
}

func TestWhichCompanyACallerActsIn(t *testing.T) {
	f := fixture.New(t)
	second, _ := f.NewCompany("Second")
	third, _ := f.NewCompany("Third")
	p := f.Member()
	f.Join(p, second)
	actsIn := func(chosen int64) any {
		caller, err := p.Authenticate(chosen)
		if err != nil {
			return fixture.Code(err)
		}
		return caller.Company()
	}
	rig.Equal(t, []any{actsIn(0), actsIn(second), actsIn(third)}, []any{f.Company, second, fault.PermissionDenied})
	f.SetStatus(core.Pending)
	rig.Equal(t, []any{actsIn(0), actsIn(f.Company)}, []any{second, fault.PermissionDenied})
}
