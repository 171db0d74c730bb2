package e2e

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

const peopleHeader = "company,email,first name,last name,roles,administrator,status,job title,telephone,external id,team,manager,company_id\n"

// exported returns a database's export in the format of an ending.
func exported(t *testing.T, db, ending string, flags ...string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "export"+ending)
	if result := rig.Run("", append([]string{"export", file, "--db", db}, flags...)...); result.Code != 0 {
		t.Fatal(result.Err)
	}
	return readFile(t, file)
}

// peopleIn returns the rows of a CSV export, without the header and the tabs.
func (w *world) peopleIn(company int64) []string {
	return strings.Split(strings.NewReplacer("\t", "", `"`, "").Replace(strings.TrimSpace(exported(w.t, w.DB, ".csv", "--company", fmt.Sprint(company)))), "\r\n")[1:]
}

func (w *world) imports(name, content string, flags ...string) string {
	w.t.Helper()
	return w.Run("", append([]string{"import", namedFile(w.t, name, content)}, flags...)...)
}

// refusesImport asserts the start of each line of the refusal, and that nothing has changed.
func (w *world) refusesImport(name, content string, want ...string) {
	w.t.Helper()
	before, file := dump(w.t, w.DB), namedFile(w.t, name, content)
	result := rig.Run("", "import", file, "--db", w.DB)
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(result.Err, file+": ", "")), "\n")
	for i := range min(len(lines), len(want)) {
		lines[i] = lines[i][:min(len(lines[i]), len(want[i]))]
	}
	equal(w.t, lines, want)
	equal(w.t, []any{result.Code, dump(w.t, w.DB)}, []any{1, before})
}

func TestImportingPeople(t *testing.T) {
	w := newWorld(t)
	const file = "Trade accounts;;\r\n;;\r\nCompany;E-Mail;First Name;Surname;Role;Admin;Phone;Team;Manager;Notes\r\n" +
		"B\xfccher;kim@nord.example;Kim;O'Neil;default user;;030 555;Purchasing/North;lee@nord.example;\r\n" +
		"B\xfccher;ada@nord.example ;Ada;M\xfcller;;x;+49 30;;;call first\r\n" +
		"Example Co;KIM@nord.example;Kimberly;O'Neil;;;;;buyer@example.com;\r\n" +
		"B\xfccher;lee@nord.example;Lee;Wu;;;;Purchasing;;\r\n"
	const summary = "Companies: 1 added, 0 updated\nTeams: 2 added, 0 updated\nCustomers: 3 added, 0 updated\nMembers: 4 added, 0 updated"
	before := dump(t, w.DB)
	equal(t, w.imports("people.csv", file, "--encoding", "latin1", "--dry-run"), summary+"\nDry run: nothing was changed.")
	equal(t, dump(t, w.DB), before)

	equal(t, w.imports("people.csv", file, "--encoding", "latin1"), summary)
	equal(t, w.peopleIn(2), []string{
		"Bücher,kim@nord.example,Kim,O'Neil,Default User,,active,,030 555,,Purchasing/North,lee@nord.example,,yes,",
		"Bücher,ada@nord.example,Ada,Müller,,yes,active,,+49 30,,,,,yes,",
		"Bücher,lee@nord.example,Lee,Wu,Default User,,active,,,,Purchasing,,,yes,",
	})
	equal(t, w.peopleIn(1)[2], "Example Co,kim@nord.example,Kim,O'Neil,Default User,,active,,,,,buyer@example.com,,yes,")
	contains(t, exported(t, w.DB, ".yaml"), "path: Purchasing/North\n        manager: lee@nord.example")
	evaluate(w.office, "kim@nord.example", placeOrder, "2").Has("decision", "true")
	w.admin.GQL(`{ companyRoles { items { users_count } } }`).Has("data.companyRoles.items.*.users_count", "[2]")
	equal(t, unmarshal[[]struct{ ID int }](t, json.RawMessage(w.Run("", "customer", "list", "--company", "2", "--json"))), []struct{ ID int }{{3}, {4}, {5}})
	equal(t, tables(t, w.DB)["jobs"], []string{})

	before = dump(t, w.DB)
	equal(t, w.imports("people.csv", file, "--encoding", "latin1"), "Nothing to change.")
	equal(t, dump(t, w.DB), before)
	equal(t, w.customer().id, 6)
	w.companyToken(2).Do("PUT", "/rest/V1/customers/5", `{"customer": {"email": "lee.wu@nord.example"}}`).OK() // The company has made it.
}

