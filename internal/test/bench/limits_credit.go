package main

import (
	"errors"
	"fmt"
	"strings"

	"rolebook/internal/lib/money"
	"rolebook/internal/test/rig"
)

// creditLimits fills company 1's address book and ledger, and the table of rates, and then reads all of each.
func (p *process) creditLimits(location string) error {
	long := strings.Repeat("x", 240)
	address := rest("POST /company/1/address", fmt.Sprintf(`{"company_address": {"type": 2, "nickname": %[1]q, "firstname": %[1]q,
		"lastname": %[1]q, "street": ["#%[2]s", %[1]q, %[1]q, %[1]q], "city": %[1]q, "country_id": "DE"}}`, long, long))
	err := errors.Join(
		p.doEach(1, rest("PUT /companyCredits/1", `{"creditLimit": {"credit_limit": 1000, "currency_code": "USD"}}`)),
		p.doEach(1000, address),
		rig.AddCreditEntries(location),
	)
	if err != nil {
		return err
	}
	var rates []string
	for _, code := range money.Currencies {
		if code != "USD" {
			rates = append(rates, fmt.Sprintf("%q: 1.5", code))
		}
	}
	send := func(r request) func() error { return func() error { return p.doEach(1, r) } }
	const addresses = "addresses(pageSize: 300) { items { " + addressFields + " } } "
	const ledger = "credit_history(pageSize: 300, currentPage: 300) { total_count items { amount { value } } } "
	return p.attempt("With full books", []attempt{
		{"address 1001", true, send(address)},
		{"300 addresses", false, send(query("addresses", "{ company { "+addresses+"} }"))},
		{"300 addresses, 100 times", true, send(query("addresses", "{ company { "+rig.Repeat(100, "a#: "+addresses)+"} }"))},
		{"a late page of the ledger", false, send(query("ledger", "{ company { "+ledger+"} }"))},
		{"that page, 190 times", true, send(query("ledger", "{ company { "+rig.Repeat(190, "a#: "+ledger)+"} }"))},
		{"the balance by day", false, send(query("days", "{ company { credit_by_day { date } } }"))},
		{"the same, 400 times", true, send(query("days", "{ company { "+rig.Repeat(400, "a#: credit_by_day { date } ")+"} }"))},
		{"the whole ledger over REST", false, send(rest("GET /companyCredits/history?searchCriteria=&fields=items[id]", ""))},
		{"every currency's rate", false, send(rest("PUT /currency-rates", `{"base": "USD", "rates": {`+strings.Join(rates, ",")+`}}`))},
	})
}
