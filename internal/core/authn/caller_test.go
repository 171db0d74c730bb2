package authn_test

import (
	"testing"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestTheZeroCallerCanDoNothing(t *testing.T) {
	f, nobody := fixture.New(t), &authn.Caller{}
	for _, err := range []error{
		nobody.RequireGlobal(), nobody.RequireIntegration(), nobody.RequireCustomer(), fixture.ErrOf(nobody.ActingIn(f.Company)),
		f.Companies.Delete(t.Context(), nobody, f.Company), fixture.ErrOf(f.Members.Customer(t.Context(), nobody, f.Admin.ID)),
		fixture.ErrOf(f.Authn.CreateIntegration(t.Context(), nobody, "Mine", nil)),
	} {
		rig.Equal(t, fixture.Code(err), fault.PermissionDenied)
	}
}
