package authzen

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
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

// property returns "" if it is absent.
// A value that names nobody stays one that matches nobody, so that the check fails closed.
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
	company := q.Resource.ID
	if q.Resource.Type == customerType { // The resource is that member's records.
		s.Owner, company = q.Resource.ID, q.Resource.property("company")
	}
	if q.Subject.Type == customerType && (q.Resource.Type == companyType || q.Resource.Type == customerType) {
		s.Company, _ = uid.Decimal(company)
	}
	return s
}

// hint names a type or a form of id that can match nobody, or is "".
// It says nothing about what exists, nor about the id that a search is for.
func (q question) hint(searched string) string {
	const form = "The %s must be %s, not %q. GraphQL's ids are base64, and must be decoded first."
	company, field := q.Resource.ID, "resource.id"
	ofOwners := q.Resource.Type == customerType
	if ofOwners {
		company, field = q.Resource.property("company"), "resource.properties.company"
	}
	_, namesCompany := uid.Decimal(company)
	switch owner := q.Resource.property("owner"); {
	case ofOwners && searched != "resource.id" && !namesCustomer(q.Resource.ID):
		return fmt.Sprintf(form, "resource.id", "a decimal id or an email", fault.Clip(q.Resource.ID))
	case q.Subject.Type != customerType:
		return fmt.Sprintf("The subject.type %q is unknown. Use %q.", fault.Clip(q.Subject.Type), customerType)
	case q.Resource.Type != companyType && !ofOwners:
		return fmt.Sprintf("The resource.type %q is unknown. Use %q.", fault.Clip(q.Resource.Type), companyType)
	case searched != "subject.id" && !namesCustomer(q.Subject.ID):
		return fmt.Sprintf(form, "subject.id", "a decimal id or an email", fault.Clip(q.Subject.ID))
	case searched != field && !namesCompany:
		return fmt.Sprintf(form, field, "a decimal id", fault.Clip(company))
	case owner != "" && !namesCustomer(owner):
		return fmt.Sprintf(form, "resource.properties.owner", "a decimal id or an email", fault.Clip(owner))
	}
	return ""
}

func namesCustomer(id string) bool {
	_, decimal := uid.Decimal(id)
	return decimal || strings.Contains(id, "@")
}

// readJSON is httpx.ReadJSON that ignores a key such as "ID",
// which Go would take for "id" and so let change a decision.
func readJSON(r *http.Request, v any) error {
	data, err := httpx.ReadBody(r, httpx.MaxBodyBytes)
	if err != nil {
		return err
	}
	if !isPlain(data) {
		var body any
		if err := httpx.DecodeJSON("request body", data, &body); err != nil {
			return err
		}
		data = httpx.Marshal(tidy(body))
	}
	if err := httpx.DecodeJSON("request body", data, v); err != nil {
		// Go names the embedded struct in the path.
		return fault.Input("%s", strings.Replace(err.Error(), "The question.", "The ", 1))
	}
	return nil
}

var standardKey = regexp.MustCompile(`^[a-z_]+$`)

// tidy drops the unknown keys, writes 5.0 as 5, and reads PHP's [] as an empty object.
func tidy(value any) any {
	switch value := value.(type) {
	case json.Number:
		return httpx.WholeNumber(value)
	case []any:
		for i, item := range value {
			value[i] = tidy(item)
		}
	case map[string]any:
		for key, field := range value {
			if !standardKey.MatchString(key) {
				delete(value, key)
			} else if key != "evaluations" || !httpx.EmptyList(field) {
				value[key] = tidy(field)
			}
		}
	}
	if httpx.EmptyList(value) {
		return map[string]any{}
	}
	return value
}

// isPlain reports whether tidy would change nothing, which is so for the usual question: it has only objects, strings
// and standard keys. Only a few keys pass, since tidy also keeps the last of a repeated key, where Go would merge them.
func isPlain(data []byte) bool {
	var keys [][]byte
	for len(data) > 0 {
		between, rest, _ := bytes.Cut(data, []byte(`"`))
		text, after, _ := bytes.Cut(rest, []byte(`"`))
		if len(bytes.Trim(between, "{}:, \t\r\n")) > 0 || bytes.IndexByte(text, '\\') >= 0 {
			return false
		}
		if data = bytes.TrimLeft(after, " \t\r\n"); bytes.HasPrefix(data, []byte(":")) {
			opens := bytes.HasPrefix(bytes.TrimLeft(data[1:], " \t\r\n"), []byte("{"))
			if len(text) == 0 || len(bytes.Trim(text, "abcdefghijklmnopqrstuvwxyz_")) > 0 || len(keys) > 8 ||
				(opens && slices.ContainsFunc(keys, func(k []byte) bool { return bytes.Equal(k, text) })) {
				return false
			} else if opens {
				keys = append(keys, text)
			}
		}
	}
	return true
}
