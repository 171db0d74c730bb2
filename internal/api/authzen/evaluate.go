package authzen

import (
	"cmp"
	"net/http"
	"slices"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
)

const maxEvaluations = 1000

type decision struct {
	Decision bool `json:"decision"`
	Context  struct {
		Reason authz.Reason `json:"reason"`
	} `json:"context"`
}

// semantics holds, for each evaluations_semantic, the test for the last decision to return.
var semantics = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

func (a *API) evaluation(r *http.Request, caller *authn.Caller) (any, error) {
	var q question
	if err := readJSON(r, &q); err != nil {
		return nil, err
	}
	return a.decideOne(r, caller, q)
}

func (a *API) evaluations(r *http.Request, caller *authn.Caller) (any, error) {
	var body struct {
		question
		Evaluations []question `json:"evaluations"`
		Options     struct {
			Semantic string `json:"evaluations_semantic"`
		} `json:"options"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	isLast := semantics[cmp.Or(body.Options.Semantic, "execute_all")]
	switch count := len(body.Evaluations); {
	case isLast == nil:
		return nil, fault.Input("The evaluations_semantic must be execute_all, deny_on_first_deny or permit_on_first_permit.")
	case count > maxEvaluations:
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "Max evaluations should be %d but got %d.", maxEvaluations, count)
	case count == 0:
		return a.decideOne(r, caller, body.question)
	}
	for i, q := range body.Evaluations {
		body.Evaluations[i] = question{cmp.Or(q.Subject, body.Subject), cmp.Or(q.Action, body.Action), cmp.Or(q.Resource, body.Resource)}
		if err := body.Evaluations[i].require(""); err != nil {
			return nil, fault.Input("In evaluations[%d]: %v", i, err)
		}
	}
	decisions, err := a.decide(r, caller, body.Evaluations)
	if last := slices.IndexFunc(decisions, isLast); last >= 0 {
		decisions = decisions[:last+1]
	}
	return map[string][]decision{"evaluations": decisions}, err
}

func (a *API) decideOne(r *http.Request, caller *authn.Caller, q question) (any, error) {
	if err := q.require(""); err != nil {
		return nil, err
	}
	decisions, err := a.decide(r, caller, []question{q})
	if err != nil {
		return nil, err
	}
	return decisions[0], nil
}

func (a *API) decide(r *http.Request, caller *authn.Caller, questions []question) ([]decision, error) {
	asked := make([]authz.Question, len(questions))
	for i, q := range questions {
		asked[i] = authz.Question{MemberRef: q.subject(), Resource: q.Action.Name}
	}
	answers, err := a.Authz.Evaluate(r.Context(), caller, asked)
	if err != nil {
		return nil, err
	}
	decisions := make([]decision, len(answers))
	for i, answer := range answers {
		decisions[i].Decision, decisions[i].Context.Reason = answer.Allowed(), answer.Reason
	}
	return decisions, nil
}
