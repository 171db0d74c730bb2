package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func TestChecksSayWhy(t *testing.T) {
	w := newWorld(t)
	w.assign(buyerID, defaultRole, w.role(demoCompany, "Checkout", placeOrder))
	const query = `{ c: checkCompanyPermissions(resources: %s, user_id: %s) { resource allowed reason granted_by } }`
	w.buyer().GQL(query, []string{placeOrder, credit, "nothing", "Magento_PurchaseOrder:view_approval_rules"}, id(buyerID)).Data(`{"c": [
		{"resource": %s, "allowed": true, "reason": "ROLE", "granted_by": ["Default User", "Checkout"]},
		{"resource": %s, "allowed": false, "reason": "NOT_GRANTED", "granted_by": []},
		{"resource": "nothing", "allowed": false, "reason": "UNKNOWN_RESOURCE", "granted_by": []},
		{"resource": "Magento_PurchaseOrderRule::view_approval_rules", "allowed": true, "reason": "ROLE", "granted_by": ["Default User"]}]}`, placeOrder, credit)
	w.admin.GQL(query, []string{credit}, nil).Data(`{"c": [{"resource": %s, "allowed": true, "reason": "ADMINISTRATOR", "granted_by": []}]}`, credit)
	w.setActive(buyerID, demoCompany, 0)
	w.admin.GQL(query, []string{placeOrder}, id(buyerID)).Data(`{"c": [{"resource": %s, "allowed": false, "reason": "MEMBER_INACTIVE", "granted_by": []}]}`, placeOrder)
	w.admin.GQL(`{ company { user(id: "Mg==") { permissions } } }`).Has("data.company.user.permissions", "[]")
}

func evaluate(c rig.Client, customer, action, company string) rig.Reply {
	c.T.Helper()
	return c.Do("POST", "/access/v1/evaluation", `{"subject": {"type": "customer", "id": %s, "properties": {}}, "action": {"name": %s},
		"resource": {"type": "company", "id": %s}, "context": {"time": 1}, "unknown": true}`, customer, action, company)
}

func TestAuthZENEvaluation(t *testing.T) {
	w := newWorld(t)
	other, _ := w.company("Other Co")
	for _, row := range [][4]string{
		{"2", placeOrder, "1", "ROLE"}, {"BUYER@example.com", placeOrder, "1", "ROLE"}, {"1", credit, "1", "ADMINISTRATOR"},
		{"2", credit, "1", "NOT_GRANTED"}, {"2", "nothing", "1", "UNKNOWN_RESOURCE"}, {"2", placeOrder, "2", "NOT_A_MEMBER"},
		{"99", placeOrder, "1", "NOT_A_MEMBER"}, {"\x00@", placeOrder, "1", "NOT_A_MEMBER"},
	} {
		evaluate(w.office, row[0], row[1], row[2]).Is(200, `{"decision": %s, "context": {"reason": %s}}`, row[3] == "ROLE" || row[3] == "ADMINISTRATOR", row[3])
	}
	evaluate(w.companyToken(other), "2", placeOrder, "1").Is(200, `{"decision": false, "context": {"reason": "NOT_A_MEMBER"}}`)
	for hint, reply := range map[string]rig.Reply{
		`subject.type "user" is unknown`:                          w.office.Do("POST", "/access/v1/evaluation", strings.Replace(question, "customer", "user", 1)),
		`resource.type "record" is unknown`:                       w.office.Do("POST", "/access/v1/evaluation", strings.Replace(question, `"company"`, `"record"`, 1)),
		`subject.id must be a decimal id or an email, not "Mg=="`: evaluate(w.office, "Mg==", placeOrder, "1"),
		`resource.id must be a decimal id, not "MQ=="`:            evaluate(w.office, "2", placeOrder, "MQ=="),
	} {
		contains(t, reply.Has("decision", "false").Has("context.reason", `"NOT_A_MEMBER"`).Text("context.hint"), hint)
	}
	equal(t, evaluate(w.office.With("X-Request-ID", "abc-1"), "2", credit, "1").Header.Get("X-Request-ID"), "abc-1")
	w.setStatus(0)
	evaluate(w.office, "1", credit, "1").Has("context.reason", `"COMPANY_STATUS"`)

	evaluate(w.office, "", credit, "1").Is(400, `"Required parameters are missing: subject.id"`)
	w.office.Do("POST", "/access/v1/evaluation", `{"subject": {"id": 2}}`).Is(400, `"The subject.id must be a string, not number."`)
	w.office.Do("POST", "/access/v1/evaluation", `{`).HasStatus(400)
	evaluate(w.guest.As("rb_junk"), "2", credit, "1").HasStatus(401)

	w.guest.Get("/.well-known/authzen-configuration").Is(200, strings.ReplaceAll(`{"policy_decision_point": "@",
		"access_evaluation_endpoint": "@/access/v1/evaluation", "access_evaluations_endpoint": "@/access/v1/evaluations",
		"search_resource_endpoint": "@/access/v1/search/resource",
		"search_subject_endpoint": "@/access/v1/search/subject", "search_action_endpoint": "@/access/v1/search/action"}`, "@", w.URL))
}

