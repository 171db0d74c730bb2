package magento

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/core/cart"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
)

// Money is an amount as the shop writes it. Value is nil if the shop gave none.
type Money struct {
	Value    *money.Amount
	Currency string
}

// amount is never below zero, although the shop's rounding can make a total of -0.01.
func (m Money) amount() money.Amount {
	if m.Value == nil {
		return 0
	}
	return max(*m.Value, 0)
}

// Cart is what a checkout is judged by, and all that it takes to fill a cart again.
// Its JSON is stored with a purchase order, so a field cannot be renamed.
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
	Addresses []ShippingAddress       `json:"shipping_addresses"`
	Items     []Item
	IsVirtual bool `json:"is_virtual,omitempty"`

	// Store is the code of the store view that the cart was read in.
	Store string `json:",omitempty"`
	// LastOrder is the id of the buyer's latest order when the cart was read:
	// 0 if they had none, and nil if it is not known.
	LastOrder *int64 `json:",omitempty"`
}

// Address is where an order or its invoice is to go.
type Address struct {
	Firstname, Lastname, Company, City, Postcode, Telephone string
	Street                                                  []string
	Country                                                 struct{ Code string }
	Region                                                  struct {
		Code  string
		Label string `json:",omitempty"`
		ID    int    `json:"region_id,omitempty"`
	}
	Middlename, Prefix, Suffix, Fax string `json:",omitempty"`
	VatID                           string `json:"vat_id,omitempty"`
}

// ShippingAddress is an address with how the goods get there.
type ShippingAddress struct {
	Address
	PickupLocation string `json:"pickup_location_code,omitempty"`
	Notes          string `json:"customer_notes,omitempty"`
	Method         struct {
		Carrier string `json:"carrier_code"`
		Code    string `json:"method_code"`
		Price   Money  `json:"price_incl_tax"`
	} `json:"selected_shipping_method"`
	// Titled is the method once more. A method may have no title, and the shop then fails all that was asked with it.
	Titled struct {
		Title string `json:"method_title"`
	}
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

// Option is a choice with several values.
// A value has a label if it was chosen from a list, and otherwise is what was typed.
type Option struct {
	Label  string
	Type   string `json:",omitempty"`
	Values []struct {
		UID, Label, Value string
		Quantity          float64
	}
}

// queries holds the operations whose fields depend on the shop's version and modules.
type queries struct{ readCart, placeOrder string }

const optionFields = "options:customizable_options{label type values{uid:customizable_option_value_uid label value}}"

// itemFields has the options of each type of item.
var itemFields = [][2]string{
	{"SimpleCartItem", optionFields},
	{"VirtualCartItem", optionFields},
	{"DownloadableCartItem", optionFields + " links{uid label:title}"},
	{"ConfigurableCartItem", optionFields +
		" variants:configurable_options{uid:configurable_product_option_value_uid label:option_label value:value_label}"},
	{"BundleCartItem", optionFields + " parts:bundle_options{label values{uid label quantity}}"},
}

// latestOrders looks at every store, so that it does not matter which one a later request names.
const latestOrders = "customer{orders(pageSize:%d,scope:GLOBAL,sort:{sort_field:CREATED_AT,sort_direction:DESC}){items{%s}}}"

// UseSchema fits Rolebook's own operations to what a shop has. For nil, it takes the shop to have all that 2.4.7 has.
func (s *Shop) UseSchema(schema *ast.Schema) {
	// existing joins those selections whose field the type has.
	existing := func(typeName string, selections ...string) string {
		return strings.Join(slices.DeleteFunc(selections, func(selection string) bool {
			field, _, _ := strings.Cut(selection, "{")
			return schema != nil && (schema.Types[typeName] == nil || schema.Types[typeName].Fields.ForName(field) == nil)
		}), " ")
	}
	var fragments strings.Builder
	for _, f := range itemFields {
		if schema == nil || schema.Types[f[0]] != nil {
			fmt.Fprintf(&fragments, "...on %s{%s}", f[0], f[1])
		}
	}
	address := "firstname lastname company street city postcode telephone country{code} " +
		"region{code " + existing("CartAddressRegion", "label", "region_id") + "} " +
		existing("ShippingCartAddress", "middlename", "prefix", "suffix", "fax", "vat_id")
	readCart := "query($id:String!){cart(cart_id:$id){" +
		"id prices{grand_total{value currency}} selected_payment_method{code purchase_order_number} applied_coupons{code} " +
		existing("Cart", "is_virtual") + " billing_address{" + address + "} " +
		"shipping_addresses{" + address + " " + existing("ShippingCartAddress", "pickup_location_code", "customer_notes") +
		" selected_shipping_method{carrier_code method_code price_incl_tax{value}} titled:selected_shipping_method{method_title}} " +
		"items{uid quantity product{sku name} prices{row_total_including_tax{value}} " + fragments.String() + "}} " +
		"storeConfig{store_code} " + fmt.Sprintf(latestOrders, 5, "id") + "}"
	placeOrder := "mutation($id:String!){placeOrder(input:{cart_id:$id}){" +
		existing("PlaceOrderOutput", "order{order_number}", "orderV2{"+receiptFields+"}", "errors{message}") + "}}"
	s.queries.Store(&queries{readCart, placeOrder})
}

// ReadCart implements purchase.Shop. It requires only what a rule needs.
func (b Buyer) ReadCart(ctx context.Context, id string) (cart.Cart, error) {
	var data struct {
		Cart        *Cart
		StoreConfig struct {
			Code string `json:"store_code"`
		}
		Customer orderList
	}
	isUnneeded := func(e *gqlerror.Error) bool {
		return rootOf(e) == "customer" || rootOf(e) == "storeConfig" ||
			slices.Contains(e.Path, ast.PathElement(ast.PathName("titled")))
	}
	if err := b.query(ctx, b.shop.queries.Load().readCart, map[string]any{"id": id}, &data, isUnneeded); err != nil {
		return cart.Cart{}, err
	}
	if data.Cart == nil || data.Cart.Prices.GrandTotal.Value == nil {
		return cart.Cart{}, fault.Input("The shop does not say what this cart costs.")
	}
	data.Cart.Store, data.Cart.LastOrder = data.StoreConfig.Code, data.Customer.lastID()
	data.Cart.Payment.Number = cmp.Or(b.paymentNumber, data.Cart.Payment.Number)
	return data.Cart.describe(), nil
}

// copyOf returns the shop's own description of a cart.
// Of another engine's, only the SKUs and quantities mean anything here.
func copyOf(c cart.Cart) (shops Cart) {
	if c.AtShop != nil && json.Unmarshal([]byte(c.AtShop.Copy), &shops) == nil {
		return shops
	}
	for _, line := range c.Lines {
		if line.SKU != "" {
			item := Item{Quantity: line.Quantity}
			item.Product.SKU = line.SKU
			shops.Items = append(shops.Items, item)
		}
	}
	return shops
}
