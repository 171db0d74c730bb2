package gateway

import (
	"errors"
	"regexp"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
)

// maxTurnWait is long enough for a slow order to end.
const maxTurnWait = 15 * time.Second

// showsOrder finds an order in a reply. One that the shop does not list yet must not count as refused.
var showsOrder = regexp.MustCompile(`"order(V2)?":\s*\{`)

// boundBuyer returns the caller of a mutation if an approval rule applies to them in any company, and otherwise nil.
func (o *operation) boundBuyer() (*authn.Caller, error) {
	if !o.plan.Mutation || o.caller.Authorization == "" {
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

// runInTurn is for a bound buyer's mutations. The turn outlasts a call whose reply is lost, since the shop may still be working on it.
func (o *operation) runInTurn(buyer *authn.Caller, assembly *plan.Assembly, part *plan.Step) {
	ctx := o.request.Context()
	o.settle(buyer, false)
	turn, err := o.purchases.TakeTurn(ctx, buyer.Customer.ID, min(maxTurnWait, o.config.Shop.Timeout()))
	if err != nil {
		assembly.Add(part, nil, plan.Reply{Failure: err})
		return
	}
	guards := o.newGuardEvaluator(part)
	guards.turn = turn
	if lost := guards.send(assembly, part); lost {
		return
	}
	if err := o.purchases.EndTurn(ctx, turn); err != nil {
		o.config.Log.Warn("a buyer's turn was not given back, so their cart is locked for five minutes", "error", err)
	}
}

// send sends what the guards let through, and records an order. It reports whether the shop may still be working on the call.
func (j *guardEvaluator) send(assembly *plan.Assembly, part *plan.Step) (lost bool) {
	refused := j.refusals(part)
	reply := j.askShop(part, refused)
	assembly.Add(part, refused, reply)
	lost = reply.Failure != nil && fault.From(reply.Failure).Details["may_have_run"] == true
	if j.ordering && !lost {
		j.settle(j.buyer, !showsOrder.Match(reply.Data))
	}
	return lost
}

// settle leaves an order in progress if it fails. The buyer's next request tries again.
func (o *operation) settle(buyer *authn.Caller, refused bool) {
	ctx := o.request.Context()
	err := o.purchases.Settle(ctx, buyer, refused, func() ([]purchase.Receipt, error) {
		latest, err := o.config.Shop.LatestOrders(ctx, o.caller)
		if err != nil {
			return nil, err
		}
		return receiptsOf(latest), nil
	})
	if err != nil {
		o.config.Log.Warn("an order stays in progress", "error", err)
	}
}

// judge holds a member's cart to the approval rules. For a member to whom none applies, record-keeping never stops an order.
func (j *guardEvaluator) judge(guard *plan.Guard) error {
	if _, err := j.bound(); err != nil {
		return err
	}
	if j.turn == nil {
		j.settle(j.buyer, false)
	}
	var refusal error
	checkout, err := j.readCart(*guard.Cart)
	if err == nil {
		checkout.Orders, checkout.Turn = guard.Orders, j.turn
		refusal, err = j.purchases.Judge(j.request.Context(), j.buyer, checkout)
	}
	j.ordering = guard.Orders && refusal == nil && err == nil
	if j.turn == nil && (err != nil || fault.Is(refusal, fault.OrderInProgress)) {
		j.config.Log.Warn("an order is not recorded", "error", errors.Join(err, refusal))
		return nil
	} else if err != nil {
		return err
	}
	return refusal
}

// readCart asks the shop once for each guard.
func (j *guardEvaluator) readCart(id string) (purchase.Checkout, error) {
	switch {
	case j.cart != nil:
		return *j.cart, nil
	case id == "":
		return purchase.Checkout{}, refusal("This order names no cart, so your company's approval rules cannot be applied.")
	case j.outage != nil:
		return purchase.Checkout{}, j.outage
	}
	read, err := j.config.Shop.ReadCart(j.request.Context(), j.caller, j.schema.cartQuery, id)
	if shown, ok := errors.AsType[*gqlerror.Error](err); ok {
		return purchase.Checkout{}, &plan.ShopError{Shown: shown}
	} else if err != nil {
		return purchase.Checkout{}, err
	}
	j.cart = new(checkoutOf(read))
	return *j.cart, nil
}
