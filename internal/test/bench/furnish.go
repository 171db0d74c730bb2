package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"rolebook/internal/test/rig"
)

// buyer is the customer whose orders the benchmarks submit. plainBuyer may see only their own orders.
const buyer, plainBuyer = 4, 3

func anOrder(reference string, total int) string {
	return fmt.Sprintf(`{"company_id": 1, "customer": "%d", "reference": %q, "currency": "USD", "total": %d,
		"payment_method": "purchaseorder", "lines": [%s]}`, buyer, reference, total, oneLine)
}

// do sends a request once, and returns the reply unless that is a refusal.
func (p *process) do(r request) (string, error) {
	conn, err := connect(p.url + r.path)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	var reply bytes.Buffer
	status, err := conn.send(r.method, r.sender(), r.nextBody(), &reply)
	if err == nil && (status != http.StatusOK || bytes.HasPrefix(reply.Bytes(), []byte(`{"errors"`))) {
		err = fmt.Errorf("%s: status %d: %.300s", r.name, status, &reply)
	}
	return reply.String(), err
}

func (r request) nextBody() string {
	return strings.ReplaceAll(r.body, "#", strconv.FormatInt(edits.Add(1), 10))
}

// doEach sends each request so many times, and stops at the first refusal.
func (p *process) doEach(times int, requests ...request) error {
	for range times {
		for _, r := range requests {
			if _, err := p.do(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// furnish gives company 1 teams, invitations, history, 20 rules, 20 waiting orders and 20 placed ones.
func (p *process) furnish() error {
	err := errors.Join(
		p.doEach(3, query("a team", `mutation { createCompanyTeam(input: {name: "Team #"}) { team { id } } }`)),
		p.doEach(9, query("a member", `mutation { createCompanyUser(input: {email: "new#@example.com", firstname: "New", lastname: "Member",
			job_title: "Buyer", telephone: "", role_id: "Mw==", status: ACTIVE}) { user { id } } }`)),
		p.doEach(10, query("a version", `mutation { updateCompanyRole(input: {id: "Mw==", name: "Role #"}) { role { id } } }`)),
		p.doEach(1, query("a plain role", `mutation { updateCompanyRole(input: {id: "Mg==", permissions: ["Magento_Company::index",
			"Magento_PurchaseOrder::all", "Magento_PurchaseOrder::view_purchase_orders"]}) { role { id } } }`)),
		p.moveIntoTeam(),
		p.addRules(member{1, authorization(colleague)}, 20),
		p.doEach(20, rest("POST /purchase-orders", anOrder("waiting#", 2_000_000_000))),
		p.doEach(3, query("a comment", `mutation { addPurchaseOrderComment(input: {purchase_order_uid: "MQ==", comment: "Why?"}) { comment { uid } } }`)),
	)
	for i := 1; i <= 20 && err == nil; i++ {
		err = p.placeOrder(fmt.Sprint("placed", i), fmt.Sprint("A", i))
	}
	return err
}

// moveIntoTeam puts the buyer into team 1. A seeded member's node has the member's id.
func (p *process) moveIntoTeam() error {
	reply, err := p.do(query("the team's node", `{ company { team(id: "MQ==") { structure_id } } }`))
	if err != nil {
		return err
	}
	team := fmt.Sprint(rig.Reply{Body: reply}.At("data.company.team.structure_id"))
	return p.doEach(1, query("a move", `mutation { updateCompanyStructure(input: {tree_id: "NA==", parent_tree_id: "`+team+`"}) { company { id } } }`))
}

// placeOrder submits an order on account that no rule catches, and uses its approval.
func (p *process) placeOrder(reference, number string) error {
	reply, err := p.do(rest("POST /purchase-orders", anOrder(reference, 10)))
	if err != nil {
		return err
	}
	id, _, _ := strings.Cut(strings.TrimPrefix(reply, `{"id":`), ",")
	return p.doEach(1, rest("POST /purchase-orders/"+id+"/order", fmt.Sprintf(`{"number": %q, "total": 10}`, number)))
}

// furnishTerms gives company 1 a team budget, addresses, and credit with 100 entries. Earlier releases have none.
func (p *process) furnishTerms() error {
	return errors.Join(
		p.doEach(1,
			query("a team budget", `mutation { updatePurchaseOrderApprovalRule(input: {uid: "Mg==", team_id: "MQ=="}) { uid } }`),
			rest("PUT /companyCredits/1", `{"creditLimit": {"credit_limit": 1000000000, "currency_code": "USD",
				"extension_attributes": {"payment_term_days": 30, "hold_when_overdue": true}}}`)),
		p.doEach(99, rest("POST /companyCredits/1/decreaseBalance", `{"value": 1, "currency": "USD", "operationType": 3}`)),
		p.doEach(5, rest("POST /company/1/address", `{"company_address": {"type": 2, "is_default": true, "firstname": "Goods", "lastname": "Inward",
			"street": ["# Dock Road"], "city": "Hamburg", "postcode": "20457", "country_id": "DE"}}`)),
	)
}
