//go:build full

package e2e

import (
	"fmt"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func TestPostgreSQLRestartsUnderLoad(t *testing.T) {
	t.Parallel()
	postgres := cluster(t, rig.StartPostgres)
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
	postgres := cluster(t, rig.StartPostgres)
	failsInOneLine(t, rig.Run("", "serve", "--listen", "127.0.0.1:0", "--db", postgres.URL+"&default_transaction_read_only=on"), "read-only")
}

func cluster(t *testing.T, start func() (*rig.Postgres, error)) *rig.Postgres {
	t.Helper()
	postgres, err := start()
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, postgres.Remove()) })
	return postgres
}

// postgresDatabase returns an empty database on the PostgreSQL under test, after these statements. DB in one is its name.
func postgresDatabase(t *testing.T, statements ...string) *url.URL {
	t.Helper()
	if !rig.OnPostgres() {
		t.Skip("needs " + rig.PostgresVariable)
	}
	t.Parallel()
	u, err := url.Parse(rig.Database(t))
	rig.Must(t, err)
	for _, statement := range statements {
		rig.Must(t, rawDatabase(t, u.String()).Exec(strings.ReplaceAll(statement, "DB", u.Path[1:])).Error)
	}
	return u
}

// changesTogether asserts that changes which wait for each other all succeed.
func (w *world) changesTogether() {
	w.t.Helper()
	equal(w.t, together(w.t, 12, func(i int) (rig.Client, string) {
		return w.admin, rig.Query(`mutation { updateCompanyRole(input: {id: "MQ==", name: %s}) { role { id } } }`, fmt.Sprint("Name ", i))
	}), map[string]int{"": 12})
}

func TestOtherDefaultIsolationLevels(t *testing.T) {
	t.Parallel()
	for _, level := range []string{"repeatable read", "serializable"} {
		t.Run(level, func(t *testing.T) {
			db := postgresDatabase(t, "ALTER DATABASE DB SET default_transaction_isolation = '"+level+"'")
			worldOn(t, rig.Serve(t, db.String(), "--demo")).changesTogether()
		})
	}
}

func TestWhatLibpqTakesInAURL(t *testing.T) {
	db := postgresDatabase(t, `CREATE SCHEMA "Shop"`).String() + "&keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3&gssencmode=disable"
	w := worldOn(t, rig.Serve(t, db+"&search_path=Shop", "--demo"))
	contains(t, rig.Run("", "company", "list", "--db", db+"&search_path=%22Shop%22").Out, "Example Co")
	contains(t, rig.Run("", "company", "list", "--db", db+"&search_path=Shop,public").Out, "Example Co")
	contains(t, w.Run("", "copy", "--to", filepath.Join(t.TempDir(), "copy.db")), "Copied")
	failsInOneLine(t, rig.Run("", "company", "list", "--db", strings.Replace(db, "idle=30", "idle=soon", 1)), "keepalives_idle")
}

func TestBehindPgBouncer(t *testing.T) {
	direct := postgresDatabase(t).String()
	db := rig.PgBouncer(t, direct)
	flags := append(slices.Clone(populatedFlags), "--demo")
	first, second := rig.Spawn(t, db), rig.Spawn(t, db) // They race to migrate it.
	first.Ready()
	second.Ready()
	w := worldOn(t, rig.Serve(t, db, flags...))
	var ws writers
	ws.start(w.office.At(first))
	await(t, &ws.acknowledged, 50)
	ws.stop()
	ws.verify(t, w.at(second), ws.versions)
	w.changesTogether()

	w = worldOn(t, rig.Serve(t, rig.PgBouncer(t, rig.Database(t)), flags...))
	w.keepsWorking(w.populate())
	var locks int
	rig.Must(t, rawDatabase(t, direct).Raw("SELECT COUNT(*) FROM pg_locks l JOIN pg_database d ON d.oid = l.database WHERE locktype = 'advisory' AND datname = current_database()").Scan(&locks).Error)
	equal(t, locks, 0)
}

