package authz_test

import (
	"testing"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/member"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestAnEmailMeansWhoeverHasItNow(t *testing.T) {
	f := fixture.New(t)
	buyer, viewer := f.Member(f.Role("Buyer", placeOrder)), f.Member(f.Role("Viewer", credit))
	token, err := f.Authn.CreateIntegration(t.Context(), authn.Operator("test"), "erp", nil)
	rig.Must(t, err)
	erp, err := f.Authn.Authenticate(t.Context(), authn.Request{Authorization: "Bearer " + token}, authn.Integrations)
	rig.Must(t, err)
	expect := func(want authz.Reason) {
		t.Helper()
		for range 2 { // The second time, the email has been seen before.
			d, err := f.Authz.Evaluate(t.Context(), erp, []authz.Question{{MemberRef: authz.MemberRef{Customer: buyer.Email, Company: f.Company}, Resource: placeOrder}})
			rig.Must(t, err)
			rig.Equal(t, d[0].Reason, want)
		}
	}
	setEmail := func(p fixture.Person, email string) {
		t.Helper()
		rig.Must(t, fixture.ErrOf(f.Members.UpdateCustomer(t.Context(), erp, p.ID, member.CustomerEdit{CustomerDetails: member.CustomerDetails{Email: &email}})))
	}
	expect("ROLE")
	setEmail(buyer, "another@example.com")
	expect(authz.NotAMember)
	setEmail(viewer, buyer.Email)
	expect("NOT_GRANTED")
}