func TestAnImportUpdatesByTheRules(t *testing.T) {
	w := newWorld(t)
	w.role(demoCompany, "A; B", credit)
	w.role(demoCompany, "Audit", acl.RolesView)
	buyer, events := w.buyer(), w.newEvents()
	w.imports("a.tsv", "email\tfirst\tlast\troles\tteam\nbuyer@example.com\ta\tb\t\"A; B\nAudit|default user\"\tSales\n", "--company", "1")
	equal(t, may(buyer, credit), true)
	equal(t, len(events()), 4)
	equal(t, w.peopleIn(1)[1], "Example Co,buyer@example.com,a,b,Default User\nA; B\nAudit,,active,Buyer,,,Sales,,,yes,")

	w.imports("a.csv", "company_id,email,first,last,status\n1,buyer@example.com,a,b,inactive\n1,new@example.com,a,b,\n", "--mail")
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	rig.Eventually(t, "the link", func() bool { return len(w.Mails("new@example.com")) == 1 })
}

func TestAnImportReportsEveryMistake(t *testing.T) {
	w := newWorld(t)
	w.company("Twin")
	w.company("twin")
	w.refusesImport("a.csv", peopleHeader+`Example Co,a@,,B,Dfault User
Example Co,b@example.com,A,B,,maybe,gone,,4.42056E+11
Example Co,c@example.com,A,B,,yes
Example Co,c@example.com,A,C
Example Co,admin@example.com,Demo,Admin,,,inactive
Twin,d@example.com,A,B
Example Co,e@example.com,A,B,,,,,,7
New,f@example.com,A,B,,,,,,,,g@example.com
New,g@example.com,A,B,,,,,,,,h@example.com
New,h@example.com,A,B,,,,,,,,g@example.com
Example Co,i@example.com,A,B,,,,Buyer, books,,,,,
`,
		"An administrator holds every permission",
		`row 2, column B (email): "a@" is not`, "row 2, column C (first name): Required", `row 2, column E (roles): The company has no role "Dfault User". Did you mean "Default User"?`,
		"row 3, column I (telephone): A spreadsheet has rounded", "row 3, column G (status)", "row 3, column F (administrator)",
		"row 4, column F (administrator): The company's administrator is admin@example.com", "row 5, column B (email): This person is in the company in row 4 too",
		"row 6, column G (status): The user Demo Admin is the company admin", "row 7, column A (company): 2 companies are named", "row 8, column J (external id): Say where",
		`row 9, column F (administrator): "New" is a new company`, "row 11, column L (manager): The managers form a circle",
		"row 12: This row has more cells", "rolebook: ")
	w.refusesImport("a.csv", "email,first,last\n", "rolebook: The file has no column for the company")
	w.refusesImport("a.csv", "company,email,e-mail,first\n", "rolebook: Row 1: the columns B and C are both for the email")
	w.refusesImport("a.yaml", `companies:
  - name: Acme
    roles: [{name: A, permissions: [place_order]}, {name: a}]
    members:
      - {email: a@acme.example, firstname: A, lastname: B, administrator: true, password: short}
      - email: b@acme.example
        firstname: A
        lastname: B
        roles: [B]
      - {email: c@acme.example, firstname: A, lastname: B, rols: [], status: gone}
`, "line 3 (permissions): Unknown resource", `line 3: The role "a" is repeated`, "line 5 (password): The password must", "line 9 (roles)", "line 10: This line has a mistake; it is not quoted", "line 10 (status)", "rolebook: ")
	w.refusesImport("a.yaml", "companies: [{name: Acme, rols: []}]", `line 1: Unknown key "rols"`, `line 1: "Acme" is a new company`, "rolebook: ")
	result := rig.Run("", "import", namedFile(t, "a.csv", peopleHeader+strings.Repeat("Example Co,a@,A,B\n", 150)), "--db", w.DB)
	equal(t, strings.Count(result.Err, "\n"), 101)
	contains(t, result.Err, "has 150 mistakes")
}

func TestImportingExternalIDs(t *testing.T) {
	i := newIssuer(t)
	i.imports("a.csv", "email,first,last,external id\nnew@example.com,a,b,007\nbuyer@example.com,a,b,b\n", "--company", "1", "--jwt-issuer", i.url)
	whoAmI(i.as(jwt.MapClaims{"sub": "007"})).Data(`{"customer": {"email": "new@example.com"}}`)
	whoAmI(i.as(nil)).Data(`{"customer": {"email": %s}}`, buyerEmail)
	i.refusesImport("a.csv", "company,email,first,last,external id\nExample Co,x@example.com,a,b,007\n", "row 2, column E (external id): Another customer", "rolebook: ")
}

