package purchase

import (
	"cmp"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/store"
)

const (
	grandTotal   = "GRAND_TOTAL"
	shipping     = "SHIPPING_INCL_TAX"
	numberOfSKUs = "NUMBER_OF_SKUS"
)

var (
	attributes = []string{grandTotal, shipping, numberOfSKUs, "MONTHLY_TOTAL", "QUARTERLY_TOTAL", "YEARLY_TOTAL"}
	// budgetMonths has the attributes that are budgets, with the length of their period.
	budgetMonths = map[string]int{"MONTHLY_TOTAL": 1, "QUARTERLY_TOTAL": 3, "YEARLY_TOTAL": 12}
	// operators has the results of cmp.Compare for which each holds.
	operators = map[string][]int{"MORE_THAN": {1}, "MORE_THAN_OR_EQUAL_TO": {0, 1}, "LESS_THAN": {-1}, "LESS_THAN_OR_EQUAL_TO": {-1, 0}}
)

// Match is a rule as it was when it caught an order.
type Match struct {
	Name      string         `json:"name"`
	Approvers []int64        `json:"approvers"`
	Condition core.Condition `json:"condition"`
}

// rulesFor lists the rules that bind a buyer. None binds the administrator.
func rulesFor(buyer authz.MemberAccess) []*core.Rule {
	return slices.DeleteFunc(slices.Clone(buyer.Company.Rules), func(r *core.Rule) bool { return buyer.Admin || !r.Binds(buyer.RoleIDs) })
}

func isBudget(r *core.Rule) bool { return budgetMonths[r.Condition.Attribute] > 0 }

// match returns the rules that catch an order which does not count against the budgets yet.
func match(tx *store.Tx, rules []*core.Rule, o *Order) (matches []Match, err error) {
	spent, err := readSpending(tx, rules, o.CompanyID, o.BuyerID)
	if err != nil {
		return nil, err
	}
	for _, r := range rules {
		c := r.Condition
		var caught bool
		switch holds := func(order int) bool { return slices.Contains(operators[c.Operator], order) }; {
		case c.Attribute == numberOfSKUs:
			caught = holds(cmp.Compare(o.countSKUs(), c.Quantity))
		case c.Currency != o.Currency: // Nothing is converted, so another currency must not be a way round the rule.
			caught = !slices.ContainsFunc(rules, func(other *core.Rule) bool {
				return other.Condition.Currency == o.Currency && other.Condition.Attribute == c.Attribute && slices.Equal(other.Approvers, r.Approvers)
			})
		case c.Attribute == shipping:
			caught = holds(cmp.Compare(o.Shipping, c.Amount))
		default:
			caught = holds(cmp.Compare(o.Total+spent.under(c), c.Amount))
		}
		if caught {
			matches = append(matches, Match{r.Name, r.Approvers, c})
		}
	}
	return matches, nil
}
