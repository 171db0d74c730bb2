package purchase_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/company"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/rate"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// office is a company whose buyer has the default role.
type office struct {
	*fixture.Fixture
	t     *testing.T
	buyer fixture.Person
	clock *atomic.Int64
	carts int
}

func newOffice(t *testing.T) *office {
	o := &office{Fixture: fixture.New(t), t: t, clock: new(atomic.Int64)}
	o.buyer = o.Member()
	o.Store.Now = func() time.Time { return time.Unix(o.clock.Load(), 0) }
	o.at("2027-01-15")
	return o
}

func (o *office) at(day string) {
	when, err := time.Parse(time.DateOnly, day)
	rig.Must(o.t, err)
	o.clock.Store(when.Unix())
}

// rule takes a condition such as "GRAND_TOTAL MORE_THAN 100 USD".
func (o *office) rule(condition string, approvers ...int64) *core.Rule {
	words := strings.Fields(condition)
	in := &purchase.ConditionInput{Attribute: words[0], Operator: words[1]}
	if len(words) == 4 {
		in.Amount, in.Currency = words[2], words[3]
	} else {
		in.Quantity = new(int(words[2][0] - '0'))
	}
	saved, _, err := o.Purchases.SaveRule(o.t.Context(), o.Operator, nil,
		purchase.RuleEdit{Name: new(fmt.Sprint(condition, approvers)), Enabled: new(true), Approvers: approvers, Condition: in})
	rig.Must(o.t, err)
	return saved
}

// submit takes a total such as "100 USD". The cart has two products in three lines, and shipping of 5.
func (o *office) submit(buyer fixture.Person, total string) *purchase.Order {
	o.t.Helper()
	o.carts++
	digits, currency, _ := strings.Cut(total, " ")
	amount, err := money.Parse("total", digits)
	rig.Must(o.t, err)
	lines := []cart.Line{{SKU: "a", Quantity: 9}, {SKU: "a", Quantity: 1}, {SKU: "b", Quantity: 1}}
	order, err := o.Purchases.Submit(o.t.Context(), o.Operator, o.Company, buyer.Email, fmt.Sprint(o.carts),
		cart.Cart{Currency: currency, Total: amount, Content: cart.Content{Lines: lines, Shipping: 50_000}})
	rig.Must(o.t, err)
	return order
}

// act returns the new status, or the refusal's code.
func (o *office) act(by fixture.Person, action purchase.Action, order *purchase.Order) string {
	o.t.Helper()
	before, _ := o.Purchases.Get(o.t.Context(), by.Caller(), order.ID)
	changed, refusals, err := o.Purchases.Act(o.t.Context(), by.Caller(), action, []int64{order.ID}, "")
	rig.Must(o.t, err)
	rig.Equal(o.t, before != nil && slices.Contains(before.Actions, action), len(changed) == 1)
	if len(changed) == 0 {
		return string(fixture.Code(refusals[0]))
	}
	return changed[0].Status
}

const (
	waiting, approved  = purchase.Waiting, purchase.Approved
	unseen, impossible = string(fault.OrderNotFound), string(fault.NotApplicable)
	admin, manager     = core.AdministratorApprover, core.ManagerApprover
)

func TestWhichOrdersARuleCatches(t *testing.T) {
	o := newOffice(t)
	for _, row := range [][3]string{
		{"GRAND_TOTAL MORE_THAN 100 USD", "100 USD", approved}, {"GRAND_TOTAL MORE_THAN 100 USD", "100.0001 USD", waiting},
		{"GRAND_TOTAL MORE_THAN_OR_EQUAL_TO 100 USD", "100 USD", waiting}, {"GRAND_TOTAL LESS_THAN 100 USD", "100 USD", approved},
		{"GRAND_TOTAL LESS_THAN_OR_EQUAL_TO 100 USD", "100 USD", waiting}, {"GRAND_TOTAL MORE_THAN 100 USD", "1 EUR", waiting},
		{"SHIPPING_INCL_TAX MORE_THAN 5 USD", "99 USD", approved}, {"SHIPPING_INCL_TAX MORE_THAN 4.99 USD", "99 USD", waiting},
		{"NUMBER_OF_SKUS MORE_THAN 2", "1 EUR", approved}, {"NUMBER_OF_SKUS MORE_THAN 1", "1 EUR", waiting},
	} {
		r := o.rule(row[0], admin)
		rig.Equal(t, [3]string{row[0], row[1], o.submit(o.buyer, row[1]).Status}, row)
		rig.Equal(t, o.submit(o.Admin, row[1]).Status, approved)
		rig.Must(t, fixture.ErrOf(o.Purchases.DeleteRules(t.Context(), o.Operator, []int64{r.ID})))
	}
}