func TestAuthZENBatches(t *testing.T) {
	w := newWorld(t)
	batch := func(semantic string, evaluations ...string) rig.Reply {
		return w.office.Do("POST", "/access/v1/evaluations",
			strings.TrimSuffix(question, "}")+`, "options": {"evaluations_semantic": %s}, "evaluations": [`+strings.Join(evaluations, ",")+`]}`, semantic)
	}
	const yes, no = `{}`, `{"action": {"name": "Magento_Company::credit"}}`
	batch("execute_all", yes, no, `{"subject": {"type": "customer", "id": "1"}, "action": {"name": "Magento_Company::credit"}}`).Has("evaluations.*.decision", "[true, false, true]")
	batch("deny_on_first_deny", yes, no, yes).Has("evaluations.*.decision", "[true, false]")
	batch("permit_on_first_permit", no, yes, no).Has("evaluations.*.decision", "[false, true]")
	batch("execute_all").Is(200, `{"decision": true, "context": {"reason": "ROLE"}}`)
	batch("execute_all", slices.Repeat([]string{yes}, 1000)...).Has("evaluations.999.decision", "true")
	batch("execute_all", slices.Repeat([]string{yes}, 1001)...).Is(400, `"Max evaluations should be 1000 but got 1001."`)
	batch("first_wins", yes).HasStatus(400)
	batch("execute_all", no, `{"action": {}}`, `[]`).Has("evaluations.*.decision", "[false, false, true]").Has("evaluations.1.context",
		`{"reason": "INVALID_REQUEST", "error": {"status": 400, "message": "Required parameters are missing: action.name"}}`)
	batch("execute_all", `{"subject": {"type": "customer", "id": 2}}`, yes).Has("evaluations.*.decision", "[false, true]").
		Has("evaluations.0.context.error.message", `"The subject.id must be a string, not number."`)
	batch("deny_on_first_deny", yes, `{"action": {}}`, yes).Has("evaluations.*.decision", "[true, false]")
}

