package purchase_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/money"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// modelOrder is a purchase order as the manual describes it, in whole dollars.
type modelOrder struct {
	*purchase.Order
	status string
	total  int
	// needs has who must still answer: 0 for the administrator, 1 for the approver.
	needs map[int]bool
}

// model has two rules: the approver agrees to an order above 60, and the administrator once a month's total is above 200.
type model struct{ orders []*modelOrder }

func (m *model) spent() (sum int) {
	for _, o := range m.orders {
		if o.status == approved || o.status == purchase.Placed {
			sum += o.total
		}
	}
	return sum
}

// judge runs on submitting, and again at the approver's answer.
func (m *model) judge(o *modelOrder) {
	if o.needs[0] = o.needs[0] || m.spent()+o.total > 200; !o.needs[0] && !o.needs[1] {
		o.status = approved
	}
}

func (m *model) act(o *modelOrder, who int, action purchase.Action) {
	mayAnswer := o.status == waiting && (who == 0 || o.needs[who])
	switch {
	case action == purchase.Cancel && who != 1 && (o.status == waiting || o.status == approved):
		o.status = purchase.Canceled
	case action == purchase.Reject && mayAnswer:
		o.status = purchase.Rejected
	case action == purchase.Approve && mayAnswer && who == 0:
		o.status = approved
	case action == purchase.Approve && mayAnswer:
		o.needs[who] = false
		m.judge(o)
	}
}

func TestOrdersAndBudgetsAgreeWithAModel(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			o, m, dice := newOffice(t), &model{}, rand.New(rand.NewPCG(seed, 0))
			role := o.Role("Approver")
			people := []fixture.Person{o.Admin, o.Member(role), o.buyer}
			o.rule("GRAND_TOTAL MORE_THAN 60 USD", role)
			o.rule("MONTHLY_TOTAL MORE_THAN 200 USD", admin)
			for step := range 60 {
				if step%4 == 0 {
					total := 10 * (1 + dice.IntN(10))
					added := &modelOrder{o.submit(o.buyer, fmt.Sprint(total, " USD")), waiting, total, map[int]bool{1: total > 60}}
					m.judge(added)
					m.orders = append(m.orders, added)
				}
				order := m.orders[len(m.orders)-1-dice.IntN(min(3, len(m.orders)))]
				if dice.IntN(4) > 0 {
					who, action := dice.IntN(3), []purchase.Action{purchase.Approve, purchase.Approve, purchase.Approve, purchase.Reject, purchase.Cancel}[dice.IntN(5)]
					o.act(people[who], action, order.Order)
					m.act(order, who, action)
				} else {
					_, err := o.Purchases.Use(t.Context(), o.Operator, order.ID, fmt.Sprint(step), order.Total/2)
					if rig.Equal(t, err == nil, order.status == approved); err == nil {
						order.status, order.total = purchase.Placed, order.total/2
					}
				}
				stored, err := o.Purchases.GetForEngine(t.Context(), o.Operator, order.ID)
				rig.Must(t, err)
				budgets, err := o.Purchases.Budgets(t.Context(), o.buyer.Caller(), o.buyer.ID)
				rig.Must(t, err)
				rig.Equal(t, []any{step, stored.Status, budgets[0].Spent}, []any{step, order.status, money.Amount(m.spent() * 10_000)})
			}
		})
	}
}
