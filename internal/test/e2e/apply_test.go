package e2e

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

const returns = `resources:
  - {id: "Acme::all", parent: "Magento_Company::index", text: Returns, sort_order: 600}
  - {id: "Acme::request", parent: "Acme::all", text: Request a return, sort_order: 100, scope: user}
`

func (w *world) applies(file, want string, flags ...string) {
	w.t.Helper()
	equal(w.t, w.apply(file, flags...), rig.Result{Out: want})
}

func (w *world) refuses(file, want string, flags ...string) {
	w.t.Helper()
	result := w.apply(file, flags...)
	equal(w.t, result.Code, 1)
	contains(w.t, result.Err, want)
	equal(w.t, strings.Count(result.Err, "\n"), 1)
}

func TestOwnResourcesAppearOnEveryAPI(t *testing.T) {
	w := newWorld(t)
	buyer := w.buyer()
	const added = "+ resource Acme::all\n+ resource Acme::request\n"
	before := dump(t, w.DB)
	w.applies(returns, added+"Dry run: nothing was changed.\n", "--dry-run")
	equal(t, dump(t, w.DB), before)
	w.applies(returns, added)
	before = dump(t, w.DB)
	w.applies(returns, "Nothing to change.\n")
	equal(t, dump(t, w.DB), before)

	equal(t, []bool{may(w.admin, "Acme::request"), may(buyer, "Acme::request")}, []bool{true, false})
	updateRole(w.admin, defaultRole, `grant: ["Acme::request"]`).OK()
	evaluate(w.office, "2", "Acme::request", "1").Has("decision", "true")
	w.office.Get(rolePath, "/1").Has("permissions.35", `{"id": 3001, "role_id": 1, "resource_id": "Acme::request", "permission": "allow"}`)
	bigCommerce(w.admin, `{ companyRole(roleId: 1) { permissions { code name isCustom permissionLevel } } }`).
		Has("data.companyRole.permissions.21", `{"code": "Acme::request", "name": "Request a return", "isCustom": true, "permissionLevel": 1}`)

	// A grant and a REST id outlive a new place among the siblings.
	w.applies(strings.Replace(returns, "600", "1", 1), "~ resource Acme::all\n")
	w.office.Get(rolePath, "/1").Has("permissions.2", `{"id": 3001, "role_id": 1, "resource_id": "Acme::request", "permission": "allow"}`)

	w.refuses(strings.Replace(returns, `parent: "Acme::all"`, `parent: "Magento_Sales::all"`, 1), `line 3: "Acme::request" cannot be moved while 1 role(s) allow it`, "--prune")
	w.refuses("resources: []", `"Acme::all" is not in the file, but 1 role(s) allow it`)
	w.applies("resources: []", "- resource Acme::all\n- resource Acme::request\n1 role(s) lose a removed resource\n", "--prune")
	w.admin.GQL(`{ companyRoleHistory(pageSize: 1) { items { actor version revoked } } }`).
		Has("data.companyRoleHistory.items", `[{"actor": "rolebook apply", "version": 3, "revoked": ["Acme::all", "Acme::request"]}]`)
	restoreRole(w.admin, defaultRole, 2).OK()
	w.applies(returns, added)
	equal(t, w.grants(defaultRole), builtin.DefaultRoleSet().IDs())
}

func TestAHundredOwnResources(t *testing.T) {
	w := newWorld(t)
	file, tree := manyResources()
	equal(t, w.apply(file).Code, 0)
	everything := tree.All().IDs()
	last := everything[len(everything)-1]
	role := decoded(t, createRole(w.admin, "Everything", everything...).Text("data.createCompanyRole.role.id"))
	member := w.member(role)
	equal(t, w.grants(role), everything)
	equal(t, member.GQL(`{ customer { permissions } }`).Texts("data.customer.permissions"), everything)
	equal(t, bigCommerce(member.Client, `{ companyPermissions { code } }`).Texts("data.companyPermissions.*.code"), everything)

	updateRole(member.Client, role, `revoke: [%s]`, last).OK()
	equal(t, may(member.Client, last), false)
	restoreRole(member.Client, role, 1).Fails(403, "PERMISSION_DENIED").Has("errors.0.extensions.resources", `[%s]`, last)
	restoreRole(w.admin, role, 1).OK()
	equal(t, may(member.Client, last), true)
}

