package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// refusesAll asserts that a server neither answers nor stores anything, and logs the cause.
func (w *world) refusesAll(cause string) {
	w.t.Helper()
	whoAmI(w.admin).Fails(503, "SERVICE_UNAVAILABLE")
	createRole(w.admin, "Lost", acl.Root).Fails(503, "SERVICE_UNAVAILABLE")
	requestReset(w.guest, buyerEmail).Fails(503, "SERVICE_UNAVAILABLE")
	evaluate(w.office, "2", placeOrder, "1").HasStatus(503)
	w.guest.Get("/readyz").HasStatus(503)
	w.guest.Get("/healthz").HasStatus(200)
	rig.Eventually(w.t, "the log", func() bool { return strings.Contains(w.Log.String(), cause) })
}

func TestADeletedOrReplacedFileIsNoticed(t *testing.T) {
	t.Parallel()
	for name, lose := range map[string]func(db string) error{
		"deleted":  os.Remove,
		"log gone": func(db string) error { return os.Remove(db + "-wal") },
		"replaced": func(db string) error { return os.Rename(db+".backup", db) },
	} {
		t.Run(name, func(t *testing.T) {
			w := worldOn(t, rig.Spawn(t, filepath.Join(t.TempDir(), "test.db"), "--demo").Ready())
			w.Run("", "backup", w.DB+".backup")
			whoAmI(w.admin).OK()
			rig.Must(t, lose(w.DB))
			w.refusesAll("was deleted or replaced")
		})
	}
}

func TestAFileThatIsPutBackServesAgain(t *testing.T) {
	w := sqliteWorld(t)
	rig.Must(t, os.Rename(w.DB, w.DB+".away"))
	w.guest.Get("/readyz").HasStatus(503)
	rig.Must(t, os.Rename(w.DB+".away", w.DB))
	createRole(w.admin, "Kept", acl.Root).OK()
}

func TestAServerStopsWhenANewerReleaseMigrates(t *testing.T) {
	w := newWorld(t)
	whoAmI(w.admin).OK()
	rig.Exec(t, w.DB, "INSERT INTO rolebook_migrations (version_id, is_applied) VALUES (9999, TRUE)")
	w.refusesAll("a newer Rolebook has migrated it")
}

func TestARefusedCommandLeavesNoDatabase(t *testing.T) {
	t.Parallel()
	db := rig.Database(t)
	for command, want := range map[string]string{
		"company create --name a --admin-email a":                 "not a valid email",
		"webhook add --url http://127.0.0.1:1 --events typo":      "No event has",
		"serve --listen 127.0.0.1:0 --demo --demo-password short": "password",
	} {
		result := rig.Run("", append(strings.Fields(command), "--db", db)...)
		contains(t, result.Err, want)
		if _, err := os.Stat(db); rig.OnPostgres() {
			failsInOneLine(t, rig.Run("", "company", "list", "--db", db), "it is empty")
		} else if left, _ := filepath.Glob(db + "*"); err == nil || left != nil {
			t.Errorf("%s left %v", command, left)
		}
	}
	contains(t, rig.Run("", "company", "create", "--name", "a", "--admin-email", "a@example.com", "--db", db).Err, "Made a new database")
	failsInOneLine(t, rig.Run("", "token", "create", "--name", "a", "--company", "9", "--db", db), "companyId = 9")
	contains(t, rig.Run("", "company", "list", "--db", db).Out, "a@example.com")
	failsInOneLine(t, rig.Run("", "token", "create", "--name", "a", "--db", "dbname=x user=y"), "a SQLite file or a postgres:// URL")
}

func TestAFileThatReplacedAnotherOpensWhole(t *testing.T) {
	t.Parallel()
	w := worldOn(t, rig.Spawn(t, filepath.Join(t.TempDir(), "test.db"), "--demo").Ready())
	w.Run("", "backup", w.DB+".backup")
	createRole(w.admin, "After the backup", acl.Root).OK()
	rig.Must(t, os.Rename(w.DB+".backup", w.DB))
	rig.Eventually(t, "an empty log", func() bool {
		log, err := os.Stat(w.DB + "-wal")
		return err == nil && log.Size() == 0
	})
	w.Kill()
	w.at(rig.Spawn(t, w.DB).Ready()).office.Get(rolePath).Has("items.*.role_name", `["Default User"]`)
}
