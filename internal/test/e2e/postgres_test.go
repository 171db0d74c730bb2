//go:build full

package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
)

func TestPostgreSQLRestartsUnderLoad(t *testing.T) {
	t.Parallel()
	postgres, err := rig.StartPostgres()
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, postgres.Remove()) })
	w := worldOn(t, rig.Spawn(t, postgres.URL, "--demo").Ready())
	var ws writers
	ws.start(w.office)
	defer ws.stop()

	for range 2 {
		await(t, &ws.acknowledged, 50)
		equal(t, may(w.admin, credit), true)
		rig.Must(t, postgres.Crash())
		await(t, &ws.refused, 20)
		// The token and the company are in memory, and must not be answered from there.
		w.admin.GQL(`{ checkCompanyPermissions(resources: [%s]) { allowed } }`, credit).Fails(503, "SERVICE_UNAVAILABLE")
		bigCommerce(w.admin, `{ companyPermissions { id } }`).Fails(503, "SERVICE_UNAVAILABLE")
		signIn(w.guest, adminEmail, password).Fails(503, "SERVICE_UNAVAILABLE")
		w.admin.Get("/company-roles/mine").HasStatus(503)
		evaluate(w.office, "1", credit, "1").HasStatus(503)
		w.guest.Get("/readyz").HasStatus(503)
		w.guest.Get("/healthz").HasStatus(200)
		rig.Must(t, postgres.Start())
	}
	await(t, &ws.acknowledged, 50)
	ws.stop()
	ws.verify(t, w, ws.versions)
}

func TestAUserWhoMayNotCreateTablesIsToldSo(t *testing.T) {
	t.Parallel()
	postgres, err := rig.StartPostgres()
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, postgres.Remove()) })
	failsInOneLine(t, rig.Run("", "serve", "--listen", "127.0.0.1:0", "--db", postgres.URL+"&default_transaction_read_only=on"), "read-only")
}
