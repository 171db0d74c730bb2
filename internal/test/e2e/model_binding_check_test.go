package e2e

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// observed is what the database and the checks say after a step of a mixer.
type observed struct {
	members []seenMember
	roles   []seenRole
	// customers has ids by email, linked by the number of the shop's account, and invitedBy companies by a code's hash.
	customers, invitedBy map[string]int64
	linked               map[int]int64
	parents              map[int64]int64
	// rights holds what members may do, and offers what invitations would let them.
	rights, offers map[right]bool
	stored         string
	events         int
}

type seenMember struct {
	Company, Customer, Node, Status int64
	Email, ExternalID               string
	Confirmed, Admin                bool
}

func (s seenMember) seat() seat { return seat{s.Company, s.Customer} }

type seenRole struct {
	ID, CompanyID int64
	Name          string
}

// right belongs to a mailbox and not to an id, so that a change of email shows as handing it over. It has a resource or an owner.
type right struct {
	company  int64
	mailbox  string
	resource string
	owner    int64
}

func (o observed) member(company int64, mailbox string) (seenMember, bool) {
	i := slices.IndexFunc(o.members, func(s seenMember) bool { return s.Company == company && s.Email == mailbox })
	if i < 0 {
		return seenMember{}, false
	}
	return o.members[i], true
}

// above is also true of a member and themselves.
func (o observed) above(upper seenMember, customer int64) bool {
	for _, s := range o.members {
		for node := s.Node; s.seat() == (seat{upper.Company, customer}) && node != 0; node = o.parents[node] {
			if node == upper.Node {
				return true
			}
		}
	}
	return false
}

// bookkeeping is what changes without a change of state.
var bookkeeping = regexp.MustCompile(`\\"updated_at\\":\d+`)

func (m *mixer) observe() (o observed) {
	o = observed{
		customers: map[string]int64{}, invitedBy: map[string]int64{}, linked: map[int]int64{}, parents: map[int64]int64{},
		rights: map[right]bool{}, offers: map[right]bool{},
	}
	var customers []seenMember
	var nodes []store.Node
	var invitations []struct {
		CompanyID           int64
		Hash, Email, Grants string
	}
	rig.Reading(m.t, m.DB, func(tx *store.Tx) error {
		return errors.Join(
			tx.Raw(`SELECT m.company_id AS company, c.id AS customer, n.id AS node, o.status, c.email, COALESCE(external_id, '') AS external_id,
				confirmed, admin_id = c.id AS admin FROM memberships m JOIN customers c ON c.id = m.customer_id JOIN companies o ON o.id = m.company_id
				JOIN credentials k ON k.customer_id = c.id JOIN nodes n ON n.company_id = o.id AND n.customer_id = c.id ORDER BY m.id`).Scan(&o.members).Error,
			tx.Raw(`SELECT id AS customer, email, COALESCE(external_id, '') AS external_id FROM customers JOIN credentials ON customer_id = id`).Scan(&customers).Error,
			tx.Raw(`SELECT i.company_id, COALESCE(hash, '') AS hash, email, COALESCE(grants, '') AS grants
				FROM invitations i JOIN customers c ON c.id = customer_id LEFT JOIN roles r ON r.id = role_id`).Scan(&invitations).Error,
			tx.Table("roles").Order("id").Find(&o.roles).Error, tx.Find(&nodes).Error)
	})
	for _, c := range customers {
		number, _ := strconv.Atoi(c.ExternalID)
		o.customers[c.Email], o.linked[number] = c.Customer, c.Customer
	}
	for _, n := range nodes {
		o.parents[n.ID] = n.ParentID
	}
	for _, i := range invitations {
		o.invitedBy[i.Hash] = i.CompanyID
		for resource := range strings.FieldsSeq(i.Grants) {
			o.offers[right{i.CompanyID, i.Email, resource, 0}] = true
		}
	}
	for _, s := range o.members {
		const subject = `{"subject": {"type": "customer", "id": %s}, `
		company := fmt.Sprint(s.Company)
		for _, resource := range m.office.Do("POST", "/access/v1/search/action", subject+`"resource": {"type": "company", "id": %s}}`, s.Email, company).OK().Texts("results.*.name") {
			o.rights[right{s.Company, s.Email, resource, 0}] = true
		}
		for _, owner := range m.office.Do("POST", "/access/v1/search/resource",
			subject+`"action": {"name": %s}, "resource": {"type": "customer", "properties": {"company": %s}}}`, s.Email, viewOrders, company).OK().Texts("results.*.id") {
			number, _ := strconv.ParseInt(owner, 10, 64)
			o.rights[right{s.Company, s.Email, "", number}] = true
		}
	}
	all := tables(m.t, m.DB)
	o.events = len(all["events"])
	for _, table := range []string{"events", "event_roles", "jobs", "settings"} {
		delete(all, table)
	}
	o.stored = bookkeeping.ReplaceAllString(rig.JSON(all), "")
	return o
}

