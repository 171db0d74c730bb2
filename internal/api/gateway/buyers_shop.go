package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/magento"
)

// buyersShop implements purchase.Shop.
type buyersShop struct {
	shop   *magento.Shop
	rules  plan.Rules
	caller magento.Caller
}

// ShopFor returns the shop as the caller of a request sees it, on either port.
func (c Config) ShopFor(r *http.Request) (purchase.Shop, error) {
	if c.Shop == nil {
		return nil, fault.New(fault.Invalid, fault.NoShop, "Rolebook keeps no carts, and knows of no shop. Submit the order with POST /rest/V1/purchase-orders.")
	}
	caller, err := callerOf(r)
	return buyersShop{c.Shop, c.Rules, caller}, err
}

func (b buyersShop) Timeout() time.Duration { return b.shop.Timeout() }

func (b buyersShop) Needs(c purchase.Checkout) []string { return b.rules.ToOrder(c.PaymentMethod) }

func (b buyersShop) ReadCart(ctx context.Context, cart string) (purchase.Checkout, string, error) {
	read, err := b.shop.ReadCart(ctx, b.caller, cart)
	if refusal, ok := errors.AsType[*gqlerror.Error](err); ok {
		err = fault.Input("%s", refusal.Message)
	}
	if err != nil {
		return purchase.Checkout{}, "", err
	}
	return b.checkoutOf(read), read.Cart.ID, nil
}

func (b buyersShop) LatestOrders(ctx context.Context) ([]purchase.Receipt, error) {
	latest, err := b.shop.LatestOrders(ctx, b.caller)
	if err != nil {
		return nil, err
	}
	return receiptsOf(latest), nil
}

func (b buyersShop) Empty(ctx context.Context, cart string, c purchase.Checkout) error {
	return b.shop.RemoveItems(ctx, b.caller, cart, shopsCart(c.Refill, nil).Items)
}

func (b buyersShop) AddLines(ctx context.Context, cart string, o *purchase.Order) (missing []purchase.LineError, err error) {
	refused, err := b.shop.AddItems(ctx, b.caller, cart, shopsCart(o.Refill, o.Lines).Items)
	for _, r := range refused {
		missing = append(missing, purchase.LineError(r))
	}
	return missing, err
}

func (b buyersShop) Prepare(ctx context.Context, cart string, o *purchase.Order) error {
	like := shopsCart(o.Refill, nil)
	if o.PaysOnline {
		like.Payment.Code = ""
	}
	return b.shop.Prepare(ctx, b.caller, cart, like)
}

func (b buyersShop) PlaceOrder(ctx context.Context, cart string) error {
	return b.shop.PlaceOrder(ctx, b.caller, cart)
}

// shopsCart reads what checkoutOf has written. Of another engine's order, only the SKUs and quantities mean anything here.
func shopsCart(refill string, lines []purchase.Line) (cart magento.Cart) {
	if json.Unmarshal([]byte(refill), &cart) == nil {
		return cart
	}
	for _, l := range lines {
		item := magento.Item{Quantity: l.Quantity}
		item.Product.SKU = l.SKU
		cart.Items = append(cart.Items, item)
	}
	return cart
}
