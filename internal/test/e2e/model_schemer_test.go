package e2e

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

var schemerSeeds = flag.Int("schemer.seeds", 4, "how many companies TestASchemerStaysWithinTheirOwnBudget tries")

const schemersBudget = 500

// schemer is a member who is no rule manager but holds every other permission,
// and who controls each account that they add or give an email. Nobody else approves anything.
type schemer struct {
	*world
	*rand.Rand
	accounts       []person
	members, roles []int64
	rule           string
	orders         []int64
}

func anyOf[T any](dice *rand.Rand, list []T) T { return list[dice.IntN(len(list))] }

func newSchemer(t *testing.T, seed uint64) *schemer {
	s := &schemer{world: newWorld(t), Rand: rand.New(rand.NewPCG(seed, 0))}
	others := slices.DeleteFunc(builtin.All().IDs(), func(resource string) bool {
		return resource == acl.ManageRules || resource == acl.AutoApprove
	})
	self, own := s.holder(others...)
	finance, financeRole := s.holder(placeOrder)
	manager, managerRole := s.holder(placeOrder, acl.UsersEdit)
	s.accounts, s.members = []person{self}, []int64{self.id, finance.id, manager.id, buyerID}
	s.roles = []int64{defaultRole, own, financeRole, managerRole, s.role(demoCompany, "Trusted", placeOrder, acl.AutoApprove)}
	move(s.admin, nodeOf(self.Client), nodeOf(manager.Client)).OK()
	move(s.admin, nodeOf(s.buyer()), nodeOf(self.Client)).OK()
	s.rule = s.world.rule("Budget", "MONTHLY_TOTAL", schemersBudget, s.someApprover())
	switch s.IntN(3) {
	case 0:
		s.editRule(`applies_to: %s`, ids(own))
	case 1:
		plant := newTeam(s.admin, "Plant", nodeOf(manager.Client))
		move(s.admin, nodeOf(self.Client), plant.node).OK()
		s.editRule(`team_id: %s`, id(plant.id))
	}
	return s
}

func (s *schemer) someApprover() string {
	return anyOf(s.Rand, []string{managerUID, id(s.roles[2]), id(s.roles[3]), id(s.roles[1])})
}

func (s *schemer) editRule(fields string, args ...any) {
	s.admin.GQL(`mutation { updatePurchaseOrderApprovalRule(input: {uid: %s, `+fields+`}) { uid } }`, append([]any{s.rule}, args...)...).OK()
}

// takeOver opens the mail that a change has sent to a new address.
func (s *schemer) takeOver(change func(email string) rig.Reply) {
	s.people++
	email := fmt.Sprintf("puppet%d@example.com", s.people)
	if !change(email).Succeeded() {
		return
	}
	s.awaitMails(email, 1)
	if !resetPassword(s.guest, email, s.mailedCode(email), password).Succeeded() {
		return
	}
	if token := signIn(s.guest, email, password); token.Succeeded() {
		customer := s.office.Get("/rest/V1/customers/search?", where("email", "eq", email)).Int("items.0.id")
		s.accounts = append(s.accounts, person{s.guest.As(token.Text("data.generateCustomerToken.token")), customer, email})
		s.members = append(s.members, customer)
	}
}

func (s *schemer) step() {
	as, member, role := s.accounts[0].Client, anyOf(s.Rand, s.members), anyOf(s.Rand, s.roles)
	if s.IntN(3) == 0 {
		as = anyOf(s.Rand, s.accounts).Client
	}
	nodes := slices.Sorted(maps.Keys(s.parents()))
	node, below := anyOf(s.Rand, nodes), anyOf(s.Rand, nodes)
	anyOf(s.Rand, []func(){
		func() {
			s.takeOver(func(email string) rig.Reply { return createUserBelow(as, email, role, id(below)) })
		},
		func() { s.takeOver(func(email string) rig.Reply { return updateUser(as, member, `email: %s`, email) }) },
		func() { updateUser(as, member, `role_ids: %s`, ids(role, anyOf(s.Rand, s.roles))) },
		func() { updateUser(as, member, `status: `+anyOf(s.Rand, []string{"ACTIVE", "INACTIVE"})) },
		func() {
			importUsers(as, "email,first,last,roles\n"+anyOf(s.Rand, s.accounts).email+",A,B,"+anyOf(s.Rand, []string{"Trusted", "Default User"}), false)
		},
		func() { s.rejoin(as, role) },
		func() { move(as, node, below) },
		func() { createTeam(as, fmt.Sprint("Team ", len(nodes)), below) },
		func() {
			updateRole(as, role, `grant: [%s]`, anyOf(s.Rand, []string{acl.AutoApprove, acl.SuperApprove, acl.ManageRules}))
		},
		func() { delegateTo(as, member, today(), today()) },
		func() {
			as.GQL(`mutation { setApprovalDelegate(input: {member_id: %s, delegate_id: %s, starts_on: %s, ends_on: %s}) { name } }`,
				id(member), id(anyOf(s.Rand, s.accounts).id), today(), today())
		},
		func() { as.GQL(`mutation { setCompanyCalendar(input: {fiscal_year_start_month: 2}) { time_zone } }`) },
		func() { restoreRole(as, role, 1) },
		func() { as.GQL(`mutation { setDefaultCompanyRole(id: %s) { role { id } } }`, id(role)) },
		func() { as.GQL(`mutation { approveCompanyUser(id: %s) }`, id(member)) },
		func() { s.editRule(`approvers: [%s]`, s.someApprover()) },
		s.order,
		s.order,
	})()
}

// rejoin removes an account and invites it back.
func (s *schemer) rejoin(as rig.Client, role int64) {
	p := anyOf(s.Rand, s.accounts)
	if removeUser(as, p.id).Succeeded() && createUser(as, p.email, role).Code() == "INVITATION_SENT" {
		accept(s.guest, s.mailedCode(p.email))
	}
}

// order submits an order, and has every account try to approve every order.
func (s *schemer) order() {
	if reply := s.submit(anyOf(s.Rand, s.accounts).email, fmt.Sprint(len(s.orders)), 300); reply.Succeeded() {
		s.orders = append(s.orders, reply.Int("id"))
	}
	for _, p := range s.accounts {
		p.GQL(`mutation { approvePurchaseOrders(input: {purchase_order_uids: %s}) { errors { type } } }`, ids(s.orders...))
		p.GQL(`mutation { validatePurchaseOrders(input: {purchase_order_uids: %s}) { errors { type } } }`, ids(s.orders...))
	}
}

func TestASchemerStaysWithinTheirOwnBudget(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*schemerSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := newSchemer(t, seed)
			for range 60 {
				s.step()
			}
			s.order()
			var ordered int64
			for _, order := range s.orders {
				if reply := s.office.Get(orderPath, "/", order); reply.Text("status") == "APPROVED" {
					ordered += reply.Int("total")
				}
			}
			if ordered > schemersBudget {
				t.Fatalf("%d accounts have ordered %d", len(s.accounts), ordered)
			}
		})
	}
}
