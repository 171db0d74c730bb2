package e2e

import (
	"strings"
	"testing"

	standin "rolebook/internal/test/shop"
)

func TestARuleAppliesInEveryCurrencyAtTheShopsRate(t *testing.T) {
	f := newFront(t, standin.V247)
	f.rule("Large", "GRAND_TOTAL", 2000, managerUID)
	f.rule("Budget", "MONTHLY_TOTAL", 9000, managerUID)
	inEuros := f.junior.With("Store", "eu")
	for _, price := range []float64{37.5, 2000} {
		f.set(func(s *standin.State) { s.Price = price })
		cart := newCart(inEuros)
		addBolt(inEuros, cart).OK()
		order(inEuros, cart).OK()
	}
	equal(t, f.sold(), []float64{30, 1600})
	f.purchaseOrder(2).Has("currency", `"EUR"`)
	f.spent("2037.5")
	equal(t, strings.Count(strings.Join(f.sent(), ""), "exchange_rates"), 1)

	// The current cart was last read in USD, and customerCart would call 1,782 EUR by that name.
	f.set(func(s *standin.State) { s.Price = 2227.5 })
	addBolt(f.junior, newCart(f.junior)).OK()
	f.junior.With("Content-Currency", "EUR").GQL(submitCart, "").Has("data.placePurchaseOrder.purchase_order.status", `"APPROVAL_REQUIRED"`)
	f.purchaseOrder(3).Has("currency", `"EUR"`).Has("total", "1782")
}

func TestAPurchaseOrderIsOrderedInItsOwnStoreAndCurrency(t *testing.T) {
	f, cart := newCheckout(t)
	pay(f.junior, cart, "checkmo").OK()
	f.junior.With("Store", "eu").GQL(submitCart, cart).OK()
	act(f.admin, "approve", 1)
	f.shop.Take()
	f.junior.GQL(orderApproved).Has("data.placeOrderForPurchaseOrder.order.total.grand_total.value", "80")
	requests, _ := f.shop.Take()
	equal(t, []string{f.shopsOrder().Currency, requests[len(requests)-1].Header.Get("Store")}, []string{"EUR", "eu"})
}

func TestATotalIsRoundedAndNeverBelowZero(t *testing.T) {
	f, cart := newCheckout(t)
	for i, total := range []float64{-0.01, 1.4e-14} {
		f.set(func(s *standin.State) { s.Price, s.RoundingError = 0, total })
		order(f.junior, cart).OK()
		f.follow()
		f.purchaseOrder(i+1).Has("status", `"ORDER_PLACED"`).Has("order.total", "0")
	}
}
