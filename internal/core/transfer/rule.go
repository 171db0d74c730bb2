package transfer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// ruleEntry is a whole approval rule. It replaces the company's rule of that name.
type ruleEntry struct {
	line             int
	roles, approvers []yamlfile.Scalar
	// team is a path, or "".
	team string
	purchase.RuleEdit
}

// otherApprovers are the keys for the approvers that are no role, since a role may have any name.
var otherApprovers = map[string]int64{
	"administrator_approves": core.AdministratorApprover,
	"manager_approves":       core.ManagerApprover,
}

// otherSteps are those approvers' words among a rule's steps. A role of such a name is written after rolePrefix.
var otherSteps = map[string]int64{"administrator": core.AdministratorApprover, "manager": core.ManagerApprover}

const rolePrefix = "role "

func (r *reader) rule(c *companyEntry, node *yaml.Node) {
	keys, err := yamlfile.Mapping(node, "an approval rule", "name", "description", "enabled", "applies_to", "attribute",
		"operator", "amount", "currency", "quantity", "approvers", "administrator_approves", "manager_approves", "steps",
		"team")
	r.ok(err)
	if keys == nil {
		return
	}
	e := ruleEntry{
		line:      node.Line,
		roles:     r.list(keys["applies_to"], "applies_to"),
		approvers: r.list(keys["approvers"], "approvers"),
	}
	e.Name = new(r.text(keys, "name"))
	e.Description = new(r.text(keys, "description"))
	e.Enabled = new(r.truth(keys, "enabled", true))
	e.Roles, e.Approvers = []int64{}, []int64{}
	for key, approver := range otherApprovers {
		if r.truth(keys, key, false) {
			e.Approvers = append(e.Approvers, approver)
		}
	}
	e.team, e.InOrder = r.text(keys, "team"), new(keys["steps"] != nil)
	if *e.InOrder {
		if len(e.approvers)+len(e.Approvers) > 0 {
			r.ok(yamlfile.At(node.Line, "a rule with steps has all its approvers among them"))
		}
		e.approvers = r.list(keys["steps"], "steps")
	}
	e.Condition = &purchase.ConditionInput{
		Attribute: r.text(keys, "attribute"),
		Operator:  cmp.Or(r.text(keys, "operator"), "MORE_THAN"),
		Amount:    r.text(keys, "amount"),
		Currency:  r.text(keys, "currency"),
	}
	e.Condition.Quantity = r.whole(keys, "quantity")
	c.rules = append(c.rules, e)
}

// rules makes and updates a company's rules, and keeps its snapshot in step.
func (r *run) rules(c *companyEntry, batch *memberBatch) error {
	lines := map[string]int{}
	for _, e := range c.rules {
		key := text.Key(*e.Name)
		var err error = fault.Input("The rule %q is repeated from line %d.", *e.Name, lines[key])
		if lines[key] == 0 {
			lines[key], err = e.line, r.rule(batch, e)
		}
		if err := r.report.add(Mistake{Row: e.line}, err); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) rule(batch *memberBatch, e ruleEntry) error {
	access := batch.Access
	if e.TeamID = new(int64); e.team != "" {
		found := indexTeams(batch.Chart).find(e.team)
		if found == nil {
			return fault.New(fault.Invalid, fault.TeamNotFound, "The company has no team %q.", fault.Clip(e.team))
		}
		e.TeamID = &found.ID
	}
	co, names := access.Company, roleNamesOf(access.Company)
	for i, name := range slices.Concat(e.roles, e.approvers) {
		named := names[text.Key(name.Text)]
		isStep := *e.InOrder && i >= len(e.roles)
		if bare, marked := strings.CutPrefix(name.Text, rolePrefix); isStep && marked && names[text.Key(bare)] != nil {
			named = names[text.Key(bare)]
		}
		switch approver, isWord := otherSteps[name.Text]; {
		case isStep && isWord:
			e.Approvers = append(e.Approvers, approver)
		case named == nil:
			return names.unknown(fault.Clip(name.Text))
		case i < len(e.roles):
			e.Roles = append(e.Roles, named.ID)
		default:
			e.Approvers = append(e.Approvers, named.ID)
		}
	}
	var id *int64
	i := slices.IndexFunc(co.Rules, func(rule *core.Rule) bool { return text.Key(rule.Name) == text.Key(*e.Name) })
	if i >= 0 {
		id = &co.Rules[i].ID
	}
	switch saved, err := purchase.SaveRuleTx(r.tx, access, id, e.RuleEdit); {
	case err != nil:
		return err
	case i < 0:
		co.Rules = append(co.Rules, saved)
		r.report.Rules.Added++
	case saved != co.Rules[i]:
		co.Rules[i] = saved
		r.report.Rules.Updated++
	}
	return nil
}

type ruleOutput struct {
	Name                  string   `json:"name" yaml:"name"`
	Description           string   `json:"description,omitempty" yaml:"description,omitempty"`
	Enabled               bool     `json:"enabled" yaml:"enabled"`
	AppliesTo             []string `json:"applies_to,omitempty" yaml:"applies_to,omitempty,flow"`
	Attribute             string   `json:"attribute" yaml:"attribute"`
	Operator              string   `json:"operator" yaml:"operator"`
	Quantity              string   `json:"quantity,omitempty" yaml:"quantity,omitempty"`
	Amount                string   `json:"amount,omitempty" yaml:"amount,omitempty"`
	Currency              string   `json:"currency,omitempty" yaml:"currency,omitempty"`
	Approvers             []string `json:"approvers,omitempty" yaml:"approvers,omitempty,flow"`
	Steps                 []string `json:"steps,omitempty" yaml:"steps,omitempty,flow"`
	Team                  string   `json:"team,omitempty" yaml:"team,omitempty"`
	AdministratorApproves bool     `json:"administrator_approves,omitempty" yaml:"administrator_approves,omitempty"`
	ManagerApproves       bool     `json:"manager_approves,omitempty" yaml:"manager_approves,omitempty"`
}

// rules returns none for a member who may not read them.
func (c *source) rules() (rules []ruleOutput) {
	if c.access.Require(acl.ViewRules) != nil {
		return nil
	}
	for _, r := range c.access.Company.Rules {
		out := ruleOutput{
			Name: r.Name, Description: r.Description, Enabled: r.Enabled,
			Attribute: r.Condition.Attribute, Operator: r.Condition.Operator, Currency: r.Condition.Currency,
			AppliesTo: c.roleNames(r.Roles), Approvers: c.roleNames(r.Approvers),
			AdministratorApproves: slices.Contains(r.Approvers, core.AdministratorApprover),
			ManagerApproves:       slices.Contains(r.Approvers, core.ManagerApprover),
		}
		out.Team = c.teams.path(c.Teams[r.TeamID])
		if r.InOrder {
			out.Steps, out.Approvers, out.AdministratorApproves, out.ManagerApproves = c.steps(r), nil, false, false
		}
		if out.Currency == "" {
			out.Quantity = strconv.Itoa(r.Condition.Quantity)
		} else {
			out.Amount = money.FormatLimit(r.Condition.Amount, out.Currency)
		}
		rules = append(rules, out)
	}
	return rules
}

func (c *source) steps(r *core.Rule) (steps []string) {
	for _, approver := range r.Approvers {
		name := purchase.Approver(c.access.Company, approver).Name
		if _, isWord := otherSteps[name]; isWord || strings.HasPrefix(name, rolePrefix) {
			name = rolePrefix + name
		}
		for word, other := range otherSteps {
			if approver == other {
				name = word
			}
		}
		steps = append(steps, name)
	}
	return steps
}
