package magento

import (
	"context"
	"encoding/json"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/rate"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
)

// Buyer is the shop as one caller sees it. It implements purchase.Shop.
type Buyer struct {
	shop   *Shop
	caller Caller
	// paymentNumber is the buyer's own purchase order number, if the call that orders a cart also sets that.
	paymentNumber string
}

// As returns the shop as a caller sees it.
func (s *Shop) As(caller Caller) Buyer { return Buyer{shop: s, caller: caller} }

// PayingWith returns a Buyer who reads each cart as if it had this purchase order number.
// An empty number changes nothing.
func (b Buyer) PayingWith(number string) Buyer {
	b.paymentNumber = number
	return b
}

// Timeout implements purchase.Shop.
func (b Buyer) Timeout() time.Duration { return b.shop.config.Timeout }

// For implements purchase.Shop.
func (b Buyer) For(c cart.Cart) purchase.Shop {
	b.caller.Header = b.caller.Header.Clone()
	if store := copyOf(c).Store; store != "" {
		b.caller.Header.Set("Store", store)
	}
	if c.Currency != "" {
		b.caller.Header.Set("Content-Currency", c.Currency)
	}
	return b
}

// Refusal is an error of the shop's. It wraps a fault with the same message.
type Refusal struct {
	Shown  *gqlerror.Error
	Status int
}

func (r *Refusal) Error() string { return r.Shown.Message }

func (r *Refusal) Unwrap() error {
	code, category := fault.InvalidInput, r.Shown.Extensions["category"]
	if rootOf(r.Shown) == "cart" && len(r.Shown.Path) == 1 &&
		(category == noSuchEntity || category == "graphql-authorization") {
		code = fault.CartNotFound
	}
	return fault.New(fault.Invalid, code, "%s", r.Shown.Message)
}

const noSuchEntity = "graphql-no-such-entity"

// rootOf names the root field that an error is about, or is "" for one about the whole operation.
func rootOf(e *gqlerror.Error) ast.PathName {
	if len(e.Path) == 0 {
		return ""
	}
	name, _ := e.Path[0].(ast.PathName)
	return name
}

// query asks the shop something for Rolebook's own use.
// An error for which canIgnore is true only leaves a null in the data.
func (b Buyer) query(
	ctx context.Context, query string, variables map[string]any, data any, canIgnore func(*gqlerror.Error) bool,
) error {
	reply, err := b.shop.Ask(ctx, Call{Query: query, Variables: variables, Whole: true, Caller: b.caller.withoutCaptcha()})
	if err != nil {
		return err
	}
	for _, e := range reply.Errors {
		if canIgnore == nil || !canIgnore(e) {
			return &Refusal{e, reply.Status}
		}
	}
	if err := json.Unmarshal(reply.Data, data); err != nil {
		return unavailable(err, "The shop has described your cart or orders in a way that cannot be read.")
	}
	return nil
}

// withoutCaptcha is the caller for a call of Rolebook's own.
// The answer to a reCAPTCHA can be used once, and the order needs it.
func (c Caller) withoutCaptcha() Caller {
	c.Header = c.Header.Clone()
	c.Header.Del("X-ReCaptcha")
	return c
}

// CurrentCart implements purchase.Shop. Only the id of customerCart can be trusted:
// that field converts the total to the request's currency, and still labels it with the stored one.
func (b Buyer) CurrentCart(ctx context.Context) (string, error) {
	var data struct{ CustomerCart struct{ ID string } }
	err := b.query(ctx, "{customerCart{id}}", nil, &data, nil)
	return data.CustomerCart.ID, err
}

// PaymentMethod implements purchase.Shop.
func (b Buyer) PaymentMethod(ctx context.Context, cartID string) (string, error) {
	var data struct{ Cart *Cart }
	const query = "query($id:String!){cart(cart_id:$id){selected_payment_method{code}}}"
	if err := b.query(ctx, query, map[string]any{"id": cartID}, &data, nil); err != nil {
		return "", err
	}
	if data.Cart == nil {
		return "", fault.Input("The shop does not say how this cart is to be paid, so the order was not sent.")
	}
	return oneLine(data.Cart.Payment.Code), nil
}

// Rates implements purchase.Shop.
func (b Buyer) Rates(ctx context.Context) (rate.Quote, error) {
	var data struct {
		Currency struct {
			Base  string `json:"base_currency_code"`
			Rates []struct {
				Currency string `json:"currency_to"`
				Rate     float64
			} `json:"exchange_rates"`
		}
	}
	err := b.query(ctx, "{currency{base_currency_code exchange_rates{currency_to rate}}}", nil, &data, nil)
	quote := rate.Quote{Base: data.Currency.Base, Rates: map[string]float64{}}
	for _, r := range data.Currency.Rates {
		if _, unknown := money.Currency(r.Currency); unknown == nil && r.Rate > 0 {
			quote.Rates[r.Currency] = r.Rate
		}
	}
	return quote, err
}
