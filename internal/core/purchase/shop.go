package purchase

import (
	"context"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/rate"
	"rolebook/internal/lib/money"
)

// Shop is the shop as one buyer sees it, with their own token, in the store and currency of their request.
// A refusal is a fault in the shop's own words.
type Shop interface {
	Tracer
	// For returns the shop in the store and the currency that a cart was read in.
	For(c cart.Cart) Shop
	// CurrentCart returns the id of the buyer's cart.
	CurrentCart(ctx context.Context) (string, error)
	// ReadCart fails with the code CartNotFound if the buyer has no such cart, or has ordered it.
	ReadCart(ctx context.Context, id string) (cart.Cart, error)
	// PaymentMethod reads only the method of a cart. It is "" if none is chosen.
	PaymentMethod(ctx context.Context, cartID string) (string, error)
	Rates(ctx context.Context) (rate.Quote, error)
	// Empty takes the lines that were read out of a cart.
	Empty(ctx context.Context, c cart.Cart) error
	// AddLines adds the lines of another cart, and lists those that cannot be added.
	AddLines(ctx context.Context, cartID string, like cart.Cart) ([]LineError, error)
	// Prepare gives a cart the addresses, shipping, coupon and offline payment method of another.
	Prepare(ctx context.Context, cartID string, like cart.Cart) error
	// PlaceOrder has the results of an Attempt's Send.
	PlaceOrder(ctx context.Context, cartID string) (Receipt, error)
	// Timeout is the longest that one call takes.
	Timeout() time.Duration
}

// LineError is the reason why a line was not added to a cart.
type LineError struct{ Code, Message string }

// Receipt is what an engine says of an order that it has made. It leaves empty what the engine did not say.
type Receipt struct {
	ID, Number string
	// Status is a code, such as "processing".
	Status string
	// Currency is "" if the total could not be read.
	Currency string
	Total    money.Amount
	// Lines have only SKUs, names and quantities.
	Lines []cart.Line
}

func (r Receipt) isComplete() bool { return r.ID != "" && r.Currency != "" }

// theShop is who the history names for what Rolebook learns from the shop.
var theShop = authn.Operator("The shop")

// refreshRates stores the shop's exchange rates now and then.
// Without them the last ones count, so a failure stops no order.
func (s *Service) refreshRates(ctx context.Context, shop Shop, currency string) {
	if s.rateReadings.Spent(currency) {
		return
	}
	quote, err := shop.Rates(ctx)
	if err == nil {
		err = s.rates.Set(ctx, theShop, quote)
	}
	if err != nil {
		s.log.Warn("the shop's exchange rates are not read", "error", err)
		return
	}
	s.rateReadings.Take(currency)
}
