package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// invited has the administrator add a colleague through the gateway, and returns the code that they are mailed.
func (f *front) invited(email string) string {
	createUser(f.boss, email, defaultRole).OK()
	return f.mailedCode(email)
}

func TestAMailedCodeLinksAShopsAccount(t *testing.T) {
	f := newFront(t, standin.V247)
	code := f.invited(cfo)
	squatter := f.shopper(cfo, 0)
	companyOf(squatter).Fails(200, "NO_COMPANY") // The shop's word on an email proves nothing.

	accept(f.visitor.As("junk"), code).Fails(401, "TOKEN_INVALID")
	accept(f.junior, code).Fails(200, "ALREADY_LINKED")
	accept(f.stranger, code).OK()
	actsIn(f.stranger, "Example Co")
	accept(squatter, code).Fails(200, "INVALID_CODE")
}

func TestALinkNeverReplacesAnother(t *testing.T) {
	f := newFront(t, standin.V247)
	known := f.customer()
	own := f.shopper(known.email, known.id)
	createUser(f.boss, known.email, defaultRole).Fails(200, "INVITATION_SENT")
	code := f.mailedCode(known.email)
	accept(f.stranger, code).Fails(200, "ALREADY_LINKED")
	companyOf(own).Fails(200, "NO_COMPANY")
	accept(own, code).OK()
	actsIn(own, "Example Co")
	companyOf(f.stranger).Fails(200, "NO_COMPANY")
}

func TestTheFirstAdministratorIsLinkedByMail(t *testing.T) {
	f := newFront(t, standin.V247)
	f.Run("", "company", "create", "--name", "First", "--admin-email", cfo)
	rig.Eventually(t, "the mail", func() bool { return len(f.Mails(cfo)) > 0 })
	f.stranger.GQL(`mutation { acceptCompanyInvitation(input: {code: %s}) { success } }`, f.mailedCode(cfo)).OK()
	actsIn(f.stranger, "First")
	const name = `{ company { company_admin { firstname } } }`
	f.stranger.GQL(name).Has("data.company.company_admin.firstname", `"Shopper"`)

	second := f.shopper("second@acme.example", 0)
	f.Run("", "company", "create", "--name", "Second", "--admin-email", "second@acme.example")
	f.Run("", "customer", "link", "--magento-url", f.shop.URL, "--magento-integration", tempFile(t, standin.Secrets))
	actsIn(second, "Second")
	rig.Eventually(t, "the mail", func() bool {
		return strings.Contains(strings.Join(f.Mails("second@acme.example"), ""), "Confirm your account")
	})
	accept(second, f.mailedCode("second@acme.example")).OK()
	second.GQL(name).Has("data.company.company_admin.firstname", `"Shopper"`)

	// Someone from before the gateway has a password, which no longer works.
	earlier := f.member()
	f.guest.At(f.gateway).GQL(`mutation { generateCustomerToken(email: %s, password: %s) { token } }`, earlier.email, password).Fails(200, "PASSWORDS_OFF")
	f.Run("", "customer", "send-link", "--email", earlier.email)
	rig.Eventually(t, "the mail", func() bool { return len(f.Mails(earlier.email)) > 0 })
	account := f.shopper(earlier.email, 0)
	accept(account, f.mailedCode(earlier.email)).OK()
	actsIn(account, "Example Co")
}

func TestThePagesSignInAndSignUpAtTheShop(t *testing.T) {
	f := newFront(t, standin.V247)
	page := f.guest.At(f.gateway)
	const account = `{"email": %s, "password": %s, "firstname": "New", "lastname": "Person"}`
	page.Do("POST", "/shop/token", account, cfo, "x").Fails(400, "SIGN_IN_FAILED")
	page.Do("POST", "/shop/customers", account, cfo, "x").OK()
	page.Do("POST", "/shop/customers", account, cfo, "x").Says("That email has an account.")
	page = page.As(page.Do("POST", "/shop/token", account, cfo, "x").Text("data.token"))
	accept(page, f.invited(cfo)).OK()
	actsIn(page, "Example Co")
	f.guest.Do("POST", "/shop/token", account, cfo, "x").HasStatus(404)
}

