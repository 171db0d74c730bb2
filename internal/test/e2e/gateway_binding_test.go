package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestASignOutHoldsOnEveryServerAtOnce(t *testing.T) {
	f := newFront(t, standin.V247)
	second := rig.NewClient(t, f.serveGateway().GatewayURL)
	var phone string
	f.shop.With(func(s *standin.State) { phone = s.Token(3) })
	callers := []rig.Client{second.As(f.junior.Token), second.As(phone), f.guest.As(phone)}
	for _, c := range callers {
		actsIn(c, "Example Co")
	}
	f.junior.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	for _, c := range callers {
		companyOf(c).Fails(401, "TOKEN_INVALID")
	}
	f.shop.With(func(s *standin.State) { phone = s.Token(3) })
	actsIn(second.As(phone), "Example Co")
}
