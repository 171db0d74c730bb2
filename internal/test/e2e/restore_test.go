package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func sqliteWorld(t *testing.T, flags ...string) *world {
	t.Helper()
	t.Parallel()
	return worldOn(t, rig.Spawn(t, filepath.Join(t.TempDir(), "rolebook.db"), append(flags, "--demo")...).Ready())
}

func TestATokenIsNeverGoodForAnotherPerson(t *testing.T) {
	w := sqliteWorld(t)
	backup := filepath.Join(t.TempDir(), "backup.db")
	w.Run("", "backup", backup)
	first := w.customer()

	restored := w.at(rig.Serve(t, backup))
	equal(t, restored.customer().id, first.id)
	whoAmI(first.At(restored.Server)).Fails(401, "TOKEN_REVOKED")
}

func TestTheRestoreProcedureAsPrinted(t *testing.T) {
	w := sqliteWorld(t, "--jwt-secret", secret)
	dir := filepath.Dir(w.DB)
	printed := func(verb string) rig.Result {
		command := regexp.MustCompile(`(?m)^rolebook (` + verb + ` .*)`).FindStringSubmatch(readFile(t, rig.Root(), "docs/backup.md"))
		return rig.Run("", strings.Fields(strings.NewReplacer("/var/lib/rolebook", dir, "/var/backups", dir).Replace(command[1]))...)
	}
	pair := glueSignIn(w.guest, buyerEmail)
	equal(t, printed("backup").Code, 0)
	backup := readFile(t, dir, "monday.db")
	createRole(w.admin, "After the backup").OK()
	w.Run("", "token", "revoke", "--name", "ERP")
	failsInOneLine(t, printed("restore"), "is in use: stop the server first")

	w.Kill() // Leaves a -wal file that does not fit the backup.
	result := printed("restore")
	contains(t, result.Out, "1   ERP   all")
	equal(t, readFile(t, dir, "monday.db"), backup)

	now := w.at(rig.Serve(t, w.DB, "--jwt-secret", secret))
	whoAmI(now.admin).Fails(401, "TOKEN_REVOKED")
	renew(now.guest, pair).HasStatus(401)
	now.office.Get(rolePath).Has("total_count", "1")
	kept := regexp.MustCompile(`kept as (.*)\.\n`).FindStringSubmatch(result.Err)[1]
	w.admin.At(rig.Serve(t, kept, "--jwt-secret", secret)).GQL(`{ companyRoles { total_count } }`).Has("data.companyRoles.total_count", "2")
}

func TestARestoreMendsADamagedDatabaseAndRefusesADamagedBackup(t *testing.T) {
	w := sqliteWorld(t)
	backup := filepath.Join(t.TempDir(), "backup.db")
	w.Run("", "backup", backup)
	w.Stop()
	whole, before := readFile(t, backup), readFile(t, w.DB)
	for content, want := range map[string]string{"": "it is empty", "Some notes, and no database.": "not a database", whole[:len(whole)/2]: "malformed"} {
		failsInOneLine(t, rig.Run("", "restore", tempFile(t, content), "--db", w.DB), want)
	}
	failsInOneLine(t, rig.Run("", "restore", backup+".missing", "--db", w.DB), "no such file")
	failsInOneLine(t, rig.Run("", "restore", backup, "--db", "postgres://127.0.0.1:1/db"), "pg_restore")
	equal(t, readFile(t, w.DB), before)

	for _, file := range []string{w.DB, w.DB + "-wal", backup + "-wal"} {
		rig.Must(t, os.WriteFile(file, []byte(strings.Repeat("junk", 2000)), 0o600))
	}
	w.Run("", "restore", backup)
	w.at(rig.Serve(t, w.DB)).buyer()
}

func TestRotatingAllEndsRefreshTokensToo(t *testing.T) {
	w := newWorld(t, "--jwt-secret", secret)
	pair := glueSignIn(w.guest, buyerEmail)
	requestReset(w.guest, buyerEmail).OK()
	contains(t, w.Run("", "key", "rotate", "--all"), "1   ERP   all")
	whoAmI(w.admin).Fails(401, "TOKEN_REVOKED")
	renew(w.guest, pair).HasStatus(401)
	resetPassword(w.guest, buyerEmail, w.mailedCode(buyerEmail), password).Fails(200, "INVALID_CODE")
	whoAmI(w.buyer()).OK()
}
