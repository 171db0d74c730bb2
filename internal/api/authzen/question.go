package authzen

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
)

// The only types of subject and resource. Any other is unknown, and so denied.
const (
	customerType = "customer"
	companyType  = "company"
)

type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
	// Properties may be anything. Rolebook reads a resource's owner and company.
	Properties any `json:"properties,omitempty"`
}

// property returns "" if it is absent. A value that names nobody stays one that matches nobody, so that the check fails closed.
func (e *entity) property(name string) string {
	properties, _ := e.Properties.(map[string]any)
	value, given := properties[name]
	if !given {
		return ""
	}
	return cmp.Or(fmt.Sprint(value), "0")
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
func (q question) subject() authz.MemberRef {
	s := authz.MemberRef{Customer: q.Subject.ID, Owner: q.Resource.property("owner")}
	if q.Subject.Type == customerType && q.Resource.Type == companyType {
		s.Company, _ = uid.Decimal(q.Resource.ID)
	}
	return s
}

// readJSON is httpx.ReadJSON that ignores a key such as "ID", which Go would take for "id" and so let change a decision.
func readJSON(r *http.Request, v any) error {
	var body any
	if err := httpx.ReadJSON(r, &body); err != nil {
		return err
	}
	dropUnknownKeys(body)
	if err := httpx.DecodeJSON("request body", httpx.Marshal(body), v); err != nil {
		// Go names the embedded struct in the path.
		return fault.Input("%s", strings.Replace(err.Error(), "The question.", "The ", 1))
	}
	return nil
}

var standardKey = regexp.MustCompile(`^[a-z_]+$`)

func dropUnknownKeys(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			dropUnknownKeys(item)
		}
	case map[string]any:
		for key, field := range value {
			if standardKey.MatchString(key) {
				dropUnknownKeys(field)
			} else {
				delete(value, key)
			}
		}
	}
}
