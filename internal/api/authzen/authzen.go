// Package authzen answers services' permission checks through the OpenID AuthZEN Authorization API 1.0.
package authzen

import (
	"cmp"
	"net/http"

	"rolebook/internal/api/wire"
	"rolebook/internal/auth"
	"rolebook/internal/check"
	"rolebook/internal/fault"
	"rolebook/internal/uid"
)

// The only types of subject and resource. Any other is unknown, and so denied.
const (
	customerType = "customer"
	companyType  = "company"
)

// API holds the services that the routes call.
type API struct {
	Auth   *auth.Service
	Checks *check.Service
	// PublicURL is the base of the endpoints in the metadata. Without it they name the host that was asked.
	PublicURL string
}

type endpoint func(*http.Request, *auth.Caller) (any, error)

// Routes lists the routes.
func (a *API) Routes() []wire.Route {
	metadata := map[string]string{"policy_decision_point": ""}
	route := func(name, path string, e endpoint) wire.Route {
		metadata[name] = path
		return wire.Route{Method: "POST", Path: path, Handler: a.handle(e)}
	}
	return []wire.Route{
		route("access_evaluation_endpoint", "/access/v1/evaluation", a.evaluation),
		route("access_evaluations_endpoint", "/access/v1/evaluations", a.evaluations),
		route("search_subject_endpoint", "/access/v1/search/subject", a.searchSubjects),
		route("search_action_endpoint", "/access/v1/search/action", a.searchActions),
		{Method: "GET", Path: "/.well-known/authzen-configuration", Handler: func(w http.ResponseWriter, r *http.Request) {
			absolute := map[string]string{}
			for name, path := range metadata {
				absolute[name] = wire.BaseURL(a.PublicURL, r) + path
			}
			wire.Write(w, http.StatusOK, wire.JSON, wire.Marshal(absolute))
		}},
	}
}

func (a *API) handle(e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var reply any
		by, err := a.Auth.Authenticate(r.Context(), wire.Credentials(r), auth.Integrations)
		if err == nil {
			reply, err = e(r, by)
		}
		if err == nil {
			wire.Write(w, http.StatusOK, wire.JSON, wire.Marshal(reply))
			return
		}
		// The standard's error is a message string.
		f := wire.Explain(r.Context(), err)
		message := f.Message
		if f.Kind == fault.Unauthenticated {
			message = "Send a valid integration token as Authorization: Bearer <token>."
		}
		wire.Write(w, wire.Status(f), wire.JSON, wire.Marshal(message))
	}
}

type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

type action struct {
	Name string `json:"name"`
}

// question is the standard's request. A search leaves a part of it out.
type question struct {
	Subject  *entity `json:"subject"`
	Action   *action `json:"action"`
	Resource *entity `json:"resource"`
}

// require refuses a question in which a field is missing, other than the one that is searched for.
func (q question) require(searched string) error {
	subject, act, resource := cmp.Or(q.Subject, &entity{}), cmp.Or(q.Action, &action{}), cmp.Or(q.Resource, &entity{})
	for _, field := range [][2]string{
		{"subject.type", subject.Type}, {"subject.id", subject.ID}, {"action.name", act.Name},
		{"resource.type", resource.Type}, {"resource.id", resource.ID},
	} {
		if field[1] == "" && field[0] != searched {
			return fault.Required(field[0])
		}
	}
	return nil
}

// subject has company 0, in which nobody is a member, if a type or the company's id is unknown.
func (q question) subject() check.Subject {
	s := check.Subject{Customer: q.Subject.ID}
	if q.Subject.Type == customerType && q.Resource.Type == companyType {
		s.Company, _ = uid.Decimal(q.Resource.ID)
	}
	return s
}