func TestARespeltURLUnbindsNobody(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow(viewOrders)
	respelt := strings.Replace(f.shop.URL, "127.0.0.1", "localhost", 1)
	flags := []string{"--magento-url", respelt, "--gateway-listen", "127.0.0.1:0"}
	failsInOneLine(t, rig.Run("", append([]string{"serve", "--db", f.DB, "--listen", "127.0.0.1:0"}, flags...)...), "customer move-links --from "+f.shop.URL)
	failsInOneLine(t, rig.Run("", "customer", "move-links", "--db", f.DB, "--from", respelt, "--to", f.shop.URL), "nothing was moved")

	// Neither an import nor another server replaces a link with one under its own spelling.
	file := namedFile(t, "people.csv", "email,first name,last name,external id\n"+buyerEmail+",Demo,Buyer,3\n")
	contains(t, rig.Run("", "import", file, "--db", f.DB, "--company", "1", "--magento-url", respelt).Err, "move-links")
	f.at(rig.Serve(t, f.DB, "--magento-url", respelt)).link(buyerID, "3").HasStatus(400)
	lacks(order(f.junior, cartOfBolt(f.junior)), placeOrder)

	equal(t, f.Run("", "customer", "move-links", "--from", f.shop.URL+"/", "--to", respelt), "Moved 2 link(s).")
	order(f.junior, "cart1").Fails(503, "SERVICE_UNAVAILABLE")
	addBolt(f.junior, "cart1").Fails(503, "SERVICE_UNAVAILABLE") // It could change a cart that is being ordered elsewhere.
	junior := rig.NewClient(t, rig.Serve(t, f.DB, flags...).GatewayURL).As(f.junior.Token)
	lacks(order(junior, cartOfBolt(junior)), placeOrder)
	equal(t, f.orders(), "")
}

func TestExistingCustomersComeUnderABudgetWithoutMail(t *testing.T) {
	f := newFront(t, standin.V247)
	kim := f.shopper("Kim+Work@acme.example", 0)
	for _, email := range []string{"jorg@acme.example", "twice@acme.example", "twice@acme.example"} {
		f.shopper(email, 0)
	}
	flags := func(secrets string) []string {
		return []string{"--magento-url", f.shop.URL, "--magento-integration", tempFile(t, secrets)}
	}
	printed := f.imports("acme.yaml", `companies:
- name: Example Co
  approval_rules: [{name: Budget, attribute: MONTHLY_TOTAL, amount: 50, currency: USD, manager_approves: true}]
  members:
  - {email: kim+work@acme.example, firstname: A, lastname: B}
  - {email: jörg@acme.example, firstname: A, lastname: B}
  - {email: twice@acme.example, firstname: A, lastname: B}`, append(flags(standin.Secrets), "--link")...)
	contains(t, printed, "kim+work@acme.example: linked to the shop's customer 4\njörg@acme.example: not found\ntwice@acme.example: not linked: several")

	f.shop.With(func(s *standin.State) { s.Price = 60 })
	cart := newCart(kim)
	addBolt(kim, cart).OK()
	order(kim, cart).Fails(200, "APPROVAL_REQUIRED")

	f.shopper("jörg@acme.example", 0)
	link := func(secrets string, more ...string) rig.Result {
		return rig.Run("", slices.Concat([]string{"customer", "link", "--db", f.DB}, flags(secrets), more)...)
	}
	for range 2 {
		contains(t, link(standin.Secrets, "--dry-run").Out, "jörg@acme.example: found as the shop's customer 8")
	}
	failsInOneLine(t, link(strings.Replace(standin.Secrets, ": cs", ": wrong", 1)), "refuses the integration")
	failsInOneLine(t, link("consumer_key: ck"), "consumer_secret is missing")
	failsInOneLine(t, link(""), "the file is empty")
}

func TestLinkingFindsMoreMembersThanAShopsPageHolds(t *testing.T) {
	f := newFront(t, standin.V247)
	people := "email,first name,last name\n"
	f.set(func(s *standin.State) {
		s.LimitsPages = true
		for i := range 45 {
			email := fmt.Sprintf("p%d@example.com", i)
			s.AddCustomer(email, "default")
			people += email + ",A,B\n"
		}
	})
	f.Run("", "import", namedFile(t, "people.csv", people), "--company", "1", "--link",
		"--magento-url", f.shop.URL, "--magento-integration", tempFile(t, standin.Secrets))
	var linked int64
	rig.Reading(t, f.DB, func(tx *store.Tx) error {
		return tx.Table("credentials").Where("external_id <> ''").Count(&linked).Error
	})
	equal(t, linked, 47)
}