func TestAuthZENSearches(t *testing.T) {
	w := newWorld(t)
	holder, _ := w.holder(credit)
	inactive, _ := w.holder(credit)
	w.setActive(inactive.id, demoCompany, 0)
	who := func(c rig.Client, action, token string) rig.Reply {
		return c.Do("POST", "/access/v1/search/subject", `{"subject": {"type": "customer"}, "action": {"name": %s},
			"resource": {"type": "company", "id": "1"}, "page": {"limit": 1, "token": %s}}`, action, token)
	}
	next := who(w.office, credit, "").Has("results", `[{"type": "customer", "id": "1"}]`).Text("page.next_token")
	who(w.office, credit, next).Is(200, `{"page": {"next_token": "", "count": 1}, "results": [{"type": "customer", "id": "3"}]}`)
	who(w.office, placeOrder, next).HasStatus(400)
	who(w.office, "nothing", "").Has("results", "[]")
	other, _ := w.company("Other Co")
	who(w.companyToken(other), credit, "").Has("results", "[]")

	what := func(customer, token string) rig.Reply {
		return w.office.Do("POST", "/access/v1/search/action", `{"subject": {"type": "customer", "id": %s},
			"resource": {"type": "company", "id": "1"}, "page": {"limit": 1, "token": %s}}`, customer, token)
	}
	next = what(holder.email, "").Has("results", `[{"name": "Magento_Company::index"}]`).Text("page.next_token")
	what(holder.email, next).Is(200, `{"page": {"next_token": "", "count": 1}, "results": [{"name": %s}]}`, credit)
	what(inactive.email, "").Has("results", "[]")
}

func TestAuthZENIgnoresUnknownKeysThatDifferOnlyInCase(t *testing.T) {
	w := newWorld(t)
	w.office.Do("POST", "/access/v1/evaluation", `{"subject": {"type": "customer", "id": "2", "ID": "1"}, "ſubject": {"id": "1"},
		"action": {"name": %s}, "Action": 5, "resource": {"type": "company", "id": "1"}}`, credit).
		Is(200, `{"decision": false, "context": {"reason": "NOT_GRANTED"}}`)
	w.office.Do("POST", "/access/v1/evaluations", `{"subject": {"id": 2}}`).Is(400, `"The subject.id must be a string, not number."`)
}

func TestASearchThatCanMatchNobodySaysWhy(t *testing.T) {
	w := newWorld(t)
	search := func(kind, subject, resource string) rig.Reply {
		return w.office.Do("POST", "/access/v1/search/"+kind, `{"subject": {`+subject+`}, "action": {"name": %s}, "resource": {`+resource+`}}`, placeOrder)
	}
	const buyer, company = `"type": "customer", "id": "2"`, `"type": "company", "id": "1"`
	for hint, reply := range map[string]rig.Reply{
		`subject.type "user"`:          search("subject", `"type": "user"`, company),
		`resource.id must`:             search("subject", `"type": "customer"`, `"type": "company", "id": "MQ=="`),
		`subject.id must`:              search("action", `"type": "customer", "id": "Mg=="`, company),
		`resource.type "organisation"`: search("resource", buyer, `"type": "organisation"`),
		`properties.company must`:      search("resource", buyer, `"type": "customer", "properties": {"company": "MQ=="}`),
	} {
		contains(t, reply.Has("results", "[]").Text("context.hint"), hint)
	}
	search("subject", `"type": "customer"`, `"type": "company", "id": "99"`).Is(200, `{"page": {"next_token": "", "count": 0}, "results": []}`)
	search("resource", `"type": "customer", "id": "99"`, `"type": "company"`).Is(200, `{"page": {"next_token": "", "count": 0}, "results": []}`)
}

func TestWhatAResourceSearchFindsIsAllowed(t *testing.T) {
	w := newWorld(t)
	ask := func(path, subject string, resource any) rig.Reply {
		return w.office.Do("POST", "/access/v1/"+path, `{"subject": {"type": "customer", "id": %s}, "action": {"name": %s}, "resource": %s}`, subject, viewOrders, resource).OK()
	}
	found := ask("search/resource", "1", json.RawMessage(`{"type": "customer", "properties": {"company": "1"}}`)).Has("results.*.id", `["1", "2"]`)
	ask("evaluation", "1", found.At("results.1")).Has("decision", "true")
	ask("evaluation", "2", found.At("results.0")).Has("context.reason", `"OUT_OF_REACH"`)
	ask("search/subject", "", found.At("results.0")).Has("results.*.id", `["1"]`)
	contains(t, ask("evaluation", "1", json.RawMessage(`{"type": "customer", "id": "2"}`)).Text("context.hint"), "resource.properties.company")
}
