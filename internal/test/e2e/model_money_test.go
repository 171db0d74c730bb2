package e2e

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

var moneySeeds = flag.Int("money.seeds", 3, "how many worlds TestWhatIsCountedIsWhatTheShopSold tries")

// trader is a buyer with a budget and two gateways, and a shop at which anything happens to their orders.
type trader struct {
	*front
	*rand.Rand
	gateways [2]*rig.Server
	// approvals counts the purchase orders that a person has approved.
	approvals int
	// paid is what the company has paid of its debt.
	paid float64
}

// freeBelow is the rule's limit in USD. A bolt costs 40.
const freeBelow = 100

func newTrader(t *testing.T, seed uint64) *trader {
	m := &trader{front: newFront(t, standin.V247), Rand: rand.New(rand.NewPCG(seed, 0))}
	m.gateways = [2]*rig.Server{m.gateway, m.spawnGateway()}
	m.allow(payOnAccount, viewOrders)
	m.rule("Large", "GRAND_TOTAL", freeBelow, managerUID)
	m.rule("Budget", "YEARLY_TOTAL", 1e9, managerUID)
	m.set(func(s *standin.State) { s.Price, s.EndsCarts = 40, true })
	return m
}

func (m *trader) spawnGateway() *rig.Server {
	return rig.Spawn(m.t, m.DB, "--magento-url", m.shop.URL, "--gateway-listen", "127.0.0.1:0", "--magento-timeout", "2s").Ready()
}

// buy fills a new cart, has it approved if need be, and presses the order button until the shop has taken it or three tries are up.
func (m *trader) buy() string {
	store := []string{"default", "eu"}[m.IntN(2)]
	at := func(gateway int) rig.Client {
		return rig.NewClient(m.t, m.gateways[gateway].GatewayURL).As(m.junior.Token).With("Store", store)
	}
	cart := newCart(at(0))
	add(at(0), cart, fmt.Sprintf(`{sku: "bolt", quantity: %d}`, 1+m.IntN(4))).OK()
	pay(at(0), cart, []string{"checkmo", "purchaseorder"}[m.IntN(2)]).OK()
	did := "buy in " + store
	for range 3 {
		gateway, mishap := m.IntN(2), m.IntN(7)
		m.arrange(mishap, gateway)
		reply, err := at(gateway).Try("POST", "/graphql", rig.Query(`mutation { placeOrder(input: {cart_id: %s}) { __typename } }`, cart))
		m.trouble(nil)
		m.set(func(s *standin.State) { s.ListLags, s.HidesTotals, s.OutOfStock = false, false, false })
		did += fmt.Sprintf(", mishap %d at %d: %s", mishap, gateway, reply.Code())
		switch {
		case err != nil:
			m.gateways[1] = m.spawnGateway()
			m.afterLoss()
		case reply.Code() == "APPROVAL_REQUIRED":
			equal(m.t, act(m.admin, "approve", decoded(m.t, reply.Text("errors.0.extensions.purchase_order_uid"))), "APPROVED")
			m.approvals++
		case reply.Code() == "SERVICE_UNAVAILABLE":
			m.afterLoss()
		}
	}
	return did
}

// arrange makes something go wrong with the next order.
func (m *trader) arrange(mishap, gateway int) {
	switch {
	case mishap == 0:
		m.intercept("placeOrder", hangUp)
	case mishap == 1:
		m.loseOrderReply()
	case mishap == 2 && gateway == 1:
		kill, runs := sync.OnceFunc(m.gateways[1].Kill), m.IntN(2) == 0
		m.intercept("placeOrder", func(_ http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
			if runs {
				serve(httptest.NewRecorder(), r)
			}
			kill()
		})
	case mishap == 3:
		m.set(func(s *standin.State) { s.ListLags, s.HidesTotals = true, true })
	case mishap == 4:
		m.set(func(s *standin.State) { s.OutOfStock = true })
	}
}

func (m *trader) afterLoss() {
	if m.IntN(2) == 0 {
		m.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	}
	m.waitFiveMinutes()
	if m.IntN(2) == 0 {
		m.follow()
	}
}

// staffChangeAnOrder edits, invoices, cancels or refunds one.
func (m *trader) staffChangeAnOrder() (did string) {
	m.set(func(s *standin.State) {
		live := slices.DeleteFunc(slices.Clone(s.Orders), func(o *standin.Order) bool { return o.FinalCost() == 0 })
		if len(live) == 0 {
			return
		}
		o := live[m.IntN(len(live))]
		switch action := m.IntN(3); {
		case o.Invoiced > o.Refunded && action > 0:
			o.Refund(min(o.Invoiced-o.Refunded, float64(10+m.IntN(60))))
		case o.Invoiced > 0 || action == 0:
			o.Cancel()
		case action == 1:
			s.Edit(o, float64(10+m.IntN(200)))
		default:
			o.Invoice(math.Ceil(o.Total / float64(1+m.IntN(2))))
		}
		did = fmt.Sprintf("staff leave %+v", *o)
	})
	return did
}

func (m *trader) payBack() string {
	repay(m.office, 25).OK()
	m.paid += 25
	return "pay"
}

// check compares what Rolebook counts with what the shop has sold to the company.
func (m *trader) check() {
	m.follow()
	sold, counted, inUSD, large := map[string]float64{}, map[string]float64{}, 0.0, 0
	balance := m.paid
	m.set(func(s *standin.State) {
		for _, o := range slices.DeleteFunc(slices.Clone(s.Orders), func(o *standin.Order) bool { return o.ByTelephone }) {
			rate := map[string]float64{"USD": 1, "EUR": 0.8}[o.Currency]
			if o.FinalCost() > 0 {
				sold[o.Currency] += o.FinalCost()
				inUSD += o.FinalCost() / rate
			}
			if o.Method == "purchaseorder" {
				balance -= o.FinalCost() / rate
			}
			if o.Parent == 0 && o.Total/rate > freeBelow {
				large++
			}
		}
	})
	for _, sum := range m.admin.GQL(`{ company { spending { total { value currency } } } }`).At("data.company.spending").([]any) {
		total := sum.(map[string]any)["total"].(map[string]any)
		counted[total["currency"].(string)] += total["value"].(float64)
	}
	equal(m.t, counted, sold)
	m.balance(fmt.Sprintf("%.4f", balance))

	// An approval that is not used yet counts against the budget too.
	var unused []store.PurchaseOrder
	rig.Reading(m.t, m.DB, func(tx *store.Tx) error {
		return tx.Where("status IN ('APPROVED', 'ORDER_FAILED', 'ORDER_IN_PROGRESS')").Find(&unused).Error
	})
	for _, o := range unused {
		equal(m.t, o.Status == "ORDER_IN_PROGRESS", false)
		inUSD += o.Total.Float() / map[string]float64{"USD": 1, "EUR": 0.8}[o.Currency]
	}
	m.spent(fmt.Sprintf("%.4f", inUSD))
	equal(m.t, large+len(unused), m.approvals)
}

func TestWhatIsCountedIsWhatTheShopSold(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*moneySeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := newTrader(t, seed)
			m.setCredit(`"credit_limit": 100000`).OK()
			for range 25 {
				t.Log([]func() string{m.buy, m.buy, m.buy, m.staffChangeAnOrder, m.staffChangeAnOrder, m.payBack}[m.IntN(6)]())
				if m.IntN(2) == 0 {
					m.check()
				}
			}
			m.check()
		})
	}
}
