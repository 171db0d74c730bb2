package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
)

// growthCase is a request whose cost must not grow with data that it does not touch.
type growthCase struct {
	name   string
	caller int64
	// before runs untimed.
	before, request func(round int) string
}

func always(query string) func(int) string { return func(int) string { return query } }

// Both callers may do everything in company 1. In the large database, the second is in 1,000 companies.
const colleague, consultant = 2, 4

var (
	renaming = func(round int) string {
		return fmt.Sprintf(`mutation { updateCompanyRole(input: {id: "Mg==", name: "Name %d"}) { role { id } } }`, round)
	}
	aCheck      = always(`{ checkCompanyPermissions(resources: ["Magento_Sales::place_order"]) { allowed } }`)
	growthCases = []growthCase{
		{"first read after a role update", colleague, renaming, always(`{ companyRole(id: "Mg==") { name } }`)},
		{"updating a role", colleague, nil, renaming},
		{"editing a member", colleague, nil, func(round int) string {
			return fmt.Sprintf(`mutation { updateCompanyUser(input: {id: "Mw==", role_ids: [%q]}) { user { id } } }`, uid.Encode(int64(3+round%2)))
		}},
		{"a check, in 1,000 companies", consultant, nil, aCheck},
		{"the same, after a change", consultant, renaming, aCheck},
		{"restoring a role", colleague, nil, func(round int) string {
			return fmt.Sprintf(`mutation { restoreCompanyRole(id: "Mg==", version: %d) { role { id } } }`, 2+round%2)
		}},
		{"a version of a role", colleague, nil, always(`{ companyRoleVersion(id: "Mg==", version: 2) { name } }`)},
		{"adding a member", colleague, nil, func(round int) string {
			return fmt.Sprintf(`mutation { createCompanyUser(input: {email: "new%d@example.com", firstname: "a", lastname: "b", job_title: "", telephone: "", role_id: "Mw==", status: ACTIVE}) { user { id } } }`, round)
		}},
		{"adding a team", colleague, nil, always(`mutation { createCompanyTeam(input: {name: "Team"}) { team { id } } }`)},
		{"the profile", colleague, nil, always(`{ company { legal_name legal_address { city } } }`)},
		{"the invitations", colleague, nil, always(`{ companyInvitations { items { email } } }`)},
		{"a page of members", colleague, nil, always(`{ company { users(pageSize: 10) { items { email } } } }`)},
		{"a page of events", colleague, nil, always(`{ companyEvents { items { type } } }`)},
		{"the same, counting them all", colleague, nil, always(`{ companyEvents { total_count items { type } } }`)},
		{"a page of role history", colleague, nil, always(`{ companyRoleHistory { items { name } } }`)},
		{"a role's events", colleague, nil, always(`{ companyEvents(role_id: "Mg==") { items { type } } }`)},
		{"a member's events", colleague, nil, always(`{ companyEvents(user_id: "Mw==") { items { type } } }`)},
		{"a role's history", colleague, nil, always(`{ companyRoleHistory(role_id: "Mg==") { items { name } } }`)},
		{"a member's team", colleague, nil, always(`{ company { user(id: "Mw==") { team { name } } } }`)},
		{"the teams", colleague, nil, always(`{ companyTeams { path } }`)},
		{"the top of the structure", colleague, nil, always(`{ company { structure(depth: 0) { items { id } } } }`)},
	}
)

// enlarge gives company 1 5,000 roles, 10,000 members and 100,000 rows of history, and puts the consultant in 1,000 companies.
func enlarge(location string) error {
	const upTo = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) "
	return rig.Populate(location,
		fmt.Sprintf(upTo, 4990)+`INSERT INTO roles (company_id, uuid, name, name_key, version, users_count, is_default, predefined, edited, grants)
			SELECT 1, uuid, 'more ' || i, 'more ' || i, 1, 0, FALSE, FALSE, FALSE, grants FROM n, roles WHERE id = 1`,
		fmt.Sprintf(upTo, 100_000)+`INSERT INTO events (company_id, type, created_at, actor_id, actor, customer_id, customer_email, role_id, role_name, changes)
			SELECT 1, 'role.updated', 1, 0, 'bench', 0, '', 5, 'a', '' FROM n`,
		`INSERT INTO event_roles (event_id, position, company_id, role_id, version, action, name, grants, granted, revoked) SELECT id, 0, 1, 5, id, 'UPDATED', 'a', '', '', '' FROM events`,
		`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid) SELECT id, 4, TRUE, '', '', uuid FROM companies WHERE id > 1`,
		`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid) SELECT 1, id, TRUE, '', '', email FROM customers WHERE id > 1000`,
		`INSERT INTO nodes (company_id, parent_id, customer_id) SELECT 1, 1, id FROM customers WHERE id > 1000`,
	)
}

// growth sends each request to a small company and a large one by turns, and compares the median times.
func (b *bench) growth(engine string, database func(string) string) error {
	var servers [2]*process
	for i := range servers {
		location := database(fmt.Sprint("growth", i))
		_, err := migrateAndSeed(location, 1000)
		if err == nil && i == 1 {
			err = enlarge(location)
		}
		if err == nil {
			servers[i], err = b.start(*binary, "--db", location)
		}
		if err != nil {
			return err
		}
		defer servers[i].stop()
	}
	fmt.Printf("\n%s, a large company beside a small one (target: twice the time)\n%-32s %9s %9s %6s\n", engine, "", "small", "large", "ratio")
	for _, c := range growthCases {
		caller := authorization(c.caller)
		prepare := func(p *process, round int) error {
			if c.before == nil {
				return nil
			}
			return p.accepts(caller, rig.Query(c.before(round)))
		}
		if err := byTurns(c.name, servers, prepare, func(p *process, round int) error { return p.accepts(caller, rig.Query(c.request(round))) }); err != nil {
			return err
		}
	}
	return nil
}

// byTurns prints a request's median time on a small database and a large one. Only the request is timed.
func byTurns(name string, servers [2]*process, prepare, request func(p *process, round int) error) error {
	const rounds = 101
	var times [2][]time.Duration
	for round := range rounds {
		for i, server := range servers {
			prepared := prepare(server, round)
			began := time.Now()
			if err := errors.Join(prepared, request(server, round)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			times[i] = append(times[i], time.Since(began))
		}
	}
	small, large := slices.Sorted(slices.Values(times[0]))[rounds/2], slices.Sorted(slices.Values(times[1]))[rounds/2]
	fmt.Printf("%-32s %9v %9v %6.1f\n", name, small.Round(10*time.Microsecond), large.Round(10*time.Microsecond), float64(large)/float64(small))
	return nil
}
