package magento

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"rolebook/internal/lib/money"
)

// Money is an amount as the shop writes it.
type Money struct {
	Value    money.Amount
	Currency string
}

// Cart is what a checkout is judged by, and all that it takes to fill a cart again.
type Cart struct {
	ID     string
	Prices struct {
		GrandTotal Money `json:"grand_total"`
	}
	Payment struct {
		Code   string
		Number string `json:"purchase_order_number"`
	} `json:"selected_payment_method"`
	Coupons   []struct{ Code string } `json:"applied_coupons"`
	Billing   *Address                `json:"billing_address"`
	Addresses []struct {
		Address
		Method struct {
			Carrier string `json:"carrier_code"`
			Code    string `json:"method_code"`
			Title   string `json:"method_title"`
			Price   Money  `json:"price_incl_tax"`
		} `json:"selected_shipping_method"`
	} `json:"shipping_addresses"`
	Items []Item
}

// Address is where a cart is to go.
type Address struct {
	Firstname, Lastname, Company, City, Postcode, Telephone string
	Street                                                  []string
	Region, Country                                         struct{ Code string }
}

// Item is a line of a cart. Its SKU is the parent product's, so only its options tell variants apart.
type Item struct {
	UID      string
	Quantity float64
	Product  struct{ SKU, Name string }
	Prices   struct {
		Total Money `json:"row_total_including_tax"`
	}
	Variants []struct{ UID, Label, Value string }
	Links    []struct{ UID, Label string }
	Parts    []Option
	Options  []Option
}

// Option is a choice with several values. A value has a label if it was chosen from a list, and otherwise is what was typed.
type Option struct {
	Label  string
	Values []struct {
		UID, Label, Value string
		Quantity          float64
	}
}

// Order is one that a customer has placed.
type Order struct {
	ID, Number, Status string
	Total              struct {
		GrandTotal Money `json:"grand_total"`
	}
}

const (
	optionFields = "options:customizable_options{label values{uid:customizable_option_value_uid label value}}"
	// latestOrders looks at every store, so that it does not matter which one a later request names.
	latestOrders  = "customer{orders(pageSize:5,scope:GLOBAL,sort:{sort_field:CREATED_AT,sort_direction:DESC}){items{id number status total{grand_total{value}}}}}"
	addressFields = "firstname lastname company street city postcode telephone region{code} country{code}"
	cartFields    = "id prices{grand_total{value currency}} selected_payment_method{code purchase_order_number} applied_coupons{code} " +
		"billing_address{" + addressFields + "} " +
		"shipping_addresses{" + addressFields + " selected_shipping_method{carrier_code method_code method_title price_incl_tax{value}}} " +
		"items{uid quantity product{sku name} prices{row_total_including_tax{value}} %s}"
)

// itemFields has the options of each type of item. A shop lacks the types whose modules are off.
var itemFields = [][2]string{
	{"SimpleCartItem", optionFields},
	{"VirtualCartItem", optionFields},
	{"DownloadableCartItem", optionFields + " links{uid label:title}"},
	{"ConfigurableCartItem", optionFields + " variants:configurable_options{uid:configurable_product_option_value_uid label:option_label value:value_label}"},
	{"BundleCartItem", optionFields + " parts:bundle_options{label values{uid label quantity}}"},
}

// UseTypes fits ReadCart to a shop that has only these types. Until then, it takes the shop to have all.
func (s *Shop) UseTypes(hasType func(string) bool) {
	var fragments strings.Builder
	for _, f := range itemFields {
		if hasType(f[0]) {
			fmt.Fprintf(&fragments, "...on %s{%s}", f[0], f[1])
		}
	}
	s.cartFields.Store(new(fmt.Sprintf(cartFields, &fragments)))
}

// Purchases is a customer's cart, if it was asked for, and their latest orders, newest first.
type Purchases struct {
	Cart     Cart
	Customer struct{ Orders struct{ Items []Order } }
}

// ReadCart reads one of the caller's carts, or for "" their current one, and their latest orders. An error of the shop's is a *gqlerror.Error.
func (s *Shop) ReadCart(ctx context.Context, caller Caller, id string) (*Purchases, error) {
	rest := "{" + *s.cartFields.Load() + "} " + latestOrders + "}"
	if id == "" {
		return s.readPurchases(ctx, Call{Query: "{cart:customerCart" + rest, Caller: caller})
	}
	return s.readPurchases(ctx, Call{Query: "query($id:String!){cart(cart_id:$id)" + rest, Variables: map[string]any{"id": id}, Caller: caller})
}

// LatestOrders is ReadCart without a cart.
func (s *Shop) LatestOrders(ctx context.Context, caller Caller) (*Purchases, error) {
	return s.readPurchases(ctx, Call{Query: "{" + latestOrders + "}", Caller: caller})
}

func (s *Shop) readPurchases(ctx context.Context, c Call) (*Purchases, error) {
	c.Caller, c.Whole = c.Caller.WithoutCaptcha(), true
	reply, err := s.Ask(ctx, c)
	if err != nil {
		return nil, err
	} else if len(reply.Errors) > 0 {
		return nil, reply.Errors[0]
	}
	var p Purchases
	if err := json.Unmarshal(reply.Data, &p); err != nil {
		return nil, unavailable(err, "The shop has described your cart or orders in a way that cannot be read.")
	}
	return &p, nil
}

// WithoutCaptcha is the caller for a call of Rolebook's own. The answer to a reCAPTCHA can be used once, and the order needs it.
func (c Caller) WithoutCaptcha() Caller {
	c.Header = c.Header.Clone()
	c.Header.Del("X-ReCaptcha")
	return c
}
