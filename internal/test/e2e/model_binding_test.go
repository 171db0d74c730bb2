package e2e

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"rolebook/internal/core/authn"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

var bindingSeeds = flag.Int("binding.seeds", 3, "how many worlds TestRolesBindWhateverIsMixed tries")

// mixer is a few mailboxes, each with an account at the shop, to which anyone does anything.
type mixer struct {
	*front
	*rand.Rand
	mailboxes []string
	portals   map[int64]rig.Client
	// agreed holds who has agreed to be in a company, or has been vouched for. joined holds who ever has.
	agreed, joined map[seat]bool
	now            observed
}

type seat struct{ company, customer int64 }

// actor is who takes a step: the operator, a company's token, or the owner of a mailbox.
type actor struct {
	rig.Client
	operator bool
	company  int64
	mailbox  string
}

func oneOf[T any](m *mixer, from []T) T { return from[m.IntN(len(from))] }

// shopperOf signs in anew, so that no earlier removal stops the token.
func (m *mixer) shopperOf(mailbox string) (c rig.Client) {
	m.shop.With(func(s *standin.State) { c = m.visitor.As(s.Token(m.accountOf(mailbox))) })
	return c
}

func (m *mixer) accountOf(mailbox string) int { return slices.Index(m.mailboxes, mailbox) + 2 }

// colleague returns a linked member acting in their company, and some member of it.
func (m *mixer) colleague() (actor, seenMember) {
	by := oneOf(m, m.now.members)
	for range 10 {
		if by.ExternalID == "" || !by.Confirmed || (by.Admin && m.IntN(3) > 0) {
			by = oneOf(m, m.now.members)
		}
	}
	mailbox := m.mailboxes[0]
	if number, err := strconv.Atoi(by.ExternalID); err == nil {
		mailbox = m.mailboxes[number-2]
	}
	return actor{Client: m.shopperOf(mailbox).With("X-Adobe-Company", id(by.Company)), company: by.Company, mailbox: mailbox}, m.memberOf(by.Company)
}

func (m *mixer) memberOf(company int64) seenMember {
	return oneOf(m, slices.DeleteFunc(slices.Clone(m.now.members), func(s seenMember) bool { return s.Company != company }))
}

func (m *mixer) roleOf(company int64) seenRole {
	return oneOf(m, slices.DeleteFunc(slices.Clone(m.now.roles), func(r seenRole) bool { return r.CompanyID != company }))
}

func (m *mixer) agree(company int64, mailbox string) {
	m.agreed[seat{company, m.observe().customers[mailbox]}] = true
}

func (m *mixer) byAColleague() (actor, string) {
	by, other := m.colleague()
	mailbox, role, target := oneOf(m, m.mailboxes), m.roleOf(by.company), m.memberOf(by.company)
	var reply rig.Reply
	switch m.IntN(9) {
	case 0, 1:
		reply = createUserBelow(by.Client, mailbox, role.ID, id(target.Node))
	case 2:
		reply = updateUser(by.Client, other.Customer, `role_id: %s`, id(role.ID))
	case 3:
		if reply = updateUser(by.Client, other.Customer, `email: %s`, mailbox); reply.Succeeded() && mailbox != other.Email {
			delete(m.agreed, other.seat())
		}
	case 4, 5:
		reply = move(by.Client, other.Node, target.Node)
	case 6:
		reply = importUsers(by.Client, fmt.Sprintf("email,first name,last name,roles,team,manager\n%s,A,B,%s,%s,%s",
			mailbox, role.Name, oneOf(m, []string{"", "Sales", "Sales/North"}), oneOf(m, []string{"", target.Email})), false)
	case 7:
		reply = updateUser(by.Client, other.Customer, "status: "+oneOf(m, []string{"ACTIVE", "ACTIVE", "INACTIVE"}))
	case 8:
		reply = removeUser(by.Client, other.Customer)
	}
	return by, fmt.Sprint(by.mailbox, " in ", by.company, ": ", reply.Asked(), " ", reply.Code())
}