func TestTemplates(t *testing.T) {
	w := newWorld(t)
	file := func(name string, permissions ...string) string {
		return rig.Fill(`{"templates": [{"name": %s, "permissions": %s}]}`, name, permissions)
	}
	roleOf := func(company int64) rig.Reply {
		return w.office.Get(rolePath, "?", where("company_id", "eq", fmt.Sprint(company)), filterAt(1, 0, "role_name", "like", "junior%"))
	}
	editing, _ := w.company("Editing")
	deleting, _ := w.company("Deleting")
	owning, _ := w.company("Owning")
	w.role(owning, "JUNIOR")
	const taken = "Junior: left alone where the company has its own role of that name: company 4\n"

	w.applies(file("Junior", placeOrder), "+ template Junior\nJunior: 3 role(s) created, 0 updated\n"+taken)
	future, _ := w.company("Future")
	equal(t, allowedIn(roleOf(future), "items.0.permissions"), withAncestors(placeOrder))
	w.office.Do("PUT", rig.Path(rolePath, "/", roleOf(editing).Int("items.0.id")), `{"role": {"role_name": "Junior, ours"}}`).OK()
	w.office.Do("DELETE", rig.Path(rolePath, "/", roleOf(deleting).Int("items.0.id")), "").OK()
	w.assign(buyerID, roleOf(demoCompany).Int("items.0.id"))

	const left = "Junior: left alone where the company edited it: company 2\nJunior: left alone where the company deleted it: company 3\n" + taken
	w.applies(file("Junior", credit), "~ template Junior\nJunior: 0 role(s) created, 2 updated\n"+left)
	w.applies(file("Junior", credit), left+"Nothing to change.\n")
	equal(t, may(w.buyer(), credit), true)
	equal(t, allowedIn(roleOf(editing), "items.0.permissions"), withAncestors(placeOrder))
	roleOf(deleting).Has("total_count", "0")

	w.applies("templates: []", "- template Junior\n")
	equal(t, allowedIn(roleOf(future), "items.0.permissions"), withAncestors(credit))
	later, _ := w.company("Later")
	roleOf(later).Has("total_count", "0")
}

func TestMistakesInAnApplyFile(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	resource := func(id, parent string) string { return rig.Fill("  - {id: %s, parent: %s, text: a}\n", id, parent) }
	deep, many := returns, "resources:\n"
	for i := range 6 {
		deep += resource(fmt.Sprint("deep", i), map[bool]string{true: "Acme::request", false: fmt.Sprint("deep", i-1)}[i == 0])
	}
	for i := range 1001 {
		many += resource(fmt.Sprint("r", i), acl.Root)
	}
	for file, want := range map[string]string{
		"":                  "line 1: the file is empty",
		"# nothing\n":       "line 1: the file is empty",
		"{}":                "line 1: the file is empty",
		"resources:\n":      "line 1: the file is empty",
		returns + "# a\x01": "line 4: there is a control character",
		returns + resource("c", "a") + resource("a", "b") + resource("b", "a"): `line 5: the parents of "a" form a cycle`,
		"- a":                                                     "line 1: the file must be a mapping",
		returns + "template: []":                                  `line 4: unknown key "template"`,
		returns + "resources: []":                                 "line 4: ",
		returns + "---\ntemplates: []":                            "line 5: a second document",
		returns + "  - {id: a, txt: b}":                           `line 4: unknown key "txt"`,
		returns + "  - {id: a, text: b}":                          "line 4: the resource has no parent",
		returns + "  - {id: [a":                                   "line 4: ",
		"resources:\n\t- id: a":                                   `line 2: found character that cannot start any token: "\t- id: a"`,
		returns + "  - {id: a, parent: b, text: }":                "line 4: text has no value",
		returns + "# caf\xe9":                                     "line 4: this is neither UTF-8 nor UTF-16",
		returns + "templates: " + strings.Repeat("[", 100_000):    "line 4: this is nested more than 32 deep",
		returns + resource("a b", acl.Root):                       `line 4: the id "a b" must be`,
		returns + resource("Acme::all", acl.Root):                 `line 4: the resource "Acme::all" is repeated from line 2`,
		returns + resource(credit, acl.Root):                      `line 4: "Magento_Company::credit" is a built-in resource`,
		returns + resource("a", "Acme::al"):                       `line 4: unknown parent "Acme::al"; did you mean "Acme::all"?`,
		returns + resource("a", ""):                               `line 4: unknown parent ""`,
		returns + resource("a", "b") + resource("b", "a"):         `line 4: the parents of "a" form a cycle`,
		strings.Replace(returns, "600", "high", 1):                `line 2: sort_order must be a whole number`,
		strings.Replace(returns, "scope: user", "scope: team", 1): `line 3: scope must be user or company`,
		deep: `line 9: "deep5" is on level 9`,
		many: "line 1002: there can be at most 1000 resources",
		returns + "templates:\n  - name: a\n    permissions:\n      - Acme::reqest":  `line 7: unknown resource "Acme::reqest"; did you mean "Acme::request"?`,
		"templates:\n  - {name: a, permissions: []}\n  - {name: A, permissions: []}": `line 3: the template "A" is repeated from line 2`,
		"templates:\n  - {name: ' ', permissions: []}":                               "line 2: the name is blank",
	} {
		w.refuses(file, want)
	}
}