func TestOneLockedCompanyDelaysNoOther(t *testing.T) {
	w := worldOn(t, rig.Serve(t, postgresDatabase(t).String(), "--demo"))
	_, other := w.company("Other Co")
	holder := rawDatabase(t, w.DB).Begin()
	rig.Must(t, holder.Exec("SELECT 1 FROM companies WHERE id = 1 FOR UPDATE").Error)
	statuses := make([]int, 24)
	var blocked sync.WaitGroup
	for i := range statuses {
		blocked.Go(func() {
			// The second kind finds out in its transaction which companies it needs.
			path, body := "/rest/V1/company/role/1", `{"role": {"role_name": "Waited"}}`
			if i%2 == 1 {
				path, body = "/rest/V1/customers/2", `{"customer": {"lastname": "Waited"}}`
			}
			reply, _ := w.office.Try("PUT", path, body)
			statuses[i] = reply.Status
		})
	}
	rig.Eventually(t, "a writer to wait", func() bool { return w.Metric(`rolebook_db_connections_in_use{pool="write"}`) > 0 })
	for i := range 10 {
		createRole(other.Client, fmt.Sprint("Meanwhile ", i), acl.Root).OK()
	}
	rig.Must(t, holder.Rollback().Error)
	blocked.Wait()
	equal(t, statuses, slices.Repeat([]int{200}, 24))
}

func TestACutOffTransactionFreesItsLocks(t *testing.T) {
	t.Parallel()
	for name, cutOff := range map[string]func(w *world, relay *rig.Relay, db string){
		"apply": func(w *world, relay *rig.Relay, db string) {
			relay.FallSilentAfter("FROM \"resources\"")
			cmd := rig.Command(w.t, rig.Binary(w.t), "apply", tempFile(w.t, "resources: []"), "--db", db)
			rig.Must(w.t, cmd.Start())
			w.t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
		},
		"sign-out": func(w *world, relay *rig.Relay, db string) {
			buyer := w.buyer().At(rig.Serve(w.t, db))
			relay.FallSilentAfter("UPDATE \"credentials\"")
			buyer.GQL(`mutation { revokeCustomerToken { result } }`).HasStatus(503)
		},
	} {
		t.Run(name, func(t *testing.T) {
			db := postgresDatabase(t)
			w := worldOn(t, rig.Serve(t, db.String(), "--demo"))
			relay := rig.NewRelay(t, db.Host)
			db.Host = relay.Address
			cutOff(w, relay, db.String())
			rig.Eventually(t, "the cut", func() bool { return relay.Silenced.Load() > 0 })
			rig.Eventually(t, "the locks to be freed", func() bool { return updateUser(w.admin, buyerID, "status: INACTIVE").Succeeded() })
		})
	}
}

func TestWritesReturnWhenAReadOnlyDatabaseTakesThemAgain(t *testing.T) {
	w := worldOn(t, rig.Serve(t, postgresDatabase(t).String(), "--demo"))
	db, name := rawDatabase(t, w.DB), strings.Split(path.Base(w.DB), "?")[0]
	rig.Must(t, db.Exec("ALTER DATABASE "+name+" SET default_transaction_read_only = on").Error)
	rig.Must(t, db.Exec("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'rolebook'").Error)
	rig.Eventually(t, "a refused write", func() bool {
		createRole(w.admin, "Refused", acl.Root).HasStatus(503)
		return strings.Contains(w.Log.String(), "read-only transaction")
	})
	rig.Must(t, db.Exec("ALTER DATABASE "+name+" RESET default_transaction_read_only").Error)
	createRole(w.admin, "Kept", acl.Root).OK()
}

func TestTheFeedGivesAnEventThatIsCommittedLate(t *testing.T) {
	w := worldOn(t, rig.Serve(t, postgresDatabase(t).String(), "--demo"))
	slow, late := rawDatabase(t, w.DB).Begin(), &store.Event{CompanyID: demoCompany, Type: "team.created"}
	rig.Must(t, slow.Create(late).Error)
	w.role(demoCompany, "Quick", credit)
	next := w.office.Get("/rest/V1/events").Has(fmt.Sprint("items.", late.ID-1, ".id"), "%s", late.ID+1).Text("next")
	rig.Must(t, slow.Commit().Error)
	w.office.Get("/rest/V1/events?after=", next).Has("items.*.id", "[%s]", late.ID)
}