func (m *mixer) byAPortal() (actor, string) {
	other := oneOf(m, m.now.members)
	if _, made := m.portals[other.Company]; !made {
		m.portals[other.Company] = m.companyToken(other.Company)
	}
	by, mailbox := actor{Client: m.portals[other.Company], company: other.Company}, oneOf(m, m.mailboxes)
	var reply rig.Reply
	switch m.IntN(3) {
	case 0:
		reply = by.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "By", "lastname": "Portal"}}`, mailbox)
	case 1:
		reply = by.Do("PUT", rig.Path("/rest/V1/company/", other.Company), `{"company": {"super_user_id": %s}}`, other.Customer)
	case 2:
		reply = by.Do("PUT", rig.Path("/rest/V1/customers/", other.Customer), `{"customer": {"email": %s}}`, mailbox)
		if reply.Succeeded() && mailbox != other.Email {
			delete(m.agreed, other.seat())
		}
	}
	return by, fmt.Sprint("portal of ", by.company, ": ", reply.Asked(), " ", reply.Status)
}

func (m *mixer) byTheOperator() (actor, string) {
	other, mailbox := oneOf(m, m.now.members), oneOf(m, m.mailboxes)
	var reply rig.Reply
	switch m.IntN(5) {
	case 0:
		file := namedFile(m.t, "people.csv", fmt.Sprintf("email,first name,last name,roles\n%s,By,Import,%s", mailbox, m.roleOf(other.Company).Name))
		_, was := m.now.member(other.Company, mailbox)
		if rig.Run("", "import", file, "--db", m.DB, "--company", fmt.Sprint(other.Company)).Code == 0 && !was {
			m.agree(other.Company, mailbox)
		}
		return actor{operator: true}, fmt.Sprint("operator imports ", mailbox, " into ", other.Company)
	case 1, 2:
		reply = m.link(other.Customer, fmt.Sprint(m.accountOf(other.Email)))
	case 3:
		reply = m.link(other.Customer, "")
	case 4:
		reply = m.office.Do("PUT", rig.Path("/rest/V1/company/", other.Company), `{"company": {"status": %s}}`, oneOf(m, []int{1, 1, 1, 2, 3}))
	}
	return actor{operator: true}, fmt.Sprint("operator: ", reply.Asked(), " ", reply.Status)
}

func (m *mixer) byAMailboxsOwner() (actor, string) {
	mailbox := oneOf(m, m.mailboxes)
	by, mails := actor{Client: m.shopperOf(mailbox), mailbox: mailbox}, m.Mails(mailbox)
	var reply rig.Reply
	switch n := m.IntN(10); {
	case n == 0:
		reply = leave(by.Client)
	case n == 1:
		if reply = register(by.Client, mailbox, "id"); reply.Succeeded() && m.now.linked[m.accountOf(mailbox)] != 0 {
			m.agreed[seat{decoded(m.t, reply.Text("data.createCompany.company.id")), m.now.linked[m.accountOf(mailbox)]}] = true
		}
	case len(mails) > 0:
		code := secretPattern.FindString(oneOf(m, mails[max(len(mails)-2, 0):]))
		if reply = accept(by.Client, code); reply.Succeeded() {
			m.agree(m.now.invitedBy[authn.HashSecret(code)], mailbox)
		}
	}
	return by, fmt.Sprint(mailbox, ": ", reply.Asked(), " ", reply.Code())
}

func newMixer(t *testing.T, seed uint64) *mixer {
	m := &mixer{front: newFront(t, standin.V247, "--allow-registration"), Rand: rand.New(rand.NewPCG(seed, 0))}
	m.mailboxes, m.portals = []string{adminEmail, buyerEmail}, map[int64]rig.Client{}
	for i := range 7 {
		m.mailboxes = append(m.mailboxes, fmt.Sprintf("box%d@example.com", i))
		m.shopper(m.mailboxes[i+2], 0)
	}
	m.imports("companies.yaml", `
companies:
  - name: Example Co
    roles: &roles
      - {name: Viewer, permissions: [Magento_Sales::view_orders]}
      - {name: Lead, permissions: [Magento_Sales::view_orders_sub, Magento_Sales::place_order]}
      - {name: Clerk, permissions: [Magento_Sales::view_orders, Magento_Company::users_edit]}
      - {name: Head, permissions: [Magento_Sales::view_orders_sub, Magento_Sales::place_order, Magento_Company::users_edit]}
    members:
      - {email: box0@example.com, firstname: A, lastname: B, roles: Clerk, external_id: "4"}
      - {email: box1@example.com, firstname: A, lastname: B, roles: Head, external_id: "5"}
      - {email: box2@example.com, firstname: A, lastname: B, roles: Lead, external_id: "6"}
  - name: Rival
    roles: *roles
    members:
      - {email: box3@example.com, firstname: A, lastname: B, administrator: true, external_id: "7"}
`)
	m.now, m.agreed = m.observe(), map[seat]bool{}
	for _, member := range m.now.members {
		m.agreed[member.seat()] = true
	}
	m.joined = maps.Clone(m.agreed)
	return m
}

func TestRolesBindWhateverIsMixed(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*bindingSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := newMixer(t, seed)
			steps := []func() (actor, string){m.byAColleague, m.byAColleague, m.byAColleague, m.byAMailboxsOwner, m.byAMailboxsOwner, m.byAPortal, m.byTheOperator}
			for range 60 {
				before := m.now
				by, did := oneOf(m, steps)()
				t.Log(did)
				m.now = m.observe()
				m.nobodyGainsUnduly(by, before)
				m.nobodyIsBoundUnasked()
				if m.now.stored != before.stored && m.now.events == before.events {
					t.Fatal("the stored state has changed, and no event says so")
				}
				m.rolesBindAtTheShop()
				m.now = m.observe() // The shop may have named an account's address.
			}
		})
	}
}
