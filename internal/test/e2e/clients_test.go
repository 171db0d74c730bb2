//go:build full

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

var clientDir = filepath.Join(rig.Root(), "internal", "test", "client")

// node returns the command that runs a file of internal/test/client.
func node(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Fatal("Node is missing: install Node 20 or later, with npm.")
	}
	if _, err := os.Stat(filepath.Join(clientDir, "node_modules")); err != nil {
		t.Fatal("The clients are not installed: run these tests with `make test-all`.")
	}
	cmd := rig.Command(t, "node", args...)
	cmd.Dir = clientDir
	return cmd
}

// runClient runs a file of Node tests against the server.
func (w *world) runClient(file string, env ...string) {
	w.t.Helper()
	cmd := node(w.t, "--test-reporter=spec", file)
	cmd.Env = append(os.Environ(), "ROLEBOOK_URL="+w.URL, "ROLEBOOK_TOKEN="+w.office.Token, "ROLEBOOK_MAIL_DIR="+w.MailDir)
	cmd.Env = append(cmd.Env, env...)
	output, err := cmd.CombinedOutput()
	w.t.Logf("%s", output)
	rig.Must(w.t, err)
	contains(w.t, string(output), "✔")
}

func TestRealClients(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(clientDir, "*.test.js"))
	if rig.Must(t, err); len(files) == 0 {
		t.Fatalf("%s has no client", clientDir)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) { spawnedWorld(t).runClient(file) })
	}
}

func TestThePageWithEscalationAllowed(t *testing.T) {
	newWorld(t, "--allow-escalation").runClient("escalation.js")
}

func TestRealClientsAtTheGateway(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow("Magento_Sales::all")
	f.runClient("gateway.js", "ROLEBOOK_URL="+f.gateway.URL, "GATEWAY_URL="+f.gateway.GatewayURL, "SHOP_PASSWORD="+standin.Password)
	equal(t, f.orders(), "checkmo")
}

func TestThePageOrdersAtTheShop(t *testing.T) {
	f, _ := submitted(t, "checkmo")
	f.runClient("order.js", "ROLEBOOK_URL="+f.gateway.URL, "SHOP_PASSWORD="+standin.Password)
	equal(t, f.sold(), []float64{180})
}

func TestThePageInALargeCompany(t *testing.T) {
	w := spawnedWorld(t)
	file, everything := "resources:\n", []string{}
	for i := range acl.MaxCustom {
		parent := acl.Root
		if i%20 > 0 {
			parent = fmt.Sprint("own", i-i%20)
		}
		file += rig.Fill("  - {id: own%s, parent: %s, text: Resource %s}\n", i, parent, i)
		everything = append(everything, fmt.Sprint("own", i))
	}
	equal(t, w.apply(file).Code, 0)
	for i := 2; i <= 300; i++ {
		updateRole(w.admin, w.role(demoCompany, fmt.Sprint("Role ", i), placeOrder), `grant: %s`, everything[i:]).OK()
	}
	w.crowd(10_000 - 2)
	w.rule("Budget", "MONTHLY_TOTAL", 50, managerUID)
	w.submit(buyerEmail, "first", 60).OK()
	w.office.Do("PUT", "/rest/V1/companyCredits/1", `{"creditLimit": {"credit_limit": 5000, "currency_code": "USD"}}`).OK()
	rig.Must(t, rig.AddOrders(w.DB))
	rig.Must(t, rig.AddCreditEntries(w.DB))
	w.runClient("large.js")
}

func TestTheJavaScriptLibraryVerifiesADelivery(t *testing.T) {
	w := newWorld(t)
	r, secret := w.webhook(200)
	w.role(demoCompany, "Käufer <&>", credit)
	w.runClient("webhook.js", "SECRET="+secret, "DELIVERY="+rig.JSON(r.await(t, 1)[0]))
}

func TestTheTour(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	tour := serveTour(t)
	found, err := filepath.Glob(filepath.Join(temporary, "rolebook-*", "*.db"))
	rig.Must(t, err)
	tour.DB = found[0]
	worldOn(t, tour).runClient("tour.js")
}
