package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

var awkwardNames = []string{"Buyer", "=1+1", "A; B", "a|b", `North/South`, `x\2`, `"quoted", yes`, "007", "+49 30", "null", "Ünï 😀", "it's #1: {a}", `="a"`, "y\u2028x\ufffd", "'0"}

// grow gives a company random roles, teams and members through the APIs, which may refuse some of it.
func (w *world) grow(t *rapid.T, company int64, admin rig.Client, pool []person) {
	name := rapid.SampledFrom(awkwardNames)
	roles := []int64{}
	for _, role := range rapid.SliceOfNDistinct(name, 1, 4, rapid.ID).Draw(t, "roles") {
		roles = append(roles, w.role(company, role, rapid.SampledFrom(builtin.All().IDs()).Draw(t, "resource")))
		updateRole(admin, roles[len(roles)-1], "description: %s", name.Draw(t, "description")).OK()
	}
	admin.GQL(`mutation { setDefaultCompanyRole(id: %s) { __typename } }`, id(roles[0])).OK()
	first := w.office.Get(rolePath, "?", where("company_id", "eq", fmt.Sprint(company))).Int("items.0.id")
	if rapid.Bool().Draw(t, "without the first role") {
		deleteRole(admin, first).OK()
	}
	for range rapid.IntRange(0, 5).Draw(t, "teams") {
		newTeam(admin, rapid.SampledFrom(awkwardNames[3:6]).Draw(t, "team"), nodeOf(admin))
	}
	for _, p := range pool {
		if rapid.Bool().Draw(t, "joins") {
			w.join(p, company, rapid.SliceOfN(rapid.SampledFrom(roles), 1, 3).Draw(t, "held")...)
			updateUser(admin, p.id, "job_title: %s, telephone: %s", name.Draw(t, "title"), name.Draw(t, "telephone")).OK()
			w.setActive(p.id, company, min(rapid.IntRange(0, 3).Draw(t, "status"), 1))
		}
	}
	createUser(admin, fmt.Sprintf("unconfirmed%d@example.com", company), roles[0]).OK()
	nodes := rapid.SampledFrom(unmarshal[[]int64](t, w.office.Get("/rest/V1/hierarchy/", company).At("*.structure_id")))
	for range 12 {
		move(admin, nodes.Draw(t, "node"), nodes.Draw(t, "parent"))
	}
	w.office.Do("PUT", rig.Path("/rest/V1/company/", company), `{"company": {"status": %s, "city": %s}}`, rapid.IntRange(0, 3).Draw(t, "state"), name.Draw(t, "city")).OK()
}

// described reads the companies from the tables, and names rows by what they hold in place of their ids.
func described(t *testing.T, db string) (lines []string) {
	const label = "(SELECT COALESCE((SELECT email FROM customers WHERE id = customer_id), (SELECT name FROM teams WHERE id = team_id)) FROM nodes x WHERE x.id = %s)"
	rig.Reading(t, db, func(tx *store.Tx) error {
		for _, query := range []string{
			"SELECT o.uuid, name, legal_name, o.email, status, extra, c.email AS admin FROM companies o JOIN customers c ON c.id = admin_id",
			`SELECT o.uuid, r.name, description, r.grants, users_count, is_default, predefined, t.name AS template
				FROM roles r JOIN companies o ON o.id = company_id LEFT JOIN templates t ON t.id = template_id`,
			`SELECT o.uuid, c.email, firstname, lastname, active, confirmed, job_title, telephone, r.name, external_source, external_id
				FROM memberships m JOIN companies o ON o.id = m.company_id JOIN customers c ON c.id = m.customer_id JOIN credentials k ON k.customer_id = c.id
				LEFT JOIN member_roles ON membership_id = m.id LEFT JOIN roles r ON r.id = role_id`,
			fmt.Sprintf("SELECT uuid, "+label+" AS node, "+label+" AS parent FROM nodes n JOIN companies o ON o.id = company_id", "n.id", "n.parent_id"),
			"SELECT * FROM resources",
		} {
			var rows []map[string]any
			rig.Must(t, tx.Raw(query).Scan(&rows).Error)
			for _, row := range rows {
				lines = append(lines, rig.JSON(row))
			}
		}
		return nil
	})
	slices.Sort(lines)
	return lines
}

