package main

import (
	"errors"
	"fmt"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
)

// submitWorkload is an order that no rule catches, and that counts against budgets.
var submitWorkload = workload{name: "submit", path: "/rest/V1/purchase-orders", authorization: integrationAuthorization, call: func(m member) call {
	return call{body: cart(m, 10), want: []string{`{"id":`}, loose: true}
}}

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
	return refusalOf(timed(p.url+submitWorkload.path, integrationAuthorization, cart(m, total)))
}

// purchases measures in one company, where every write waits for the one before.
func (b *bench) purchases(engine string, database func(string) string) error {
	var servers [2]*process
	var members []member
	for i, rules := range []int{20, 200} {
		location := database(fmt.Sprint("purchases", i))
		server, all, err := b.serve(location, 1)
		if err != nil {
			return err
		}
		defer server.stop()
		servers[i], members = server, all
		err = server.addRules(members[0], rules)
		for range 20 {
			err = errors.Join(err, server.submit(members[2], 2_000_000_000))
		}
		if i == 1 {
			err = errors.Join(err, rig.AddOrders(location))
		}
		if err != nil {
			return err
		}
	}

	fmt.Printf("\n%s, 100,000 orders and 200 rules beside 20 of each (target: twice the time)\n", engine)
	waiting := rig.Query(`{ customer { purchase_orders(filter: {require_my_approval: true}) { total_count items { number available_actions } } } }`)
	for name, request := range map[string]func(*process) error{
		"submitting":     func(p *process) error { return p.submit(members[2], 10) },
		"waiting for me": func(p *process) error { return p.accepts(members[0].authorization, waiting) },
	} {
		if err := byTurns(name, servers, func(*process, int) error { return nil }, func(p *process, _ int) error { return request(p) }); err != nil {
			return err
		}
	}

	// An update would take the right to order away, so it keeps to members of its own.
	p, err := compare(servers[0].loading(members[5:], submitWorkload), servers[0].loading(members[:5], updateWorkload))
	if err == nil {
		fmt.Printf("submitting under 20 rules: %.0f/s, %.2f of a role update (target: 0.5)\n", p.subject.perSecond, p.share())
	}
	return err
}
