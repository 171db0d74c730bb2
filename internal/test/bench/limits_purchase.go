package main

import (
	"fmt"
	"strings"
	"time"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
)

// purchaseLimits fills a company to the limits on rules, orders and comments, and then reads all of it at once.
func (p *process) purchaseLimits(members []member) error {
	approver, buyers, long := members[0], members[1:7], strings.Repeat("x", 250)
	submit := func(m member, lines int) error {
		line := `{"sku": "#` + long + `", "name": "` + long + `", "quantity": 1, "total": 1},`
		body := strings.Replace(cart(m, 20e9), oneLine, strings.TrimSuffix(rig.Repeat(lines, line), ","), 1)
		return refusalOf(timed(p.url+ordersPath, integrationAuthorization, body))
	}
	comment := func(order int64, characters int) error {
		return p.accepts(approver.authorization, rig.Query(`mutation { addPurchaseOrderComment(input: {purchase_order_uid: %s, comment: %s}) { comment { uid } } }`,
			uid.Encode(order), strings.Repeat("𝄞", characters)))
	}
	err := p.addRules(approver, 200)
	for i := 0; i < 50*len(buyers) && err == nil; i++ {
		err = submit(buyers[i/50], 1+999*min(i/30, 1)) // The first 30 are short, and get the comments.
	}
	for i := int64(0); i < 30*200 && err == nil; i++ {
		err = comment(1+i/200, 2000)
	}
	if err != nil {
		return err
	}

	read := func(query string) func() error {
		return func() error { return p.accepts(approver.authorization, rig.Query(query)) }
	}
	orders := func(size, page int, fields string) string {
		return fmt.Sprintf("purchase_orders(pageSize: %d, currentPage: %d, filter: {require_my_approval: true}) { items { %s } } ", size, page, fields)
	}
	return p.attempt("In a full company", []attempt{
		{"rule 201", true, func() error { return p.addRules(approver, 1) }},
		{"waiting order 51", true, func() error { return submit(buyers[0], 1) }},
		{"line 1001", true, func() error { return submit(members[7], 1001) }},
		{"comment 201", true, func() error { return comment(1, 1) }},
		{"character 2001", true, func() error { return comment(300, 2001) }},
		{"200 rules", false, read("{ customer { purchase_order_approval_rules(pageSize: 200) { items { name approver_roles { name } } } } }")},
		{"20 orders, with their lines", false, read("{ customer {" + orders(20, 1, "quote { items { product { name } } } approval_flow { rule_name }") + "} }")},
		{"300 orders", true, read("{ customer {" + orders(300, 1, "number") + "} }")},
		{"20 orders, 200 times", true, read("{ customer {" + rig.Repeat(200, "a#: "+orders(20, 1, "number")) + "} }")},
		{"5 orders' comments", false, read("{ customer {" + orders(5, 60, "comments { text }") + "} }")},
		{"30 orders' comments, 100 times", true, read("{ customer {" + orders(30, 10, rig.Repeat(100, "a#: comments { uid } ")) + "} }")},
		{"all orders over REST", false, func() error {
			return refusalOf(timed(p.url+ordersPath+"?searchCriteria=&fields=items[id]", integrationAuthorization, ""))
		}},
	})
}

// attempt is one request, which a limit refuses or not.
type attempt struct {
	name    string
	refused bool
	try     func() error
}

// attempt prints the time of each, and the most memory that the server has used.
func (p *process) attempt(heading string, attempts []attempt) error {
	fmt.Printf("\n%-28s %9s %7s  %s\n", heading, "took", "peak", "refusal")
	for _, probe := range attempts {
		began := time.Now()
		err := probe.try()
		if (err != nil) != probe.refused || (err != nil && !strings.Contains(err.Error(), "at most") && !strings.Contains(err.Error(), "Max ")) {
			return fmt.Errorf("%s: got %w", probe.name, err)
		}
		fmt.Printf("%-28s %9v %4.0f MB  %.70v\n", probe.name, time.Since(began).Round(time.Millisecond), p.megabytes("VmHWM"), err)
	}
	return nil
}
