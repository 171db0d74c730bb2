package e2e

import (
	"strings"
	"testing"
)

// The core cases of the OpenID AuthZEN certification scenario, by their numbers, with Rolebook's types in place of its fixture's.
// The cases about properties need a policy on attributes, and c-2-4-3 wants other content types refused.
func TestTheAuthZENCertificationScenario(t *testing.T) {
	w := newWorld(t)
	parts := strings.NewReplacer(
		"ALICE", `"subject": {"type": "customer", "id": "1"}`, "BOB", `"subject": {"type": "customer", "id": "2"}`, "WHO", `"subject": {"type": "customer"}`,
		"READ", `"action": {"name": "`+placeOrder+`"}`, "WRITE", `"action": {"name": "`+credit+`"}`,
		"RECORD", `"resource": {"type": "company", "id": "1"}`, "OTHER", `"resource": {"type": "company", "id": "2"}`, "WHICH", `"resource": {"type": "company"}`,
		"CONTEXT", `"context": {"time": "2025-06-27T18:03-07:00"}`,
	)
	const one, batch, subjects, resources, actions = "evaluation", "evaluations", "search/subject", "search/resource", "search/action"
	const decision, decisions, ids, refused = "decision", "evaluations.*.decision", "results.*.id", "400"
	for _, c := range [][5]string{
		{"2-2-1", one, "ALICE, READ, RECORD", decision, "true"},
		{"2-2-2", one, "BOB, WRITE, RECORD", decision, "false"},
		{"2-2-3", one, "ALICE, READ, RECORD, CONTEXT", decision, "true"},
		{"2-2-8", one, `ALICE, READ, "resource": {"type": "company", "id": "1", "properties": {"status": "active", "owner": "bob"}}`, decision, "true"},
		{"2-2-9", one, `ALICE, READ, RECORD, "foo": "bar", "futureField": {"nested": true}`, decision, "true"},
		{"2-4-1", one, "READ, RECORD", refused}, {"2-4-1", one, "ALICE, RECORD", refused}, {"2-4-1", one, "ALICE, READ", refused},
		{"2-4-2", one, `"subject": {"id": "1"}, READ, RECORD`, refused}, {"2-4-2", one, "WHO, READ, RECORD", refused},
		{"2-4-2", one, `ALICE, "action": {}, RECORD`, refused}, {"2-4-2", one, `ALICE, READ, "resource": {"id": "1"}`, refused},
		{"2-4-2", one, "ALICE, READ, WHICH", refused}, {"2-4-4", one, "ALICE,", refused},
		{"2-4-6", one, `"subject": "alice", READ, RECORD`, refused}, {"2-4-6", one, `ALICE, "action": {"name": 123}, RECORD`, refused},
		{"3-2-1", batch, `ALICE, READ, "evaluations": [{RECORD}, {OTHER}]`, decisions, "[true, false]"},
		{"3-2-2", batch, `BOB, RECORD, "evaluations": [{READ}, {WRITE}]`, decisions, "[true, false]"},
		{"3-2-5", batch, `"evaluations": [{ALICE, READ, RECORD}, {BOB, WRITE, RECORD}]`, decisions, "[true, false]"},
		{"3-2-6", batch, `ALICE, READ, CONTEXT, "evaluations": [{RECORD}, {OTHER, CONTEXT}]`, decisions, "[true, false]"},
		{"3-4-1", batch, `ALICE, READ, "options": {"evaluations_semantic": "execute_all"}, "evaluations": [{RECORD}, {}]`, decisions, "[true, false]"},
		{"3-4-2", batch, "ALICE, READ, RECORD", decision, "true"},
		{"3-4-3", batch, `ALICE, READ, RECORD, "evaluations": []`, decision, "true"},
		{"4-2-1", subjects, "WHO, READ, RECORD", ids, `["1", "2"]`},
		{"4-2-2", subjects, "WHO, READ, RECORD, CONTEXT", ids, `["1", "2"]`},
		{"4-2-3", subjects, "ALICE, READ, RECORD", ids, `["1", "2"]`},
		{"4-3-1", resources, "ALICE, READ, WHICH", ids, `["1"]`},
		{"4-3-2", resources, "ALICE, READ, WHICH, CONTEXT", ids, `["1"]`},
		{"4-3-3", resources, "ALICE, READ, OTHER", ids, `["1"]`},
		{"4-4-1", actions, "ALICE, RECORD", "results.2.name", `"` + placeOrder + `"`},
		{"4-4-2", actions, "ALICE, RECORD, CONTEXT", "results.2.name", `"` + placeOrder + `"`},
		{"4-5-1", subjects, `WHO, READ, RECORD, "page": {"limit": 1.0}`, ids, `["1"]`},
		{"4-5-3", subjects, `WHO, READ, RECORD, "page": []`, "page.next_token", `""`},
		{"4-6-1", actions, `"subject": {"type": "customer", "id": "nobody"}, RECORD`, "results", "[]"},
		{"4-6-2", subjects, `"subject": {"type": "spaceship"}, READ, RECORD`, "results", "[]"},
		{"4-6-2", resources, `ALICE, READ, "resource": {"type": "spaceship"}`, "results", "[]"},
		{"4-6-2", actions, `ALICE, "resource": {"type": "spaceship", "id": "1"}`, "results", "[]"},
		{"4-7-1", subjects, "WHO, RECORD", refused}, {"4-7-1", resources, "READ, WHICH", refused}, {"4-7-1", actions, "ALICE", refused},
		{"4-7-2", subjects, "WHO, READ, WHICH", refused}, {"4-7-2", resources, "WHO, READ, WHICH", refused}, {"4-7-2", actions, "WHO, RECORD", refused},
	} {
		reply := w.office.With("X-Request-ID", "c-"+c[0]).Do("POST", "/access/v1/"+c[1], "{"+parts.Replace(c[2])+"}")
		if equal(t, reply.Header.Get("X-Request-ID"), "c-"+c[0]); c[3] == refused {
			reply.HasStatus(400)
		} else {
			reply.HasStatus(200).Has(c[3], c[4])
		}
	}
	w.office.Do("POST", "/access/v1/evaluation", "").HasStatus(400)
	w.office.With("Content-Type", "text/plain").Do("POST", "/access/v1/evaluation", question).HasStatus(200)
}
