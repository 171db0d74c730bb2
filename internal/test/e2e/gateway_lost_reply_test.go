package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestTheShopsReplySaysWhichOrderItMade(t *testing.T) {
	f, cart := approvedCheckout(t)
	bosses := newCart(f.boss)
	addBolt(f.boss, bosses).OK()
	order(f.boss.With("Store", "eu"), bosses).OK()

	// The number is taken in the other store view, the list lags, and the client selects nothing.
	f.set(func(s *standin.State) { s.ListLags, s.Untidy = true, true })
	edit(f.junior, cart, "setShippingMethodsOnCart", flatRate).OK()
	f.sent()
	f.junior.GQL(`mutation { placeOrder(input: {cart_id: %s}) { rolebookOrder: __typename } }`, cart).
		Data(`{"placeOrder": {"rolebookOrder": "PlaceOrderOutput"}}`)
	equal(t, len(f.sent()), 2)
	f.admin.GQL(`{ company { orders { items { number status purchase_order { order { id } } } } } }`).Has("data.company.orders.items.*.status", `["placed", "placed"]`).
		Has("data.company.orders.items.*.number", `["000000001", "000000001"]`)
	f.junior.GQL(`{ customer { purchase_order(uid: "MQ==") { order { id } } } }`).Has("data.customer.purchase_order.order.id", `%s`, id(2))
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
}

func TestAnOlderShopsOrderIsFoundByItsNumberAndKeepsItsStatus(t *testing.T) {
	f := newFront(t, standin.V246, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	f.set(func(s *standin.State) { s.Price = 100 })
	cart := newCart(f.junior)
	addBolt(f.junior, cart).OK()
	f.sent()
	order(f.junior, cart).OK()
	equal(t, len(f.sent()), 3)
	f.junior.GQL(`{ customer { purchase_order(uid: "MQ==") { order { id } } } }`).Has("data.customer.purchase_order.order.id", `%s`, id(1))
	rig.Eventually(t, "the note", func() bool { return f.shopsOrder().Comments != nil })
	equal(t, f.shopsOrder().Status, "pending")
}

func TestATelephoneOrderIsNotTakenForALostOne(t *testing.T) {
	f, cart := newCheckout(t)
	add(f.junior, cart, `{sku: "helmet", quantity: 2, selected_options: ["red"]}`).OK()
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	f.set(func(s *standin.State) { s.EndsCarts = true })

	f.intercept("placeOrder", hangUp)
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	f.waitFiveMinutes()
	f.follow()
	f.purchaseOrder(1).Has("status", `"ORDER_FAILED"`)

	// This time the shop orders, and the buyer does not come back.
	f.loseOrderReply()
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	f.follow()
	f.purchaseOrder(1).Has("order", `{"number": "000000002", "total": 120}`)
}

func TestALostOrderThatTheShopHasChangedIsNeverOrderedAgain(t *testing.T) {
	for name, change := range map[string]func(*standin.Order){
		"a gift":        func(o *standin.Order) { o.Lines = append(o.Lines, o.Lines[0]) },
		"another price": func(o *standin.Order) { o.Total = 90 },
	} {
		t.Run(name, func(t *testing.T) {
			f, cart := approvedCheckout(t)
			f.set(func(s *standin.State) { s.EndsCarts = true })
			f.loseOrderReply()
			order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
			f.trouble(nil)
			f.set(func(s *standin.State) { change(s.Orders[0]) })
			f.waitFiveMinutes()
			f.follow()
			f.purchaseOrder(1).Has("status", `"ORDER_IN_PROGRESS"`)
			f.junior.GQL(orderApproved).Fails(200, "OPERATION_NOT_APPLICABLE")
			f.purchaseOrder(1).Has("order.number", `"000000001"`)
		})
	}
}

func TestACartThatHasEndedWasOrdered(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.set(func(s *standin.State) { s.EndsCarts, s.ListLags = true, true })
	f.loseOrderReply()
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	next := newCart(f.junior)
	f.purchaseOrder(1).Has("status", `"ORDER_PLACED"`).Has("order", `{"number": "", "total": 100}`)
	f.set(func(s *standin.State) { s.Orders[0].Unlisted = false })
	addBolt(f.junior, next).OK()
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 100}`)
}

func TestALostOrderIsNotPlacedByALaterOrderOfItsCart(t *testing.T) {
	f, _ := newCheckout(t)
	f.set(func(s *standin.State) { s.EndsCarts = true })
	cart := newCart(f.boss)
	addBolt(f.boss, cart).OK()
	f.intercept("placeOrder", hangUp)
	order(f.boss, cart).Has("errors.0.extensions.may_have_run", "true")
	f.trouble(nil)
	addBolt(f.boss, cart).OK()
	order(f.boss, cart).OK()
	f.waitFiveMinutes()
	order(f.boss, cart).Says("The cart isn't active.").Has("errors.0.extensions.category", `"graphql-no-such-entity"`)
	f.office.Get(orderPath).Has("items.*.status", `["CANCELED", "ORDER_PLACED"]`)
}

func TestAnOrderThatTheShopStoredBeforeItsErrorIsPlaced(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.set(func(s *standin.State) { s.FailsAfterOrdering = true })
	order(f.junior, cart).Has("data.placeOrder.order", "null")
	f.purchaseOrder(1).Has("status", `"ORDER_PLACED"`)
}
