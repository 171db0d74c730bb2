package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
)

// largeCompany adds 10,000 members to a seeded company, and 1,000 teams in chains of 29 below its first member. That makes 32 levels.
var largeCompany = []string{
	`CREATE TABLE numbers AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000) SELECT i, 'crowd' || i || '@example.com' AS email FROM n`,
	`INSERT INTO customers (id, email, email_key, firstname, lastname, created_at, search_key) SELECT 100 + i, email, email, 'Bench', 'Member', 1, email FROM numbers`,
	`INSERT INTO memberships (id, company_id, customer_id, active, job_title, telephone, uuid) SELECT 100 + i, 1, 100 + i, TRUE, '', '', email FROM numbers`,
	`INSERT INTO member_roles (membership_id, role_id) SELECT 100 + i, 1 FROM numbers`,
	`INSERT INTO teams (id, company_id, name, name_key, description) SELECT i, 1, 'Team', 'team', '' FROM numbers WHERE i <= 1000`,
	`INSERT INTO nodes (id, company_id, parent_id, customer_id, team_id) SELECT 100 + i, 1, CASE WHEN i % 29 = 1 THEN 2 ELSE 99 + i END, NULL, i FROM numbers WHERE i <= 1000`,
	`INSERT INTO nodes (id, company_id, parent_id, customer_id, team_id) SELECT 2000 + i, 1, 101 + (i - 1) % 1000, 100 + i, NULL FROM numbers`,
	`DROP TABLE numbers`,
	`ANALYZE`,
}

// deepest is a member on the last level.
const deepest = 129

func (b *bench) structures() error {
	if err := b.structure("SQLite", b.file("structure")); err != nil {
		return err
	}
	return withPostgres(func(url string) error { return b.structure("PostgreSQL", url) })
}

// structure times the whole structure of a large company, and a check with an owner beside one without.
func (b *bench) structure(engine, location string) error {
	members, err := migrateAndSeed(location, 1)
	if err != nil {
		return err
	}
	if err := rig.Populate(location, largeCompany...); err != nil {
		return err
	}
	server, err := b.start(*binary, "--db", location)
	if err != nil {
		return err
	}
	defer server.stop()

	const whole = `{"query": "{ company { structure(depth: 32) { items { id parent_id entity { __typename ... on Customer { id firstname lastname email } ... on CompanyTeam { id name description } } } } } }"}`
	times := make([]time.Duration, *rounds)
	for i := range times {
		var reply bytes.Buffer
		began := time.Now()
		_, err := send(context.Background(), server.url+"/graphql", members[0].authorization, whole, &reply)
		if times[i] = time.Since(began); err != nil || bytes.Count(reply.Bytes(), []byte("parent_id")) != 11_011 {
			return fmt.Errorf("the structure is not whole: %.300s: %w", &reply, err)
		}
	}
	slices.Sort(times)
	check := func(owner string) func() (result, error) {
		return server.loading(members[:1], workload{name: "check", call: func(member) call {
			return call{
				body: `{"query": "{ checkCompanyPermissions(resources: [\"Magento_Sales::view_orders\"]` + owner + `) { allowed } }"}`,
				want: []string{`{"data":{"checkCompanyPermissions":[{"allowed":true}]}}`},
			}
		}})
	}
	p, err := compare(check(`, owner_id: \"`+uid.Encode(deepest)+`\"`), check(""))
	if err == nil {
		fmt.Printf("\n%s, 10000 members, 1000 teams, 32 levels: structure in %v; %.0f checks/s with an owner and %.0f without, a share of %.2f (target 0.50)\n",
			engine, times[len(times)/2].Round(time.Millisecond), p.subject.perSecond, p.baseline.perSecond, p.share())
	}
	return err
}