func TestAnExportImportsToTheSameState(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		w := worldOn(t, rig.Serve(t, rig.Database(t), append(slices.Clone(populatedFlags), "--demo")...))
		defer w.Stop()
		equal(t, w.apply(readFile(t, rig.Root(), "docs/examples/rolebook.yaml")).Code, 0)
		w.link(buyerID, "0041").OK()
		pool := []person{{id: buyerID}, w.customer(), w.customer(), w.customer()}
		for range 2 {
			company, admin := w.company(rapid.SampledFrom(awkwardNames[:2]).Draw(rt, "company"))
			w.grow(rt, company, admin.Client, pool)
		}
		imports := func(file, db string) string {
			result := rig.Run("", "import", file, "--db", db)
			if result.Code != 0 {
				rt.Fatal(result.Err)
			}
			return result.Out
		}
		ending := rapid.SampledFrom([]string{".yaml", ".json"}).Draw(rt, "ending")
		file, empty := namedFile(t, "all"+ending, exported(t, w.DB, ending)), rig.Database(t)
		imports(file, empty)
		equal(rt, described(t, empty), described(t, w.DB))

		w.Stop() // Its mail must not count as a change.
		for _, db := range []string{empty, w.DB} {
			before := dump(t, db)
			for _, again := range []string{file, namedFile(t, "a.csv", exported(t, db, ".csv")), namedFile(t, "a.xlsx", exported(t, db, ".xlsx"))} {
				equal(rt, imports(again, db), "Nothing to change.\n")
			}
			equal(rt, dump(t, db), before)
		}
	})
}

func exportOwn(c rig.Client, format string) []byte {
	return unmarshal[[]byte](c.T, c.GQL(`{ companyExport(format: `+format+`) { content } }`).OK().At("data.companyExport.content"))
}

func sheetsOf(t *testing.T, file []byte) map[string][][]string {
	book, err := excelize.OpenReader(bytes.NewReader(file))
	rig.Must(t, err)
	sheets := map[string][][]string{}
	for _, name := range book.GetSheetList() {
		sheets[name], err = book.GetRows(name)
		rig.Must(t, err)
	}
	return sheets
}

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	w := newWorld(t)
	updateUser(w.admin, buyerID, `firstname: "=1+1", lastname: "@SUM(A1)", job_title: "-a;=2", telephone: "0049"`).OK()
	contains(t, string(exportOwn(w.admin, "CSV")), "\"\t=1+1\",\"\t@SUM(A1)\",Default User,,active,\"\t-a;=2\",\"\t0049\"")
	equal(t, sheetsOf(t, exportOwn(w.admin, "XLSX"))["People"][2][2:], []string{"=1+1", "@SUM(A1)", "Default User", "", "active", "-a;=2", "0049", "", "", "", "", "yes"})
}

func TestTheAccessReviewShowsWhatTheCallerMayRead(t *testing.T) {
	w := newWorld(t)
	viewer, _ := w.holder(acl.UsersView)
	w.setActive(buyerID, demoCompany, 0)
	w.company("Other")
	all := sheetsOf(t, exportOwn(w.admin, "XLSX"))
	ticks := func(row []string) int { return strings.Count(strings.Join(row[4:], ""), "x") }
	equal(t, []int{ticks(all["Permissions"][1]), ticks(all["Permissions"][2]), ticks(all["Permissions"][3])}, []int{28, 0, 1})
	equal(t, all["Roles"][1][:5], []string{"Example Co", "Default User", "", "x", "1"})
	equal(t, all["Events"][len(all["Events"])-1][2:], []string{"member.deactivated", "ERP", buyerEmail})

	some := sheetsOf(t, exportOwn(viewer.Client, "XLSX"))
	equal(t, slices.Sorted(maps.Keys(some)), []string{"Events", "People"})
	equal(t, []bool{strings.Contains(fmt.Sprint(some), "role.created"), strings.Contains(fmt.Sprint(all), "Other")}, []bool{false, false})
	w.admin.GQL(`{ a: companyExport(format: CSV) { content } b: companyExport(format: CSV) { content } }`).Fails(200, "LIMIT_EXCEEDED")
}

func TestACompanyCannotExportWithoutEnd(t *testing.T) {
	w := newWorld(t)
	_, other := w.company("Other")
	rig.Eventually(t, "a refusal", func() bool {
		return w.admin.GQL(`{ companyExport(format: CSV) { file_name } }`).Code() == "TOO_MANY_REQUESTS"
	})
	contains(t, string(exportOwn(other.Client, "CSV")), other.email)
}

func TestARoleThatWasStoredWithTheAdministratorsNameStillImports(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, "UPDATE roles SET name = 'Company Administrator', name_key = 'company administrator'")
	file, db := exported(t, w.DB, ".yaml"), rig.Database(t)
	equal(t, rig.Run("", "import", namedFile(t, "all.yaml", file), "--db", db).Code, 0)
	equal(t, exported(t, db, ".yaml"), file)
}

func TestAnExportOfFieldsThatWereStoredInCamelCaseChangesNothing(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, `UPDATE companies SET extra = '{"regionId":7}'`)
	equal(t, w.imports("all.yaml", exported(t, w.DB, ".yaml")), "Nothing to change.")
}