func TestBudgetsAreExactAndFollowTheCalendar(t *testing.T) {
	o := newOffice(t)
	rig.Must(t, o.Rates.Set(t.Context(), o.Operator, rate.Quote{Base: "USD", Rates: map[string]float64{"EUR": 0.8}}))
	for _, condition := range []string{"MONTHLY_TOTAL MORE_THAN 0.30 USD", "QUARTERLY_TOTAL MORE_THAN 0.4 EUR"} {
		o.rule(condition, admin)
	}
	for _, row := range [][3]string{
		{"2027-01-01", "0.10 USD", approved}, {"2027-01-31", "0.16 EUR", approved}, {"2027-01-31", "0.01 USD", waiting}, {"2027-01-31", "1 GBP", waiting},
		{"2027-02-01", "0.21 USD", waiting}, {"2027-02-01", "0.20 USD", approved}, {"2027-03-31", "0.01 USD", waiting}, {"2027-04-01", "0.30 USD", approved},
	} {
		o.at(row[0])
		rig.Equal(t, [3]string{row[0], row[1], o.submit(o.buyer, row[1]).Status}, row)
	}
	budgets, err := o.Purchases.Budgets(t.Context(), o.buyer.Caller(), o.buyer.ID)
	rig.Must(t, err)
	rig.Equal(t, []string{budgets[0].Spent.String(), budgets[1].Spent.String(), budgets[1].ResetsAt.Format(time.DateOnly)}, []string{"0.3", "0.24", "2027-07-01"})
}

func TestWhoCanApprove(t *testing.T) {
	o := newOffice(t)
	finance, legal, nobodys := o.Role("Finance", acl.PlaceOrder, acl.ViewPurchaseOrders), o.Role("Legal"), o.Role("Empty")
	both, lawyer, accountant, super := o.Member(finance, legal), o.Member(legal), o.Member(finance), o.Member(o.Role("Super", acl.SuperApprove))
	o.rule("GRAND_TOTAL MORE_THAN 10 USD", finance, legal)
	o.rule("GRAND_TOTAL MORE_THAN 1000 USD", nobodys)

	order := o.submit(o.buyer, "20 USD")
	rig.Equal(t, []string{o.act(o.buyer, purchase.Approve, order), o.act(o.Member(), purchase.Approve, order)}, []string{impossible, unseen})
	rig.Equal(t, []string{o.act(lawyer, purchase.Approve, order), o.act(lawyer, purchase.Approve, order), o.act(accountant, purchase.Approve, order)},
		[]string{waiting, impossible, approved})
	rig.Equal(t, o.act(both, purchase.Approve, o.submit(o.buyer, "20 USD")), approved)
	rig.Equal(t, o.act(super, purchase.Approve, o.submit(o.buyer, "2000 USD")), approved)

	own := o.submit(accountant, "2000 USD")
	rig.Equal(t, []string{o.act(accountant, purchase.Approve, own), o.act(both, purchase.Approve, own)}, []string{impossible, waiting})
	mine, err := o.Purchases.List(t.Context(), o.Admin.Caller(), purchase.Filter{WaitingForMe: true}, page.Request{Size: 9, Number: 1})
	rig.Must(t, err)
	rig.Equal(t, []any{mine.Total, o.act(o.Admin, purchase.Reject, own), o.act(super, purchase.Approve, own)}, []any{1, purchase.Rejected, unseen})

	order = o.submit(o.Member(finance, legal, o.Role("Trusted", acl.AutoApprove)), "20 USD")
	rig.Equal(t, order.Status, approved)
	order = o.submit(o.buyer, "20 USD")
	rig.Must(t, o.Members.AssignRoles(t.Context(), o.Operator, lawyer.ID, []int64{o.DefaultRole}))
	rig.Equal(t, o.act(lawyer, purchase.Approve, order), unseen)
}

func TestTheManagerIsTheNearestActiveMemberAbove(t *testing.T) {
	o := newOffice(t)
	head, lead := o.Member(), o.Member() // Their nodes are 3 and 4, and the team's is 5.
	rig.Must(t, fixture.ErrOf(o.Teams.Create(t.Context(), o.Operator, team.Edit{Name: new("Sales")}, new(int64(4)))))
	rig.Must(t, errors.Join(o.Teams.Move(t.Context(), o.Operator, 4, 3), o.Teams.Move(t.Context(), o.Operator, 2, 5)))
	o.rule("GRAND_TOTAL MORE_THAN 10 USD", manager)
	first, second := o.submit(o.buyer, "20 USD"), o.submit(o.buyer, "20 USD")
	rig.Equal(t, []string{o.act(head, purchase.Approve, first), o.act(lead, purchase.Approve, first)}, []string{impossible, approved})
	o.SetActive(lead, false)
	rig.Equal(t, o.act(head, purchase.Approve, second), approved)
}