func TestApplyFilesAsEditorsSaveThem(t *testing.T) {
	w := newWorld(t)
	example := strings.Replace(readFile(t, rig.Root(), "docs/examples/rolebook.yaml"), "Returns\n", "Rückgaben\n", 1)
	equal(t, w.apply(example).Code, 0)
	windows := strings.ReplaceAll(example, "\n", "\r\n")
	var little, big []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + windows)) {
		little, big = append(little, byte(unit), byte(unit>>8)), append(big, byte(unit>>8), byte(unit))
	}
	for _, file := range []string{windows, "\uFEFF" + example, string(little), string(big), "%YAML 1.2\n---\n" + example + "...\n"} {
		w.applies(file, "Nothing to change.\n")
	}
}

func TestApplyFilesAsProgramsWriteThem(t *testing.T) {
	w := newWorld(t)
	equal(t, w.apply("templates:\n  - name: a/b 🛒\n    permissions:\n      - Magento_Sales::place_order\n").Code, 0)
	for _, file := range []string{
		"templates: [{name: a/b 🛒, permissions: [Magento_Sales::place_order]}]",
		"{\n\t\"templates\": [\n\t\t{\"name\":\"a\\/b \\ud83d\\uded2\",\"permissions\":[\"Magento_Sales::place_order\"]}\n\t]\n}",
	} {
		w.applies(file, "Nothing to change.\n")
	}
}

func TestSlipsInAnApplyFileAreNamed(t *testing.T) {
	w := newWorld(t)
	const start = "templates:\n  - name: A\n"
	for file, want := range map[string]string{
		start + "\tpermissions: []\n":                                                         "line 3: a tab indents this line",
		start + "\u00a0\u00a0  permissions: []\n":                                             "line 3: there is a no-break space",
		start + "    permissions:\u00a0[]\n":                                                  "line 3: there is a no-break space",
		"// Our roles\n" + start + "    permissions: []\n":                                    "line 1: there is a // or /* comment",
		"{\n\t// None yet\n\t\"templates\": []\n}":                                            "line 2: there is a // or /* comment",
		"{\n\t\"templates\": [], // None\n\"resources\": []}":                                 "line 2: there is a // or /* comment",
		start + "    permissions: [“Magento_Sales::all”]\n":                                   "line 3: there is a curly quote",
		"templates: [{name: \"\u200b\", permissions: []}]":                                    "line 1: the name is blank",
		"templates: [{name: \"\u3164\", permissions: []}]":                                    "line 1: the name is blank",
		"resources: [{id: a, parent: Magento_Sales::all, text: \"a // b\", sort_order: 1.5}]": "line 1: sort_order must be a whole number",
	} {
		w.refuses(file, want)
	}
	w.applies("resources: [{id: a, parent: Magento_Sales::all, text: A, scope: USER, sort_order: 600.0}]", "+ resource a\n")
	w.applies("resources: [{id: a, parent: Magento_Sales::all, text: A, scope: user, sort_order: 600}]", "Nothing to change.\n")

	// An earlier release took such a template.
	rig.Exec(t, w.DB, "UPDATE roles SET name = ?, name_key = '' WHERE id = 1", "\u200b")
	updateRole(w.admin, defaultRole, "grant: [%s]", credit).OK()
	createRole(w.admin, "\u3164", acl.Root).Fails(200, "MISSING_VALUE")
}
