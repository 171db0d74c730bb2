//go:build full

package e2e

import (
	"encoding/json"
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
	rig.Must(t, rig.AddOrders(w.DB))
	w.runClient("large.js")
}

func TestTheJavaScriptLibraryVerifiesADelivery(t *testing.T) {
	w := newWorld(t)
	r, secret := w.webhook(200)
	w.role(demoCompany, "Käufer <&>", credit)
	w.runClient("webhook.js", "SECRET="+secret, "DELIVERY="+rig.JSON(r.await(t, 1)[0]))
}

func TestTheTour(t *testing.T) {
	w := newWorld(t)
	contains(t, w.Run("", "import", filepath.Join(rig.Root(), "docs/examples/tour.yaml")), "Members: 31 added, 1 updated")
	for i, cart := range unmarshal[[]map[string]any](t, json.RawMessage(readFile(t, rig.Root(), "docs/examples/tour-orders.json"))) {
		number, placed := cart["number"].(string)
		delete(cart, "number")
		cart["company_id"], cart["reference"] = demoCompany, fmt.Sprint(i)
		if order := w.office.Do("POST", orderPath, rig.JSON(cart)).OK().Int("id"); placed {
			w.use(order, number, 100).OK()
		}
	}
	w.runClient("tour.js")
}