func TestAKilledImportLeavesTheOldState(t *testing.T) {
	w := newWorld(t)
	var file strings.Builder
	for i := range 60_000 {
		fmt.Fprintf(&file, "Co %d,p%d@example.com,A,B,,%t\n", i/6, i, i%6 == 0)
	}
	before := dump(t, w.DB)
	cmd := rig.Command(t, rig.Binary(t), "import", namedFile(t, "a.csv", peopleHeader+file.String()), "--db", w.DB)
	rig.Must(t, cmd.Start())
	written := func() (size int64) {
		if log, err := os.Stat(w.DB + "-wal"); err == nil {
			return log.Size()
		}
		rig.Reading(t, w.DB, func(tx *store.Tx) error { return tx.Raw("SELECT 8 * pg_relation_size('customers')").Scan(&size).Error })
		return size
	}
	rig.Eventually(t, "the first rows", func() bool { return written() > 4<<20 })
	whoAmI(w.admin).OK()
	rig.Must(t, cmd.Process.Kill())
	equal(t, cmd.Wait() != nil, true)
	equal(t, dump(t, w.DB), before)
	rig.Eventually(t, "changes to work", func() bool { return createRole(w.admin, "After", acl.Root).Succeeded() })
}

func importUsers(c rig.Client, file string, preview bool) rig.Reply {
	return c.GQL(`mutation { i: importCompanyUsers(file: %s, preview: %s) { applied rows { action } mistakes { row column code hint } ignored_columns } }`, []byte(file), preview)
}

func TestAMemberImportsByTheRulesForOnePerson(t *testing.T) {
	w := newWorld(t)
	clerk, _ := w.holder(acl.UsersEdit, placeOrder)
	w.role(demoCompany, "Orders", placeOrder)
	w.role(demoCompany, "Credit", credit)
	loner := w.customer()
	_, outsider := w.company("Other")
	good := "email,first,last,roles,team,shoe size\nnew@example.com,A,B,Orders,North\n" + loner.email + ",A,B,Orders\nadmin@example.com,A,B\n"

	unchanged := w.unchanged()
	importUsers(clerk.Client, good, true).Has("data.i", `{"applied": false, "mistakes": [], "ignored_columns": ["shoe size"],
		"rows": [{"action": "ADDED"}, {"action": "INVITED"}, {"action": "UNCHANGED"}]}`)
	importUsers(clerk.Client, good+"x@example.com,A,B,Credit\n"+outsider.email+",A,B,Orders\nbuyer@example.com,A,B,Order\n", false).Has("data.i.applied", "false").
		Has("data.i.mistakes", `[{"row": 5, "column": "D", "code": "PERMISSION_DENIED", "hint": null},
			{"row": 6, "column": "A", "code": "ALREADY_MEMBER", "hint": null}, {"row": 7, "column": "D", "code": "ROLE_NOT_FOUND", "hint": "Orders"}]`)
	importUsers(clerk.Client, "email,first,last,manager\nbuyer@example.com,A,B,"+clerk.email, false).Has("data.i.mistakes.*.code", `["PERMISSION_DENIED"]`)
	importUsers(clerk.Client, "email,first,last,external id\nbuyer@example.com,A,B,7", false).Has("data.i.mistakes.*.code", `["PERMISSION_DENIED"]`)
	importUsers(clerk.Client, "company,email,first,last,role\nOther,y@example.com,A,B,Orders", false).Has("data.i.mistakes.*.column", `["A"]`)
	importUsers(clerk.Client, "email,first,last\n"+strings.Repeat("a\n", 1001), true).Fails(200, "LIMIT_EXCEEDED")
	unchanged()
	equal(t, len(w.Mails("new@example.com")), 0)

	importUsers(clerk.Client, good, false).Has("data.i.applied", "true")
	importUsers(clerk.Client, good, false).Has("data.i.rows.*.action", `["UNCHANGED", "UNCHANGED", "UNCHANGED"]`)
	equal(t, []int{len(w.Mails("new@example.com")), len(w.Mails(loner.email))}, []int{1, 1})
	contains(t, w.Run("", "customer", "list"), "unconfirmed")
}

