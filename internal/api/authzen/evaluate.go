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
		// Hint says why a question could match nobody, and Error why an item of a batch was not judged.
		Hint  string     `json:"hint,omitempty"`
		Error *itemError `json:"error,omitempty"`
	} `json:"context"`
}

type itemError struct {
	Status  int    `json:"status"`
	Message string `json:"message"`
}

const invalidRequest authz.Reason = "INVALID_REQUEST"

// semantics holds, for each evaluations_semantic, the test for the last decision to return.
var semantics = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

func (a *API) evaluation(r *http.Request, caller *authn.Caller) (any, error) {
	return a.decideOne(r, caller, readBody(r))
}

func (a *API) evaluations(r *http.Request, caller *authn.Caller) (any, error) {
	body := readBody(r)
	defaults, evaluations := body.question(), field[[]any](body, "evaluations")
	isLast := semantics[cmp.Or(field[string](body.child("options"), "evaluations_semantic"), "execute_all")]
	switch count := len(evaluations); {
	case *body.err != nil:
		return nil, *body.err
	case isLast == nil:
		return nil, fault.Input("The evaluations_semantic must be execute_all, deny_on_first_deny or permit_on_first_permit.")
	case count > maxEvaluations:
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "Max evaluations should be %d but got %d.",
			maxEvaluations, count)
	case count == 0:
		return a.decideOne(r, caller, body)
	}
	items := make([]item, len(evaluations))
	for i, evaluation := range evaluations {
		var err error
		q := newObject("evaluation", evaluation, &err).question()
		q = question{cmp.Or(q.Subject, defaults.Subject), cmp.Or(q.Action, defaults.Action), cmp.Or(q.Resource, defaults.Resource)}
		items[i] = item{q, cmp.Or(err, q.require(""))}
	}
	decisions, err := a.decide(r, caller, items)
	if last := slices.IndexFunc(decisions, isLast); last >= 0 {
		decisions = decisions[:last+1]
	}
	return map[string][]decision{"evaluations": decisions}, err
}

func (a *API) decideOne(r *http.Request, caller *authn.Caller, body object) (any, error) {
	q := body.question()
	if err := cmp.Or(*body.err, q.require("")); err != nil {
		return nil, err
	}
	decisions, err := a.decide(r, caller, []item{{question: q}})
	if err != nil {
		return nil, err
	}
	return decisions[0], nil
}

// item is a question, with what is wrong with it.
type item struct {
	question
	err error
}

// decide denies a question that is incomplete or malformed, and answers the others all the same.
func (a *API) decide(r *http.Request, caller *authn.Caller, questions []item) ([]decision, error) {
	decisions := make([]decision, len(questions))
	var asked []authz.Question
	var places []int
	for i, q := range questions {
		if q.err != nil {
			decisions[i].Context.Reason = invalidRequest
			decisions[i].Context.Error = &itemError{http.StatusBadRequest, q.err.Error()}
		} else {
			asked = append(asked, authz.Question{MemberRef: q.subject(), Resource: q.Action.Name})
			places = append(places, i)
		}
	}
	answers, err := a.Authz.Evaluate(r.Context(), caller, asked)
	if err != nil {
		return nil, err
	}
	for n, i := range places {
		d := &decisions[i]
		if d.Decision, d.Context.Reason = answers[n].Allowed(), answers[n].Reason; !d.Decision {
			d.Context.Hint = questions[i].hint("")
		}
	}
	return decisions, nil
}