// nobodyGainsUnduly: nobody can see or do more than before, unless the caller could have granted it.
func (m *mixer) nobodyGainsUnduly(by actor, before observed) {
	var caller seenMember
	for _, s := range before.members {
		if by.mailbox != "" && s.seat() == (seat{by.company, before.linked[m.accountOf(by.mailbox)]}) {
			caller = s
		}
	}
	holds := func(resource string) bool {
		// A blocked company's members may still hand out what it has suspended.
		return before.rights[right{caller.Company, caller.Email, resource, 0}] || (caller.Status == 3 && builtin.Node(resource).Buying)
	}
	for _, rights := range []map[right]bool{m.now.rights, m.now.offers} {
		for r := range rights {
			gainer, _ := before.member(r.company, r.mailbox)
			acceptor := m.now.customers[by.mailbox]
			switch {
			case before.rights[r], before.offers[r], by.operator:
			case by.company == 0 && r.resource == "" && (r.owner == acceptor || r.mailbox == by.mailbox): // They have just agreed.
			case by.company != r.company:
				m.t.Fatalf("a caller from outside has granted %+v", r)
			case by.mailbox == "" || caller.Admin:
			case !caller.Confirmed || !holds(acl.UsersEdit):
				m.t.Fatalf("a caller who may edit nobody has granted %+v", r)
			case r.resource != "" && !holds(r.resource):
				m.t.Fatalf("the caller does not hold %+v", r)
			case r.resource == "" && m.joined[seat{r.company, r.owner}] && !before.above(gainer, r.owner) && !before.above(caller, r.owner):
				m.t.Fatalf("the caller was not above the owner of %+v", r)
			}
		}
	}
}

// nobodyIsBoundUnasked: no company has a right over a person who has not agreed, and for whom the operator has not vouched.
func (m *mixer) nobodyIsBoundUnasked() {
	maps.DeleteFunc(m.agreed, func(at seat, _ bool) bool {
		return !slices.ContainsFunc(m.now.members, func(s seenMember) bool { return s.seat() == at })
	})
	maps.Copy(m.joined, m.agreed)
	for _, s := range m.now.members {
		if s.Confirmed && !m.agreed[s.seat()] {
			m.t.Fatalf("%+v has not agreed", s)
		}
	}
	for r := range m.now.rights {
		if r.owner != 0 && r.owner != m.now.customers[r.mailbox] && !m.agreed[seat{r.company, r.owner}] {
			m.t.Fatalf("the owner of %+v has not agreed", r)
		}
	}
}

// rolesBindAtTheShop has someone order. A company that they agreed to can stop them, and no other.
func (m *mixer) rolesBindAtTheShop() {
	mailbox := oneOf(m, m.mailboxes)
	bound, allowed := false, false
	for _, s := range m.now.members {
		if s.Customer == m.now.linked[m.accountOf(mailbox)] && s.Confirmed && s.Status%2 == 1 {
			bound, allowed = true, allowed || m.now.rights[right{s.Company, s.Email, placeOrder, 0}]
		}
	}
	shopper := m.shopperOf(mailbox)
	reply := order(shopper, cartOfBolt(shopper))
	if (!bound && reply.Code() == "PERMISSION_DENIED") || (bound && !allowed && reply.Succeeded()) {
		m.t.Fatalf("%s is bound: %t, may order: %t, and got %s", mailbox, bound, allowed, reply.Body)
	}

}