func TestBudgetsAreJudgedAgainAtTheLastApproval(t *testing.T) {
	o := newOffice(t)
	finance := o.Role("Finance")
	accountant := o.Member(finance)
	o.rule("GRAND_TOTAL MORE_THAN 50 USD", finance)
	budget := o.rule("MONTHLY_TOTAL MORE_THAN 100 USD", admin)
	first, second := o.submit(o.buyer, "60 USD"), o.submit(o.buyer, "60 USD")
	rig.Equal(t, []string{o.act(accountant, purchase.Approve, first), o.act(accountant, purchase.Approve, second)}, []string{approved, waiting})
	rig.Equal(t, o.act(o.Admin, purchase.Validate, second), waiting)
	rig.Must(t, fixture.ErrOf(o.Purchases.DeleteRules(t.Context(), o.Operator, []int64{budget.ID})))
	rig.Equal(t, []string{o.act(accountant, purchase.Validate, second), o.act(o.Admin, purchase.Validate, second)}, []string{impossible, approved})
}

func TestOrdersLapseAndEndWithTheirBuyer(t *testing.T) {
	o := newOffice(t)
	o.rule("YEARLY_TOTAL MORE_THAN 100 USD", admin)
	unused, unanswered := o.submit(o.buyer, "100 USD"), o.submit(o.buyer, "1 USD")
	o.at("2027-01-17")
	rig.Must(t, o.Purchases.Sweep(t.Context()))
	rig.Equal(t, o.mails("approval_reminder"), 0)
	for _, day := range []string{"2027-01-18", "2027-01-19", "2027-02-11", "2027-02-12"} {
		o.at(day)
		rig.Must(t, o.Purchases.Sweep(t.Context()))
	}
	rig.Equal(t, []int{o.mails("approval_reminder"), o.mails("order_lapsing")}, []int{1, 1})
	o.at("2027-02-14")
	rig.Equal(t, o.act(o.Admin, purchase.Approve, unanswered), impossible)
	rig.Equal(t, fixture.Code(fixture.ErrOf(o.Purchases.Use(t.Context(), o.Operator, unused.ID, "1", 0))), fault.NotApplicable)
	rig.Must(t, o.Purchases.Sweep(t.Context()))
	last := o.submit(o.buyer, "100 USD")
	rig.Equal(t, last.Status, approved)
	o.SetActive(o.buyer, false)
	last, err := o.Purchases.Get(t.Context(), o.Operator, last.ID)
	rig.Must(t, err)
	rig.Equal(t, last.Status, purchase.Canceled)
}

func (o *office) mails(kind string) int {
	var count int64
	rig.Must(o.t, o.Store.Read(o.t.Context(), func(tx *store.Tx) error {
		return tx.Table("jobs").Where("payload LIKE ?", `%"`+kind+`"%`).Count(&count).Error
	}))
	return int(count)
}

func TestMailOverTheLimitIsGatheredAndOrdersAreNot(t *testing.T) {
	o := newOffice(t)
	o.rule("GRAND_TOTAL MORE_THAN 0 USD", admin)
	for range 50 {
		o.submit(o.buyer, "1 USD")
	}
	rig.Equal(t, []int{o.mails("approval_request"), o.mails("digest")}, []int{10, 1})
	_, err := o.Purchases.Submit(t.Context(), o.Operator, o.Company, o.buyer.Email, "last",
		cart.Cart{Currency: "USD", Total: 1, Content: cart.Content{Lines: []cart.Line{{SKU: "a", Quantity: 1}}}})
	rig.Equal(t, fixture.Code(err), fault.LimitExceeded)
}

func TestABudgetsPeriodFollowsTheCompanysCalendar(t *testing.T) {
	o := newOffice(t)
	o.rule("YEARLY_TOTAL MORE_THAN 100 USD", admin)
	at := func(utc string) {
		when, err := time.Parse(time.DateTime, utc)
		rig.Must(t, err)
		o.clock.Store(when.Unix())
	}
	budget := func() []any {
		budgets, err := o.Purchases.Budgets(t.Context(), o.buyer.Caller(), o.buyer.ID)
		rig.Must(t, err)
		return []any{budgets[0].Spent.String(), budgets[0].ResetsAt.UTC().Format(time.DateTime)}
	}
	setCalendar := func(zone string, month int) {
		rig.Must(t, fixture.ErrOf(o.Companies.SetCalendar(t.Context(), o.Operator, company.CalendarEdit{TimeZone: &zone, FiscalYearStart: &month})))
	}
	setCalendar("America/Los_Angeles", 4)
	at("2027-04-01 06:59:59") // Daylight saving time began on 14 March.
	rig.Equal(t, o.submit(o.buyer, "100 USD").Status, approved)
	rig.Equal(t, budget(), []any{"100", "2027-04-01 07:00:00"})
	at("2027-04-01 07:00:00")
	rig.Equal(t, o.submit(o.buyer, "60 USD").Status, approved)
	rig.Equal(t, budget(), []any{"60", "2028-04-01 07:00:00"})

	setCalendar("UTC", 4)
	rig.Equal(t, budget(), []any{"160", "2028-04-01 00:00:00"})
	setCalendar("America/Los_Angeles", 12)
	rig.Equal(t, budget(), []any{"160", "2027-12-01 08:00:00"})
}
