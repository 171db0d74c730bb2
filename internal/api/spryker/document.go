package spryker

import (
	"cmp"
	"slices"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core"
	"rolebook/internal/core/company"
	"rolebook/internal/lib/fault"
)

// The types of resource, which are also their paths and the names that include takes.
const (
	roleType        = "company-roles"
	companyType     = "companies"
	companyUserType = "company-users"
	// Rolebook has no business units, but storefronts ask for them along with companies.
	businessUnitType = "company-business-units"
)

type document struct {
	Data     any         `json:"data"`
	Links    *links      `json:"links,omitempty"`
	Included []*resource `json:"included,omitempty"`
}

type links struct {
	Self string `json:"self"`
}

type identifier struct {
	Type string  `json:"type"`
	ID   *string `json:"id"`
}

type resource struct {
	identifier
	Attributes    any                     `json:"attributes"`
	Links         links                   `json:"links"`
	Relationships map[string]relationship `json:"relationships,omitempty"`
}

type relationship struct {
	Data []identifier `json:"data"`
}

func (r request) resource(kind, id string, attributes any) *resource {
	return &resource{
		identifier: identifier{kind, &id},
		Attributes: attributes,
		Links:      links{r.base + "/" + kind + "/" + id},
	}
}

func (r request) roleResource(found *core.Role) *resource {
	return r.resource(roleType, found.UUID, struct {
		Name      string `json:"name"`
		IsDefault bool   `json:"isDefault"`
	}{found.Name, found.IsDefault})
}

func (r request) companyResource(c *company.Summary) *resource {
	status := map[core.Status]string{
		core.Pending:  "pending",
		core.Approved: "approved",
		core.Rejected: "denied",
		core.Blocked:  "approved",
	}
	return r.resource(companyType, c.UUID,
		map[string]any{"isActive": c.Status == core.Approved, "name": c.Name, "status": status[c.Status]})
}

// fill makes the resources the document's data: the one for a path with an id, or else a collection.
func (d *document) fill(r request, resources []*resource) *document {
	if r.PathValue("id") != "" {
		d.Data = resources[0]
	} else {
		d.Data, d.Links = resources, &links{r.base + r.URL.RequestURI()}
	}
	return d
}

// relate links from to other resources of one kind, and includes each of them once.
func (d *document) relate(from *resource, kind string, to ...*resource) {
	related := relationship{Data: []identifier{}}
	for _, r := range to {
		related.Data = append(related.Data, r.identifier)
		if !slices.ContainsFunc(d.Included, func(known *resource) bool { return *known.ID == *r.ID }) {
			d.Included = append(d.Included, r)
		}
	}
	if from.Relationships == nil {
		from.Relationships = map[string]relationship{}
	}
	from.Relationships[kind] = related
}

// includes reads the include parameter. As JSON:API asks, it refuses a name that the route does not have.
func (r request) includes(allowed ...string) (map[string]bool, error) {
	query, err := httpx.ReadQuery(r.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	wanted := map[string]bool{}
	for name := range strings.SplitSeq(strings.Join(query["include"], ","), ",") {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(allowed, name) {
			return nil, fault.Input("Cannot include %q. This resource has: %s.", fault.Clip(name),
				cmp.Or(strings.Join(allowed, ", "), "no relationships"))
		}
		wanted[name] = true
	}
	return wanted, nil
}
