package gateway

import (
	"context"
	"errors"
	"net/http"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/magento"
)

// ShopFor returns the shop as the caller of a request sees it, on either port.
func (c Config) ShopFor(r *http.Request) (purchase.Shop, error) {
	if c.Shop == nil {
		return nil, fault.New(fault.Invalid, fault.NoShop,
			"Rolebook keeps no carts, and knows of no shop. Submit the order with POST /rest/V1/purchase-orders.")
	}
	caller, err := callerOf(r)
	return c.Shop.As(caller), err
}

// checkOut runs a step whose one field orders a cart or starts its payment. The core decides whether the field is sent.
func (o *operation) checkOut(step *plan.Step, guard *plan.Guard, refused plan.Refusals) (reply plan.Reply) {
	sent := false
	attempt := purchase.Attempt{
		CartID:        guard.CartID,
		PaymentMethod: guard.PaymentMethod,
		Needs:         guard.Resources,
		StartsPayment: guard.Effect == plan.StartsPayment,
		Send: func(context.Context) (purchase.Receipt, error) {
			if sent, reply = true, o.askShop(step, refused); reply.Failure != nil {
				return purchase.Receipt{}, reply.Failure
			}
			return magento.ReceiptOf(o.plan.OrderOutput(step, reply), reply.Errors)
		},
	}
	caller, err := o.shopper()
	switch {
	case err != nil:
	case o.outage != nil:
		err = o.outage
	case guard.Effect == plan.PlacesOrder && o.refusedMethod != nil: // The order would not be paid or delivered as the buyer chose.
		err = o.refusedMethod
	default:
		_, err = o.Purchases.Checkout(
			o.request.Context(), caller, o.config.Shop.As(o.caller).PayingWith(guard.PaymentNumber), attempt,
		)
	}
	if sent {
		return reply
	}
	if shops, ok := errors.AsType[*magento.Refusal](err); ok {
		o.status, err = max(o.status, shops.Status), &plan.ShopError{Shown: shops.Shown}
	} else if fault.From(err).Kind == fault.Unavailable {
		o.outage = errNotSent
	}
	o.refuse(refused, guard, err)
	return plan.Reply{}
}

// changeCart sends a step that orders nothing. A mutation first waits for any checkout whose cart it could change.
func (o *operation) changeCart(step *plan.Step, send func() error) error {
	// Signing in and out changes no cart, and must never wait or fail for the sake of an old token.
	if !o.plan.Mutation || !o.plan.CallsOtherThan("generateCustomerToken", "revokeCustomerToken") {
		return send()
	}
	return o.Purchases.ChangeCart(
		o.request.Context(), httpx.Credentials(o.request), o.config.Shop.As(o.caller), step.CartsChanged(), send,
	)
}
