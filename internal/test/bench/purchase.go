package main

import (
	"errors"
	"fmt"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
)

const ordersPath = "/rest/V1/purchase-orders"

const oneLine = `{"sku": "a", "quantity": 1, "total": 1}`

func cart(m member, total int) string {
	return fmt.Sprintf(`{"company_id": %d, "customer": "%d", "reference": "%d", "currency": "USD", "total": %d, "lines": [`+oneLine+`]}`,
		m.company(), m.customer(), edits.Add(1), total)
}

// addRules gives a member's company rules, of which the first catches an order above 1,000,000,000. Every second one is a budget.
// The member's role approves.
func (p *process) addRules(m member, count int) (err error) {
	for i := 0; i < count && err == nil; i++ {
		err = p.accepts(m.authorization, rig.Query(`mutation { createPurchaseOrderApprovalRule(input: {name: %s, status: ENABLED, applies_to: [], approvers: [%s],
			condition: {attribute: `+[]string{"GRAND_TOTAL", "MONTHLY_TOTAL"}[i%2]+`, operator: MORE_THAN, amount: {value: %s, currency: USD}}}) { uid } }`, fmt.Sprint(edits.Add(1)), uid.Encode(m.role), min(1+9*i, 10)*1e9))
	}
	return err
}

func (p *process) submit(m member, total int) error {
	return refusalOf(timed(p.url+ordersPath, integrationAuthorization, cart(m, total)))
}

// largeTeam puts 1,000 further members into team 1.
var largeTeam = []string{
	`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid)
		SELECT 1, id, TRUE, '', '', email FROM customers WHERE id BETWEEN 1001 AND 2000`,
	`INSERT INTO nodes (company_id, parent_id, customer_id)
		SELECT 1, (SELECT id FROM nodes WHERE team_id = 1), id FROM customers WHERE id BETWEEN 1001 AND 2000`,
	`INSERT INTO order_teams (order_id, team_id) SELECT id, 1 FROM purchase_orders WHERE reference LIKE 'old %'`,
}

// purchases times orders on account under a team budget, one at a time.
func (b *bench) purchases(engine string, database func(string) string) error {
	server, members, err := b.serve(database("purchases"), 1000)
	if err != nil {
		return err
	}
	defer server.stop()
	location := database("many")
	other, err := b.serveOtherPurchases(location, members[0])
	if other != nil {
		defer other.stop()
	}
	if err := errors.Join(err, server.furnish(), server.furnishTerms()); err != nil {
		return err
	}
	servers := [2]*process{server, other}
	if *against != "" {
		fmt.Printf("\n%s, the earlier release beside this one, which also has credit and a team budget (target: 1.43 times the time)\n", engine)
		servers = [2]*process{other, server}
	} else {
		fmt.Printf("\n%s, 20 rules and orders beside 200 rules, 100,000 orders and entries, and a team of 1,000 (target: twice the time)\n", engine)
	}
	nothing := func(*process, int) error { return nil }
	return errors.Join(
		byTurns("submitting", servers, nothing, func(p *process, _ int) error {
			return p.doEach(1, rest("POST /purchase-orders", anOrder("#", 10)))
		}),
		byTurns("submitting and placing", servers, nothing, func(p *process, round int) error {
			return p.placeOrder(fmt.Sprint("timed", round), fmt.Sprint("T", round))
		}),
	)
}

func (b *bench) serveOtherPurchases(location string, manager member) (*process, error) {
	if *against != "" {
		return b.serveOther(location)
	}
	large, _, err := b.serve(location, 1000)
	if err != nil {
		return nil, err
	}
	return large, errors.Join(large.furnish(), large.furnishTerms(), large.addRules(manager, 180),
		rig.AddOrders(location), rig.AddCreditEntries(location), rig.Populate(location, largeTeam...))
}
