package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// firstFormat returns a database of format 1, as its release filled it and then as these statements change it.
func firstFormat(t *testing.T, statements ...string) (string, specimen) {
	t.Helper()
	t.Parallel()
	var s specimen
	rig.Must(t, json.Unmarshal([]byte(readFile(t, "testdata/format-0001.json")), &s))
	db := rig.Database(t)
	s.load(t, db, 1, statements...)
	return db, s
}

const historyColumns = "INSERT INTO role_changes (company_id, role_id, version, action, name, actor, member, created_at, grants, granted, revoked) "

func TestWhatTheFirstFormatsRowsMeanAfterTheUpgrade(t *testing.T) {
	joins := func(email string, actors ...string) []string {
		statements := []string{
			fmt.Sprintf(`INSERT INTO customers (email, email_key, firstname, lastname, created_at, search_key) VALUES ('%s', '%[1]s', 'a', 'b', 1, '')`, email),
			`INSERT INTO credentials SELECT MAX(id), 0, '', 0, 0, NULL, NULL FROM customers`,
			`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid) SELECT 1, MAX(id), TRUE, '', '', '' FROM customers`,
		}
		for _, actor := range actors {
			statements = append(statements, fmt.Sprintf(historyColumns+`VALUES (1, 1, 1, 'ASSIGNED', 'Default User', '%s', '%s', 2, '', '', '')`, actor, email))
		}
		return statements
	}
	db, s := firstFormat(t, slices.Concat(
		joins("accepted@example.com", "accepted@example.com"), joins("added@example.com", "gone@example.com", "added@example.com"),
	)...)
	w := reopened(t, db, s.Secrets)

	w.admin.GQL(`{ company { users { items { confirmed } } } }`).Has("data.company.users.items.*.confirmed", "[true, true, true, true]")
	updateUser(w.admin, 5, `email: "mine@example.com"`).Fails(200, "SHARED_CUSTOMER")
	w.admin.GQL(`{ companyInvitations { items { email invited_by mail } } }`).
		Has("data.companyInvitations.items", `[{"email": "person2@example.com", "invited_by": "admin@example.com", "mail": "SENT"}]`)
	w.admin.GQL(`{ companyEvents(user_id: %s) { items { type actor } } }`, id(6)).Has("data.companyEvents.items",
		`[{"type": "member.roles_changed", "actor": "added@example.com"}, {"type": "member.roles_changed", "actor": "gone@example.com"}]`)

	const actors = `{ h: companyRoleHistory(role_id: "MQ==") { items { actor } } }`
	viewer, _ := w.withPeople(10).holder(acl.RolesView)
	equal(t, union(viewer.GQL(actors).Texts("data.h.items.*.actor")), []string{"A colleague", "ERP", "rolebook demo"})
	updateUser(w.admin, 6, `email: "mine@example.com"`).OK()
	w.office.Do("DELETE", "/rest/V1/customers/5", "").OK()
	equal(t, strings.Contains(dump(t, db), "accepted@"), false)
}

// withPeople makes the next customer's email differ from those of a populated database.
func (w *world) withPeople(n int) *world {
	w.people = n
	return w
}

func TestAKillInMidUpgradeLeavesTheDatabaseWhole(t *testing.T) {
	const rows = 60_000
	db, s := firstFormat(t, fmt.Sprintf(historyColumns+`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		SELECT 2, 4, 1, 'ASSIGNED', 'Default User', 'ERP', 'buyer@example.com', 2, '', '', '' FROM n`, rows))
	raw := rawDatabase(t, db)
	count := func(query string) (n int) {
		rig.Must(t, raw.Raw(query).Scan(&n).Error)
		return n
	}
	upgrading := rig.Spawn(t, db)
	rig.Eventually(t, "the upgrade to be under way", func() bool {
		if rig.OnPostgres() {
			return count("SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE '%CREATE TABLE events%' AND pid <> pg_backend_pid()") > 0
		}
		info, err := os.Stat(db + "-wal")
		return err == nil && info.Size() > 1<<20
	})
	upgrading.Kill()
	equal(t, count("SELECT MAX(version_id) FROM rolebook_migrations"), 1)
	history := count("SELECT COUNT(*) FROM role_changes")

	w := reopened(t, db, s.Secrets)
	equal(t, w.contents(), s.Contents)
	equal(t, []any{count("SELECT COUNT(*) FROM event_roles"), history > rows}, []any{history, true})
	w.keepsWorking(s.Secrets)
}

func TestWhatFormat7LeftQueuedIsSentOnce(t *testing.T) {
	t.Parallel()
	db, receiver := rig.Database(t), newReceiver(t)
	receiver.status.Store(200)
	unmarshal[specimen](t, json.RawMessage(readFile(t, "testdata/format-0007.json"))).load(t, db, 7,
		`UPDATE webhooks SET url = '`+receiver.URL+`'`, `UPDATE deliveries SET status = 'QUEUED'`,
		`UPDATE mails SET status = 'QUEUED', due_at = 1, locale = 'de' WHERE kind = 'reset'`)
	server := rig.Serve(t, db, populatedFlags...)
	rig.Eventually(t, "an empty queue", func() bool {
		return server.Metric("rolebook_mail_queued")+server.Metric("rolebook_webhook_backlog") == 0
	})
	got, mails := receiver.await(t, 1), server.Mails(adminEmail)
	equal(t, []any{len(got), got[0].Header.Get("Webhook-Id"), len(mails)}, []any{1, "evt_1_1", 1})
	contains(t, mails[0], "Passwort")
}

func TestAnUpgradeThatStopsLeavesTheOldFormat(t *testing.T) {
	db, _ := firstFormat(t, "CREATE TABLE sign_outs (in_the_way INTEGER)")
	failsInOneLine(t, rig.Run("", "company", "list", "--db", db), "sign_outs")
	raw := rawDatabase(t, db)
	var format int
	rig.Must(t, raw.Raw("SELECT MAX(version_id) FROM rolebook_migrations").Scan(&format).Error)
	equal(t, []any{format, raw.Migrator().HasTable("role_changes")}, []any{1, true})
}

func TestABackupMigratesNothingAndAnUpgradeSaysSo(t *testing.T) {
	db, _ := firstFormat(t)
	if !strings.HasPrefix(db, "postgres") {
		backup := filepath.Join(t.TempDir(), "backup.db")
		equal(t, rig.Run("", "backup", backup, "--db", db).Code, 0)
		for _, file := range []string{db, backup} {
			format, err := store.FormatOf(t.Context(), file)
			rig.Must(t, err)
			equal(t, format, 1)
		}
	}
	contains(t, rig.Run("", "company", "list", "--db", db).Err, "from format 1 to ")
}
