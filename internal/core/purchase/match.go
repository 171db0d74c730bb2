package purchase

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/rate"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/money"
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
	operators = map[string][]int{
		"MORE_THAN":             {1},
		"MORE_THAN_OR_EQUAL_TO": {0, 1},
		"LESS_THAN":             {-1},
		"LESS_THAN_OR_EQUAL_TO": {-1, 0},
	}
)

// newAccount names the match of an order whose buyer awaits approval. That match has no condition.
const newAccount = "New account"

// Match is a rule as it was when it caught an order.
type Match struct {
	Name      string         `json:"name"`
	Approvers []int64        `json:"approvers"`
	Condition core.Condition `json:"condition"`
	InOrder   bool           `json:"in_order,omitempty"`
	ForTeam   bool           `json:"for_team,omitempty"`
}

// rulesByRole lists the rules that bind a buyer, whatever team they are in. None binds the administrator. But an account
// that only has the administrator's email may be anyone's, so every rule binds that until it is proved.
func rulesByRole(buyer authz.MemberAccess) []*core.Rule {
	switch {
	case buyer.Admin && buyer.LinkUnproved:
		return buyer.Company.EnabledRules()
	case buyer.Admin:
		return nil
	}
	return slices.DeleteFunc(buyer.Company.EnabledRules(), func(r *core.Rule) bool { return !r.MayBind(buyer.RoleIDs) })
}

// rulesByRoleAndTeam is rulesByRole without the rules of the teams that the buyer is not in.
func rulesByRoleAndTeam(tx *store.Tx, buyer *authz.Access) ([]*core.Rule, error) {
	rules := rulesByRole(buyer.MemberAccess)
	if !slices.ContainsFunc(rules, func(r *core.Rule) bool { return r.TeamID != 0 }) {
		return rules, nil
	}
	above, err := structure.AncestorsOfMember(tx.Context(), tx, buyer.Company.ID, buyer.Caller.Customer.ID)
	return slices.DeleteFunc(rules, func(r *core.Rule) bool {
		return r.TeamID != 0 && !slices.Contains(above.Teams(), r.TeamID)
	}), err
}

func isBudget(r *core.Rule) bool { return budgetMonths[r.Condition.Attribute] > 0 }

// match returns the rules that catch an order. An approved order is not judged again by a budget
// that it was approved under, because the orders that came after it must not take its approval away.
func (o *Order) match(tx *store.Tx, buyer *authz.Access) (matches []Match, err error) {
	var judgedBudgets []int64
	if o.isUsable() {
		if err := json.Unmarshal([]byte(o.JudgedBudgets), &judgedBudgets); err != nil {
			return nil, err
		}
	}
	rules, err := rulesByRoleAndTeam(tx, buyer)
	if err != nil {
		return nil, err
	}
	rules = slices.DeleteFunc(rules, func(r *core.Rule) bool {
		return isBudget(r) && slices.Contains(judgedBudgets, r.ID)
	})
	spent, err := spentUnder(tx, buyer, rules, o)
	if err != nil {
		return nil, err
	}
	for _, r := range rules {
		caught, err := o.meets(tx, r.Condition, spent[r.ID])
		if err != nil {
			return nil, err
		}
		if caught {
			matches = append(matches, Match{r.Name, r.Approvers, r.Condition, r.InOrder, r.TeamID != 0})
		}
		if isBudget(r) {
			judgedBudgets = append(judgedBudgets, r.ID)
		}
	}
	if buyer.AwaitsApproval() {
		matches = append(matches, Match{Name: newAccount, Approvers: []int64{core.AdministratorInPerson}})
	}
	o.JudgedBudgets = encode(judgedBudgets)
	return matches, nil
}

// meets reports whether an order meets a condition. Amounts are converted to the condition's
// currency. Where a rate is missing the order meets it, or another currency would be a way round the rule.
func (o *Order) meets(tx *store.Tx, c core.Condition, others amounts) (bool, error) {
	holds := func(comparison int) bool { return slices.Contains(operators[c.Operator], comparison) }
	sums := amounts{}
	maps.Copy(sums, others)
	switch c.Attribute {
	case numberOfSKUs:
		return holds(cmp.Compare(o.Cart.CountSKUs(), c.Quantity)), nil
	case shipping:
		sums[o.Currency] += o.Cart.Shipping
	default:
		sums[o.Currency] += o.Total
	}
	sum, complete, err := convert(tx, sums, c.Currency)
	return !complete || holds(cmp.Compare(sum, c.Amount)), err
}

// convert adds up amounts in one currency. It leaves out those that have no rate, and then reports false.
func convert(tx *store.Tx, sums amounts, to string) (sum money.Amount, complete bool, err error) {
	complete = true
	for currency, amount := range sums {
		if currency != to && amount != 0 {
			rates, err := store.OncePerTx(tx, func() (rate.Table, error) { return rate.Read(tx) })
			if err != nil {
				return 0, false, err
			}
			var known bool
			amount, known = rates.Convert(amount, currency, to)
			complete = complete && known
		}
		sum += amount
	}
	return sum, complete, nil
}

// setMatches takes the rules that match today. An earlier match stays on record if an approval was given for it.
func (o *Order) setMatches(matches []Match, approvals []store.Approval) {
	wasGiven := func(approver int64) bool {
		a := approvalBy(approvals, approver)
		return a != nil && a.Status == given
	}
	earlier := slices.DeleteFunc(o.Matches, func(old Match) bool {
		return !slices.ContainsFunc(old.Approvers, wasGiven) ||
			slices.ContainsFunc(matches, func(m Match) bool { return m.Name == old.Name })
	})
	o.Matches = slices.Concat(earlier, matches)
	if len(o.Matches) > 0 || o.Rules != "" {
		o.Rules = encode(o.Matches)
	}
}
