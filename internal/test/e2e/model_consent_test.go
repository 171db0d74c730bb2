package e2e

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rolebook/internal/test/rig"
)

// rivals is two companies that each try anything with the same few mailboxes. The model holds only what people have agreed to.
type rivals struct {
	t         *rapid.T
	w         *world
	companies [2]rival
	people    []*mailboxOwner
	// maker is the company that made each account.
	maker map[int64]string
}

type rival struct {
	rig.Client
	name string
	role int64
}

type mailboxOwner struct {
	email  string
	tokens []rig.Client
	agreed map[string]bool
}

type listed struct {
	ID, Email, Status string
}

func (r *rivals) company() rival { return r.companies[rapid.IntRange(0, 1).Draw(r.t, "company")] }

func (r *rivals) person() *mailboxOwner {
	return r.people[rapid.IntRange(0, len(r.people)-1).Draw(r.t, "person")]
}

// member returns how a company lists a person, or nil.
func (r *rivals) member(c rival, p *mailboxOwner) *listed {
	for _, m := range unmarshal[[]listed](r.t, c.GQL(`{ company { users { items { id email status } } } }`).OK().At("data.company.users.items")) {
		if m.Email == p.email {
			return &m
		}
	}
	return nil
}

// allows fails the run on any refusal but these, and that of a mail limit.
func (r *rivals) allows(reply rig.Reply, codes ...string) bool {
	r.t.Helper()
	if !reply.Succeeded() && !slices.Contains(append(codes, "TOO_MANY_REQUESTS"), reply.Code()) {
		r.t.Fatalf("unexpected %d %s", reply.Status, reply.Body)
	}
	return reply.Succeeded()
}

func (r *rivals) add(*rapid.T) {
	c, p := r.company(), r.person()
	refusals := []string{"INVITATION_SENT"}
	if r.member(c, p) != nil || len(p.agreed) > 0 {
		refusals = append(refusals, "ALREADY_MEMBER")
	}
	create := rapid.SampledFrom([]func(rig.Client, string, int64) rig.Reply{createUser, createUser, createInactiveUser}).Draw(r.t, "status")
	if reply := create(c.Client, p.email, c.role); r.allows(reply, refusals...) {
		r.maker[userID(r.t, reply)] = c.name
	}
}

// onMember runs fn on a random company and one of these people who is in it, if there is any.
func (r *rivals) onMember(fn func(c rival, p *mailboxOwner, m *listed)) func(*rapid.T) {
	return func(*rapid.T) {
		c := r.company()
		for _, p := range rapid.Permutation(r.people).Draw(r.t, "members") {
			if m := r.member(c, p); m != nil {
				fn(c, p, m)
				return
			}
		}
	}
}

func (r *rivals) rename(c rival, p *mailboxOwner, m *listed) {
	account, to := decoded(r.t, m.ID), r.person()
	if to == p || !r.allows(updateUser(c.Client, account, `email: %s`, to.email), "SHARED_CUSTOMER", "EMAIL_TAKEN") {
		return
	}
	agreedHere := p.agreed[c.name]
	if delete(p.agreed, c.name); r.maker[account] != c.name || len(p.agreed) > 0 || (len(p.tokens) > 0 && !agreedHere) {
		r.t.Fatalf("%s has taken the account of %s", c.name, p.email)
	}
	for _, token := range p.tokens {
		whoAmI(token).Fails(401, "TOKEN_REVOKED")
	}
	p.tokens = nil
}

func (r *rivals) remove(c rival, p *mailboxOwner, m *listed) {
	removeUser(c.Client, decoded(r.t, m.ID)).OK()
	delete(p.agreed, c.name)
}

func (r *rivals) toggle(c rival, _ *mailboxOwner, m *listed) {
	updateUser(c.Client, decoded(r.t, m.ID), "status: "+map[string]string{"ACTIVE": "INACTIVE", "INACTIVE": "ACTIVE"}[m.Status]).OK()
}

// useLink has a person accept the newest mail that a company has sent them.
func (r *rivals) useLink(*rapid.T) {
	c, p := r.company(), r.person()
	for _, mail := range slices.Backward(r.w.Mails(p.email)) {
		if strings.Contains(mail, "account of "+c.name) {
			if r.allows(accept(c.As(""), secretPattern.FindString(mail)), "INVALID_CODE") {
				p.agreed[c.name] = true
			}
			return
		}
	}
}

// signIn has the shop give a person a password, and then signs them in.
func (r *rivals) signIn(*rapid.T) {
	p := r.person()
	found := r.w.office.Get("/rest/V1/customers/search?", where("email", "eq", p.email))
	if found.Int("total_count") == 0 {
		return
	}
	r.w.office.Do("PUT", rig.Path("/rest/V1/customers/", found.Int("items.0.id")), `{"customer": {}, "password": %s}`, password).OK()
	var refusals, active []string
	memberships := 0
	for _, c := range r.companies {
		if m := r.member(c, p); m != nil && m.Status == "ACTIVE" {
			memberships, active = memberships+1, append(active, c.name)
		} else if m != nil {
			if memberships++; p.agreed[c.name] {
				refusals = []string{"SIGN_IN_FAILED"}
			}
		}
	}
	guest := r.companies[0].As("").With("X-Adobe-Company", "")
	if reply := signIn(guest, p.email, password); r.allows(reply, refusals...) {
		p.tokens = append(p.tokens, guest.As(reply.Text("data.generateCustomerToken.token")))
		if memberships == 1 && len(active) == 1 {
			p.agreed[active[0]] = true
		}
	}
}

func (r *rivals) nobodyIsHarmed(*rapid.T) {
	for _, p := range r.people {
		for _, token := range p.tokens[max(len(p.tokens)-2, 0):] {
			reply := token.GQL(`{ customer { email companies { items { name } } } company { name } }`)
			if reply.Code() == "TOKEN_REVOKED" {
				continue
			}
			reply.Has("data.customer.email", `%s`, p.email)
			names := reply.Texts("data.customer.companies.items.*.name")
			if acting, ok := reply.At("data.company.name").(string); ok {
				names = append(names, acting)
			}
			equal(r.t, union(names), slices.Sorted(maps.Keys(p.agreed)))
		}
	}
}

func TestTwoCompaniesCannotHarmEachOthersPeople(t *testing.T) {
	w := newWorld(t)
	admins, runs := []person{w.customer(), w.customer()}, 0
	rapid.Check(t, func(t *rapid.T) {
		runs++
		rig.Must(t, os.RemoveAll(w.MailDir))
		r := &rivals{t: t, w: w, maker: map[int64]string{}}
		for i, name := range []string{"A", "B"} {
			company := w.office.Do("POST", "/rest/V1/company", `{"company": {"company_name": %s, "super_user_id": %s}}`, name, admins[i].id).Int("id")
			admin := admins[i].in(company)
			admin.T = t
			r.companies[i] = rival{admin, name, defaultRoleOf(admin)}
		}
		for i := range 3 {
			r.people = append(r.people, &mailboxOwner{email: fmt.Sprintf("run%d-%d@example.com", runs, i), agreed: map[string]bool{}})
		}
		t.Repeat(map[string]func(*rapid.T){
			"add": r.add, "add again": r.add, "use link": r.useLink, "sign in": r.signIn,
			"rename": r.onMember(r.rename), "remove": r.onMember(r.remove), "toggle": r.onMember(r.toggle), "": r.nobodyIsHarmed,
		})
	})
}