func TestATemporaryServer(t *testing.T) {
	t.Parallel()
	seed, seen := filepath.Join(rig.Root(), "docs/examples/companies.yaml"), map[string]bool{}
	for range 2 {
		dir := t.TempDir()
		cmd := rig.Command(t, rig.Binary(t), "serve", "--temporary", "--seed", seed, "--listen", "127.0.0.1:0")
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "TMPDIR="+dir, "ROLEBOOK_DB=production.db")
		out, err := cmd.StdoutPipe()
		rig.Must(t, errors.Join(err, cmd.Start()))
		t.Cleanup(func() { _ = cmd.Process.Kill() })
		url, _ := bufio.NewReader(out).ReadString('\n')
		boss := rig.NewClient(t, strings.TrimSpace(url)).SignIn("boss@acme.example", "a long test password")
		requestReset(boss, "kim@acme.example").OK()
		seen[boss.GQL(`{ company { id users { items { id role { id } team { id } } } } }`).OK().Body+boss.Get("/companies/mine").Text("data.0.id")] = true
		rig.Must(t, errors.Join(cmd.Process.Signal(syscall.SIGTERM), cmd.Wait()))
		left, err := os.ReadDir(dir)
		equal(t, []any{len(left), err}, []any{0, nil})
	}
	equal(t, len(seen), 1)
	failsInOneLine(t, rig.Run("", "serve", "--temporary", "--db", "a.db"), "leave out --db")
	failsInOneLine(t, rig.Run("", "serve", "--seed", seed), "goes with --temporary")
}

func TestAnImportWhileInvitationsGoOut(t *testing.T) {
	server := newMailServer(t)
	w := newWorld(t, server.flags...)
	const people = 150
	file := func(title string) string {
		return "email,first,last,job title\n" + rig.Repeat(people, "p#@example.com,a,b,"+title+"\n")
	}
	w.imports("a.csv", file("First"), "--company", "1", "--mail")
	for round := 0; len(server.received) < people; round++ {
		requestReset(w.guest, fmt.Sprintf("p%d@example.com", round%people))
		w.imports("a.csv", file(fmt.Sprint("Title ", round)), "--company", "1")
		time.Sleep(100 * time.Millisecond)
	}
	equal(t, strings.Contains(w.Log.String(), "deadlock"), false)
}

func TestANewCompanyTakesHalfACalendarFromAFile(t *testing.T) {
	w := newWorld(t)
	const file = `companies: [{name: %s, %s, members: [{email: %[1]s@nord.example, firstname: A, lastname: B, administrator: true}]}]`
	for name, setting := range map[string]string{"nord": "time_zone: Europe/Berlin", "sued": "fiscal_year_start_month: 4"} {
		summary := w.imports(name+".yaml", fmt.Sprintf(file, name, setting))
		equal(t, strings.Contains(summary, "Calendars: 0 added, 1 updated"), true)
	}
	summary := w.imports("west.yaml", fmt.Sprintf(file, "west", "time_zone: UTC"))
	equal(t, strings.Contains(summary, "Calendars"), false)
}

func TestAFileEndsAPaymentTermAndReplacesAWholeRule(t *testing.T) {
	w := newWorld(t)
	const rule = "name: Large, attribute: GRAND_TOTAL, amount: 5, currency: USD, manager_approves: true"
	w.imports("first.yaml", `companies: [{name: Example Co, approval_rules: [{description: Old, `+rule+`}],
		credit: {limit: 5, currency: USD, payment_term_days: 30, hold_when_overdue: true}}]`)
	w.imports("second.yaml", `companies: [{name: Example Co, approval_rules: [{`+rule+`}],
		credit: {payment_term_days: null, hold_when_overdue: null}}]`)
	w.office.Get(creditPath, "/1").
		Has("extension_attributes.payment_term_days", "null").Has("extension_attributes.hold_when_overdue", "true")
	equal(t, strings.Contains(exported(t, w.DB, ".yaml"), "Old"), false)
}

func TestANewCompanyHasTheStartingRolesBesideItsOwn(t *testing.T) {
	w := newWorld(t)
	w.imports("nord.yaml", `{templates: [{name: Clerk, permissions: []}], companies: [{name: Nord, roles: [{name: Own}], members: [
		{email: a@nord.example, firstname: A, lastname: B, administrator: true}, {email: b@nord.example, firstname: A, lastname: B}]}]}`)
	w.office.Get("/rest/V1/company/role?", where("company_id", "eq", "2")).
		Has("items.*.role_name", `["Default User", "Clerk", "Own"]`)
}

func TestARuleThatWasStoredWithExcessDecimalsStillImports(t *testing.T) {
	w := newWorld(t)
	w.rule("Large", "GRAND_TOTAL", 777, managerUID)
	rig.Exec(t, w.DB, "UPDATE approval_rules SET definition = REPLACE(definition, '777', '7.775')")
	file := exported(t, w.DB, ".yaml")
	equal(t, w.imports("all.yaml", file), "Nothing to change.")
	contains(t, file, "77750e-4")
}
