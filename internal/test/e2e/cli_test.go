package e2e

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/test/rig"
)

func TestCompanyAndTokenCommands(t *testing.T) {
	w := newWorld(t)
	equal(t, w.Run("\uFEFFAnother-pass-1\r\n", "company", "create", "--name", "Acme & Co", "--admin-email", "boss@acme.example", "--password-stdin"),
		`{"company_id": 2, "admin_id": 3}`)
	w.guest.SignIn("boss@acme.example", "Another-pass-1").GQL(`{ company { name email roles { items { name } } } }`).
		Data(`{"company": {"name": "Acme & Co", "email": "boss@acme.example", "roles": {"items": [{"name": "Default User"}]}}}`)
	equal(t, rig.Run("Ignored-pass-1", "company", "create", "--db", w.DB, "--name", "Third", "--admin-email", "BUYER@example.com", "--password-stdin"),
		rig.Result{Out: "{\"company_id\": 3, \"admin_id\": 2}\n", Err: "buyer@example.com is a customer already and keeps their password.\n"})
	w.buyer()

	equal(t, w.Run("", "company", "list"), `ID  NAME        STATUS    ADMINISTRATOR
1   Example Co  approved  admin@example.com
2   Acme & Co   approved  boss@acme.example
3   Third       approved  buyer@example.com`)
	equal(t, rig.Reply{Body: w.Run("", "company", "list", "--json")}.At("1"), any(map[string]any{
		"id": 2.0, "name": "Acme & Co", "email": "boss@acme.example", "status": "approved", "admin_id": 3.0, "admin_email": "boss@acme.example",
	}))

	portal := w.companyToken(2)
	equal(t, rig.Reply{Body: w.Run("", "token", "list", "--json")}.At("*.company_id"), any([]any{nil, 2.0}))
	equal(t, w.Run("", "token", "revoke", "--name", "Portal"), "Revoked token 2.")
	portal.Get(rolePath).HasStatus(401)
	w.office.Get(rolePath).OK()
	w.Run("", "token", "revoke", "1")
	w.office.Get(rolePath).HasStatus(401)
	contains(t, w.Run("", "version"), "rolebook ")
}

func failsInOneLine(t *testing.T, result rig.Result, want string) {
	t.Helper()
	if result.Code == 0 || result.Out != "" || strings.Count(result.Err, "\n") != 1 || !strings.Contains(result.Err, want) {
		t.Errorf("want one line with %q, got %+v", want, result)
	}
}

