package authzen

import (
	"cmp"
	"fmt"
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
	return cmp.Or(fmt.Sprint(httpx.WholeNumber(value)), "0")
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
