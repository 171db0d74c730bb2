package e2e

import (
	"net/url"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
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

func TestMembersOnly(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-members-only")
	code, unlinked := f.invited(cfo), f.shopper(cfo, 0)
	order(f.junior, cartOfBolt(f.junior)).OK()
	f.allow(viewOrders)
	lacks(order(f.junior, cartOfBolt(f.junior)), placeOrder)
	leave(f.junior).OK()
	for _, outsider := range []rig.Client{f.visitor, f.stranger, f.junior, unlinked} {
		order(outsider, cartOfBolt(outsider)).Fails(200, "MEMBERS_ONLY").Has("errors.0.extensions.category", `"graphql-input"`)
	}
	f.stranger.GQL(`{ customerOrders { total_count } }`).OK()
	accept(unlinked, code).OK()
	order(unlinked, cartOfBolt(unlinked)).OK()
	equal(t, f.orders(), ",")
}

func TestOnlyAGuestsReplyMayBeShared(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-pass", "/page")
	for _, path := range []string{"/graphql?query=" + url.QueryEscape(`{ storeConfig { store_code } }`), "/page"} {
		equal(t, f.junior.Get(path).HasStatus(200).Header["Cache-Control"], []string{"no-store"})
		header := f.visitor.Get(path).Header
		contains(t, header.Get("Cache-Control"), "max-age=")
		contains(t, strings.Join(header["Vary"], ","), "Authorization")
	}
}

func TestACompanySeesWhichAccountAMemberShopsWith(t *testing.T) {
	f := newFront(t, standin.V247)
	shown := func(want string) {
		t.Helper()
		f.boss.GQL(`{ company { users { items { account_email } } } }`).Has("data.company.users.items.*.account_email", `["admin@example.com", null, `+want+`]`)
	}
	accept(f.stranger, f.invited(cfo)).OK()
	accept(f.guest, f.invited("no-token@b.example")).OK()
	shown(`"stranger@example.com", null`)

	var token string
	f.shop.With(func(s *standin.State) { s.SetEmail(1, "new@example.com"); token = s.Token(1) })
	actsIn(f.visitor.As(token), "Example Co")
	actsIn(f.stranger, "Example Co") // The answer that is kept for this token has the old address.
	shown(`"new@example.com", null`)
	f.link(3, "").OK()
	shown(`null, null`)

	f.allow(acl.Contacts)
	f.junior.GQL(`{ customer { account_email } }`).Data(`{"customer": {"account_email": %s}}`, buyerEmail)
	equal(t, f.junior.GQL(`{ company { company_admin { account_email } } }`).Code(), "PERMISSION_DENIED")
}