func TestAFailureIsOneLineThatSaysWhatToDo(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	dir := t.TempDir()
	notes := tempFile(t, strings.Repeat("These are someone's notes.\n", 50))
	closed, err := rig.FreePort()
	rig.Must(t, err)
	for command, want := range map[string]string{
		"nonsense":                "see rolebook --help",
		"company create --name a": "missing flags: --admin-email",
		"company create --name a --admin-email a --password-stdin":               "not a valid email address",
		"company delete --company 1":                                             `this deletes "Example Co"`,
		"company delete --company 9 --yes":                                       "see `rolebook company list`",
		"company set-admin --company 1 --email a@example.com":                    "No such entity with email = a@example.com",
		"customer set-password --email a@example.com --password-stdin":           "No such entity with email",
		"token create --name a --company 99":                                     "companyId = 99",
		"token revoke 9":                                                         "see `rolebook token list`",
		"apply " + dir + "/none.yaml":                                            "no such file",
		"company list --db " + dir + "/none.db":                                  "there is no database at",
		"serve --db " + notes:                                                    "file is not a database",
		"serve --db " + dir:                                                      "is not a file",
		"serve --db " + dir + "/a/b.db":                                          "cannot create the database",
		"serve --db mysql://user:hunter2@localhost/db":                           "a SQLite file or a postgres:// URL",
		"serve --db postgres://user:hunter2@localhost:x/db":                      "the database URL is malformed",
		rig.Path("serve --db postgres://user:hunter2@127.0.0.1:", closed, "/db"): "connection refused",
		"serve --listen " + strings.TrimPrefix(w.URL, "http://"):                 "is in use",
		"serve --db postgres:/user:hunter2@localhost/db":                         "a SQLite file or a postgres:// URL",
		"serve --db postgres://user:hunter2@127.0.0.1/db?sslmode=verify-full&sslrootcert=" + dir + "/ca.pem": "ca.pem",
		"serve --listen 8080":                 "an address such as 127.0.0.1:8080",
		"serve --jwt-secret short":            "at least 32 bytes",
		"serve --token-ttl 0s":                "--token-ttl",
		"serve --public-url shop.example":     "--public-url must look like",
		"serve --trusted-proxy proxy":         "--trusted-proxy must look like",
		"serve --cors-origin shop.example":    "--cors-origin must look like",
		"serve --smtp-url smtp://127.0.0.1:1": "--mail-from",
		"serve --smtp-url http://user:hunter2@127.0.0.1 --mail-from a@example.com":                             "--smtp-url must look like",
		"serve --reset-url https://shop.example/reset":                                                         "with {token} in it",
		"serve --jwks-url http://127.0.0.1:1":                                                                  "must be used together",
		"serve --jwks-url http://127.0.0.1:1 --jwt-issuer a --jwt-audience b --magento-url http://127.0.0.1:1": "can't be used together",
		"serve --demo-password Another-pass-1":                                                                 "goes with --demo",
	} {
		args := strings.Fields(command)
		if args[0] == "serve" {
			args = append([]string{"serve", "--listen", "127.0.0.1:0"}, args[1:]...)
		}
		result := rig.Run("Another-pass-1", append([]string{"--db", w.DB}, args...)...)
		if failsInOneLine(t, result, want); strings.Contains(result.Err, "hunter2") {
			t.Errorf("a password is in %q", result.Err)
		}
	}
	equal(t, readFile(t, notes), strings.Repeat("These are someone's notes.\n", 50))
	left, _ := os.ReadDir(dir)
	equal(t, len(left), 0)
}

func TestTheDemoKeepsItsPublicPasswordOnLoopback(t *testing.T) {
	w := newWorld(t)
	contains(t, w.Out.String(), "admin@example.com   Demo-pass-1")
	contains(t, w.guest.Get("/").Body, password)
	everywhere := func(flags ...string) rig.Result {
		return rig.Run("", append([]string{"serve", "--db", w.DB, "--listen", "0.0.0.0:0"}, flags...)...)
	}
	failsInOneLine(t, everywhere("--demo"), "loopback only")
	for flag, value := range map[string]string{"--trusted-proxy": "127.0.0.1", "--public-url": "https://roles.shop.example"} {
		failsInOneLine(t, everywhere("--listen", "127.0.0.1:0", flag, value), flag+" opens it to others: start once with --demo --demo-password")
	}
	rig.Serve(t, w.DB, "--public-url", "http://localhost:3000")
	w.Run("Changed-pass-1", "customer", "set-password", "--email", adminEmail, "--password-stdin")
	failsInOneLine(t, everywhere(), "loopback only")

	chosen := rig.Serve(t, w.DB, "--demo", "--demo-password", "Chosen-pass-1")
	guest := w.guest.At(chosen)
	signIn(guest, buyerEmail, password).HasStatus(401)
	signIn(guest, buyerEmail, "Chosen-pass-1").OK()
	signIn(guest, adminEmail, "Changed-pass-1").OK()
	equal(t, strings.Contains(guest.Get("/").Body+guest.Get("/playground").Body+chosen.Out.String(), "pass-1"), false)

	used := rig.Database(t)
	equal(t, rig.Run(password, "company", "create", "--db", used, "--name", "Real", "--admin-email", "a@example.com", "--password-stdin").Code, 0)
	failsInOneLine(t, rig.Run("", "--demo", "--db", used, "--listen", "127.0.0.1:0"), "--demo needs an empty database")
}

func TestANewerOrForeignDatabaseIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	for statement, want := range map[string]string{
		"INSERT INTO rolebook_migrations (version_id, is_applied) VALUES (9999, TRUE)": "run a newer Rolebook",
		"DROP TABLE rolebook_migrations":                                               "tables that are not Rolebook's",
	} {
		db := rig.Database(t)
		rig.Exec(t, db, statement)
		before := fingerprint(t, db)
		failsInOneLine(t, rig.Run("", "--db", db, "--listen", "127.0.0.1:0"), want)
		equal(t, fingerprint(t, db), before)
	}
}

func TestABareCommandServesFromAnyFolderWithSettingsFromVariables(t *testing.T) {
	t.Parallel()
	port, err := rig.FreePort()
	rig.Must(t, err)
	address := net.JoinHostPort("127.0.0.1", rig.Path(port))
	cmd := rig.Command(t, rig.Binary(t))
	cmd.Dir, cmd.Env = t.TempDir(), []string{"ROLEBOOK_LISTEN=" + address, "ROLEBOOK_DEMO=true", "ROLEBOOK_TOKEN_TTL=", "ROLEBOOK_JWKS_URL="}
	rig.Must(t, cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()

	guest := rig.NewClient(t, "http://"+address)
	rig.Eventually(t, "the server", func() bool { _, err := guest.Try("GET", "/healthz", ""); return err == nil })
	equal(t, guest.Get("/readyz").HasStatus(200).Body, "ok\n")
	whoAmI(guest.SignIn(adminEmail, password)).OK()
	guest.Get("/assets/app/main.js").HasStatus(200)
	guest.Get("/metrics").HasStatus(404)
	for _, file := range []string{"rolebook.db", "rolebook.db-wal"} {
		info, err := os.Stat(filepath.Join(cmd.Dir, file))
		rig.Must(t, err)
		equal(t, info.Mode().Perm(), 0o600)
	}
}

func TestMetricsHaveBoundedLabels(t *testing.T) {
	w := newWorld(t)
	for i := range 5 {
		w.office.Get(rolePath, "/", 100+i).HasStatus(404)
		w.guest.Do(rig.Path("M", i), rig.Path("/nowhere/", i), "").HasStatus(404)
	}
	equal(t, w.Metric(`rolebook_http_requests_total{route="GET /rest/V1/company/role/{id}",status="404"}`), 5)
	equal(t, w.Metric(`rolebook_http_requests_total{route="none",status="404"}`), 5)
}

func TestACommandSaysWhenItHasMadeANewDatabase(t *testing.T) {
	t.Parallel()
	db := rig.Database(t)
	contains(t, rig.Run("", "token", "create", "--name", "a", "--db", db).Err, "Made a new database")
	equal(t, rig.Run("", "token", "create", "--name", "b", "--db", db).Err, "")
}

func TestUsualSlipsAreTakenOrExplained(t *testing.T) {
	w := newWorld(t, "--token-ttl", "1d12h", "--keep-events", "365d")
	var claims jwt.RegisteredClaims
	_, _, err := jwt.NewParser().ParseUnverified(w.admin.Token, &claims)
	rig.Must(t, err)
	equal(t, claims.ExpiresAt.Sub(claims.IssuedAt.Time), 36*time.Hour)
	for command, want := range map[string]string{
		"sevre":                             `did you mean "serve"?`,
		"companies list":                    `did you mean "company"?`,
		"company lst":                       `did you mean "list"?`,
		"--token-ttl 30":                    `--token-ttl: must be a duration such as 90s, 30m, 12h or 7d, not "30"`,
		"--log-level loud":                  "must be debug, info, warn or error",
		"--log-level WARNING --listen 8080": "an address such as",
		"company delete --company A":        `--company: must be an id`,
		"token create --name a --company A": `--company: must be an id`,
		"token revoke ERP":                  `must be an id`,
	} {
		failsInOneLine(t, rig.Run("", append(strings.Fields(command), "--db", w.DB)...), want)
	}
	twin := rig.Run("", "company", "create", "--name", "EXAMPLE co", "--admin-email", buyerEmail, "--db", w.DB)
	contains(t, twin.Err, "Company 1 has that name too")
	equal(t, twin.Code, 0)
}
