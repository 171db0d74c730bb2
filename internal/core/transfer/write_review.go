package transfer

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/audit"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/table"
	"rolebook/internal/lib/uid"
)

// peopleList writes the people, in the columns that an import reads.
type peopleList struct{ *table.Delimited }

func newPeopleList(out *table.Delimited) peopleList {
	var header []string
	for at := range columnCount {
		header = append(header, fields[at].header)
	}
	out.Write(header)
	return peopleList{out}
}

func (l peopleList) company(c *source) error {
	for _, values := range c.people() {
		l.Write(values[:columnCount])
	}
	return nil
}

// review is the workbook for an auditor. The sheets about permissions are nil for a caller without roles_view.
type review struct {
	*table.Workbook
	people, roles, permissions, events table.Writer
}

func newReview(w io.Writer, tree *acl.Tree, withRoles bool) *review {
	r := &review{Workbook: table.NewWorkbook(w)}
	var people, resources []table.Column
	for at, width := range [columnCount]float64{24, 32, 14, 16, 28, 14, 10, 22, 18, 14, 24, 32, 12, 11, 16} {
		people = append(people, table.Column{Name: fields[at].header, Width: width})
	}
	r.people = r.Sheet(peopleSheet, people)
	for _, n := range permissionsOf(tree) {
		resources = append(resources, table.Column{Name: label(n), Mark: true})
	}
	column := func(name string, width float64) table.Column { return table.Column{Name: name, Width: width} }
	if withRoles {
		r.roles = r.Sheet("Roles", append(
			[]table.Column{
				people[companyName],
				column("role", 24),
				column("description", 36),
				column("default", 8),
				column("members", 10),
			},
			resources...))
		r.permissions = r.Sheet("Permissions", append(
			[]table.Column{people[companyName], column("person", 32), column("holds", 28), column("access", 18)},
			resources...,
		))
	}
	r.events = r.Sheet("Events", []table.Column{
		people[companyName],
		column("time", 25),
		column("event", 24),
		column("by", 28),
		column("about", 32),
		column("details", 80),
	})
	return r
}

// permissionsOf leaves out the headings: a tick under "All" would read as full access.
func permissionsOf(tree *acl.Tree) []*acl.Node {
	return slices.DeleteFunc(slices.Clone(tree.Nodes()), func(n *acl.Node) bool { return n.Heading })
}

// label adds the parent's name, since many resources are just "View".
func label(n *acl.Node) string {
	if n.Parent == nil || n.Parent.Parent == nil {
		return n.Text
	}
	return n.Parent.Text + " › " + n.Text
}

func ticks(row []string, tree *acl.Tree, allowed func(*acl.Node) bool) []string {
	for _, n := range permissionsOf(tree) {
		row = append(row, tick(allowed(n)))
	}
	return row
}

func tick(on bool) string {
	if on {
		return "x"
	}
	return ""
}

func (r *review) company(c *source) error {
	co := c.access.Company
	for m, values := range c.people() {
		if m.Membership.Active && !m.Membership.Confirmed {
			values[status] = invited
		}
		r.people.Write(values[:columnCount])
		if r.permissions == nil {
			continue
		}
		// The sheet shows what each member may do now, so an inactive member has no permission marked.
		grants, access := authz.NewMemberAccess(co, m.ID, m.Membership), values[status]
		if grants.Active = m.Membership.Active && m.Membership.Confirmed; grants.Active && co.Status != core.Approved {
			access = "company " + co.Status.String()
		}
		r.permissions.Write(ticks([]string{co.Name, m.Email, cmp.Or(values[roles], role.AdministratorName), access},
			co.Tree, func(n *acl.Node) bool { return grants.Check(n.ID).Allowed() }))
	}
	for _, role := range co.Roles {
		if r.roles != nil {
			r.roles.Write(ticks(
				[]string{co.Name, role.Name, role.Description, tick(role.IsDefault), fmt.Sprint(role.UsersCount)}, co.Tree,
				role.Allows.Has,
			))
		}
	}
	return audit.Each(c.tx, c.access, func(e *event.Entry) {
		r.events.Write([]string{
			co.Name,
			co.Local(e.Time).Format(time.DateTime + " MST"),
			string(e.Type),
			e.Actor,
			cmp.Or(e.CustomerEmail, e.RoleName),
			c.details(e),
		})
	})
}

// placeName names a node of the structure, whose id an event has in base64.
func (c *source) placeName(encoded string) string {
	id, _ := uid.Decode(encoded) // Any other text names no node.
	for _, t := range c.Teams {
		if t.NodeID == id {
			return c.teams.path(t)
		}
	}
	if line := c.Ancestors(id); len(line) > 0 && line[0].CustomerID != nil {
		return emailOf(c.Members[*line[0].CustomerID])
	}
	return "a former team or colleague"
}

// memberFields has a word for each field of an event that holds a member's id.
var memberFields = map[string]string{"delegate_id": "delegate", purchase.AnsweredForField: "answered for"}

// memberName takes an id in base64, or "" for nobody.
func (c *source) memberName(encoded string) string {
	if encoded == "" {
		return ""
	}
	id, _ := uid.Decode(encoded) // Any other text names no member.
	return cmp.Or(emailOf(c.Members[id]), "a former colleague")
}

func (c *source) details(e *event.Entry) string {
	tree := c.access.Company.Tree
	var parts []string
	list := func(title string, items []string) {
		if len(items) > 0 {
			parts = append(parts, title+": "+strings.Join(items, ", "))
		}
	}
	labels := func(ids []string) (names []string) {
		for _, id := range ids {
			if n := tree.Node(id); n == nil {
				names = append(names, id)
			} else if !n.Heading {
				names = append(names, label(n))
			}
		}
		return names
	}
	for _, change := range e.Changes {
		if word, isMember := memberFields[change.Field]; isMember {
			change = event.Change{Field: word, From: c.memberName(change.From), To: c.memberName(change.To)}
		}
		switch {
		case change.Field == "parent_id":
			parts = append(parts, "below: "+c.placeName(change.From)+" → "+c.placeName(change.To))
		case change.From == "" && change.To == "":
			parts = append(parts, change.Field+" changed")
		case change.From == "" || change.From == change.To:
			parts = append(parts, change.Field+": "+change.To)
		default:
			parts = append(parts, change.Field+": "+change.From+" → "+change.To)
		}
	}
	for _, r := range e.Added {
		list("got the role", []string{r.Name})
	}
	for _, r := range e.Removed {
		list("lost the role", []string{r.Name})
	}
	list("granted", labels(e.Granted))
	list("revoked", labels(e.Revoked))
	return strings.Join(parts, "; ")
}
