package gateway

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
)

var showsOrder = regexp.MustCompile(`"order(V2)?":\s*\{`)

// refusesOrder reports whether a reply says that no order was made. In doubt it does not, since the shop may only not list the order yet.
func refusesOrder(reply plan.Reply) bool {
	return !showsOrder.Match(reply.Data) && (reply.Failure != nil || len(reply.Errors) > 0 || bytes.Contains(reply.Data, []byte("null")))
}

// boundBuyer returns the caller of a mutation if an approval rule applies to them in any company, and otherwise nil.
// A sign-out changes no cart, and must never wait.
func (o *operation) boundBuyer() (*authn.Caller, error) {
	if !o.plan.Mutation || o.caller.Authorization == "" || !o.plan.CallsOtherThan("revokeCustomerToken") {
		return nil, nil
	}
	caller, err := o.identity()
	if err != nil {
		return nil, err
	}
	if bound, err := o.purchases.IsBound(o.request.Context(), caller); !bound {
		return nil, err
	}
	return caller, nil
}

func (o *operation) shop() buyersShop { return buyersShop{o.config.Shop, o.config.Rules, o.caller} }

// runInTurn is for a bound buyer's mutations.
func (o *operation) runInTurn(buyer *authn.Caller, assembly *plan.Assembly, part *plan.Step) {
	err := o.purchases.InTurn(o.request.Context(), buyer, o.shop(), func(turn *purchase.Turn) bool {
		guards := o.newGuardEvaluator(part)
		guards.turn = turn
		return guards.send(assembly, part)
	})
	if err != nil {
		assembly.Add(part, nil, plan.Reply{Failure: err})
	}
}

// send sends what the guards let through, and records an order. It reports whether the shop may still be working on the call.
func (e *guardEvaluator) send(assembly *plan.Assembly, part *plan.Step) (lost bool) {
	refused := e.refusals(part)
	reply := e.askShop(part, refused)
	assembly.Add(part, refused, reply)
	lost = fault.MayHaveRun(reply.Failure)
	if e.ordering && !lost {
		e.purchases.Settle(e.request.Context(), e.buyer, e.shop(), refusesOrder(reply))
	}
	return lost
}

// judge holds a member's cart to the approval rules. For a member to whom none applies, record-keeping never stops an order.
func (e *guardEvaluator) judge(guard *plan.Guard) error {
	if _, err := e.bound(); err != nil {
		return err
	}
	if e.turn == nil {
		e.purchases.Settle(e.request.Context(), e.buyer, e.shop(), false)
	}
	var verdict purchase.Verdict
	checkout, err := e.readCart(*guard.Cart)
	if err == nil {
		checkout.Orders, checkout.Turn = guard.Orders, e.turn
		verdict, err = e.purchases.Judge(e.request.Context(), e.buyer, checkout)
	}
	e.ordering = guard.Orders && verdict.Refusal == nil && err == nil
	switch {
	case err == nil:
		return verdict.Refusal
	case e.turn == nil:
		e.config.Log.Warn("an order is not recorded", "error", err)
		return nil
	}
	return err
}

// readCart asks the shop once for each guard.
func (e *guardEvaluator) readCart(id string) (purchase.Checkout, error) {
	switch {
	case e.cart != nil:
		return *e.cart, nil
	case id == "":
		return purchase.Checkout{}, refusal("This order names no cart, so your company's approval rules cannot be applied.")
	case e.outage != nil:
		return purchase.Checkout{}, e.outage
	}
	read, err := e.config.Shop.ReadCart(e.request.Context(), e.caller, id)
	if shown, ok := errors.AsType[*gqlerror.Error](err); ok {
		return purchase.Checkout{}, &plan.ShopError{Shown: shown}
	} else if err != nil {
		return purchase.Checkout{}, err
	}
	e.cart = new(e.shop().checkoutOf(read))
	return *e.cart, nil
}
