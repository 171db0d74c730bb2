package shop

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Password is every customer's, unless they have signed up with another.
const Password = "Shop-pass-123"

// Data is what a shop holds. It is not safe for concurrent use.
type Data struct {
	customers []*customer
	carts     map[string]*cart
	// Orders are oldest first.
	Orders []*Order
	// numbers counts the orders of each store view.
	numbers map[string]int
	// Bolts have this Price in USD. Unless its buyer has said otherwise, they have this Engraving and go to this City.
	Price, Shipping, TaxPercent float64
	Engraving, City             string
	// RoundingError is added to every total.
	RoundingError float64
	// OutOfStock refuses every item and every order.
	OutOfStock bool
	// EndsCarts makes an order end its cart, as a real shop does unless calls overlap. Without it, only the gateway can stop a second order.
	EndsCarts bool
	// ListLags makes new orders Unlisted, and HidesTotals fails the total of every order.
	ListLags, HidesTotals bool
	// FailsAfterOrdering answers with an error, although the order is stored.
	FailsAfterOrdering bool
	// Untidy leaves orders without a status, and shipping methods without a title.
	Untidy bool
	// CouponCaptcha puts coupons behind a reCAPTCHA.
	CouponCaptcha bool
}

type customer struct {
	id                                      int
	email, password, firstname, store, cart string
	// Tokens are numbered, and those up to revoked have ended.
	issued, revoked int
}

// AddCustomer returns the id of a new customer of a store. The ids overlap Rolebook's, and mean other people.
func (d *Data) AddCustomer(email, store string) int {
	d.customers = append(d.customers, &customer{id: len(d.customers) + 1, email: email, password: Password, firstname: "Shopper", store: store})
	return len(d.customers)
}

// SetEmail gives a customer another address.
func (d *Data) SetEmail(id int, email string) { d.customers[id-1].email = email }

// Token signs a customer in.
func (d *Data) Token(id int) string {
	c := d.customers[id-1]
	c.issued++
	now := time.Now()
	token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"uid": id, "utypid": 3, "n": c.issued, "iat": now.Unix(), "exp": now.Add(time.Hour).Unix()}).SignedString(key)
	return token
}

var key = []byte("the stand-in shop's key")

func (d *Data) holder(token, store string) *customer {
	var claims struct {
		jwt.RegisteredClaims
		UID, N int
	}
	if _, err := jwt.ParseWithClaims(token, &claims, func(*jwt.Token) (any, error) { return key, nil }); err != nil || claims.UID > len(d.customers) {
		return nil
	}
	if c := d.customers[claims.UID-1]; claims.N > c.revoked && c.store == websiteOf(store) {
		return c
	}
	return nil
}

// websiteOf says whose customers a store view has. The view "eu" sells in EUR to those of "default".
func websiteOf(view string) string {
	if view == "eu" {
		return "default"
	}
	return view
}

func refusal(category, message string) error {
	return &gqlerror.Error{Message: message, Extensions: map[string]any{"category": category}}
}

var (
	errNotSignedIn = refusal("graphql-authorization", "The current customer isn't authorized.")
	errInternal    = refusal("internal", "Internal server error")
)

// at follows a path into arguments, and takes the first item of each list on the way.
func at(value any, path ...string) any {
	for _, name := range path {
		if list, ok := value.([]any); ok && len(list) > 0 {
			value = list[0]
		}
		object, ok := value.(map[string]any)
		if !ok {
			object, _ = value.(Object)
		}
		value = object[name]
	}
	return value
}

func text(args any, path ...string) string { return fmt.Sprint(cmp.Or(at(args, path...), any(""))) }

// Root returns the root fields for the holder of a token. Each Customer that is the holder also gets the extra fields.
func (d *Data) Root(token, store string, extra Object) Object {
	return d.visit(token, store, "", extra).root()
}

func (d *Data) visit(token, view, currency string, extra Object) *visit {
	if currency == "" {
		currency = map[bool]string{true: "EUR", false: "USD"}[view == "eu"]
	}
	return &visit{Data: d, me: d.holder(token, view), store: websiteOf(view), view: view, currency: currency, extra: extra}
}

type visit struct {
	*Data
	me                    *customer
	store, view, currency string
	extra                 Object
}

func (v *visit) root() Object {
	bolt := Object{"__typename": "SimpleProduct", "sku": "bolt", "name": "Bolt <M8>", "cost": 0.5, "weight": 2}
	kit := Object{"__typename": "BundleProduct", "sku": "kit", "cost": 4, "parts": []any{bolt, bolt}}
	root := Object{
		"storeConfig": Object{"__typename": "StoreConfig", "store_code": v.view, "is_guest_checkout_enabled": true},
		"broken":      Resolver(func(map[string]any) (any, error) { return nil, errInternal }),
		"currency": Object{"__typename": "Currency", "base_currency_code": "USD", "exchange_rates": []any{
			Object{"__typename": "ExchangeRate", "currency_to": "EUR", "rate": 0.8}, Object{"__typename": "ExchangeRate", "currency_to": "USD", "rate": 1},
		}},
		"country": Object{"__typename": "Country", "available_regions": []any{
			Object{"__typename": "Region", "id": 57, "code": "TX", "name": "Texas"},
		}},
		"products": Resolver(func(args map[string]any) (any, error) {
			size, _ := strconv.Atoi(text(args, "pageSize"))
			return Object{"__typename": "Products", "items": []any{bolt, nil, kit}, "page_info": Object{"__typename": "SearchResultPageInfo", "page_size": size}}, nil
		}),
		"customerOrders": v.signedIn(v.orders),
		"requestReturn":  true,
	}
	maps.Copy(root, v.accountFields())
	maps.Copy(root, v.cartFields())
	return root
}

func (v *visit) signedIn(resolve func(map[string]any) any) Resolver {
	return func(args map[string]any) (any, error) {
		if v.me == nil {
			return nil, errNotSignedIn
		}
		return resolve(args), nil
	}
}

func (v *visit) customer(c *customer) Object {
	o := Object{
		"__typename": "Customer", "email": c.email, "firstname": c.firstname, "lastname": "Shop", "wishlists": []any{},
		"orders":    Resolver(func(args map[string]any) (any, error) { return v.orders(args), nil }),
		"addresses": []any{Object{"__typename": "CustomerAddress", "city": "Leeds"}},
	}
	if c == v.me {
		maps.Copy(o, v.extra)
	}
	return o
}

func (v *visit) accountFields() Object {
	output := func(c *customer) Object { return Object{"__typename": "CustomerOutput", "customer": v.customer(c)} }
	find := func(email string) int {
		return slices.IndexFunc(v.customers, func(c *customer) bool { return c.email == email && c.store == v.store })
	}
	return Object{
		"customer": v.signedIn(func(map[string]any) any { return v.customer(v.me) }),
		"generateCustomerToken": Resolver(func(args map[string]any) (any, error) {
			i := find(text(args, "email"))
			if i < 0 || v.customers[i].password != text(args, "password") {
				return nil, refusal("graphql-authentication", "The account sign-in was incorrect.")
			}
			return Object{"__typename": "CustomerToken", "token": v.Token(i + 1)}, nil
		}),
		"revokeCustomerToken": v.signedIn(func(map[string]any) any {
			v.me.revoked = v.me.issued
			return Object{"__typename": "RevokeCustomerTokenOutput", "result": true}
		}),
		"createCustomerV2": Resolver(func(args map[string]any) (any, error) {
			if find(text(args, "input", "email")) >= 0 {
				return nil, refusal("graphql-input", "That email has an account.")
			}
			id := v.AddCustomer(text(args, "input", "email"), v.store)
			c := v.customers[id-1]
			c.password, c.firstname = text(args, "input", "password"), text(args, "input", "firstname")
			return output(c), nil
		}),
		"updateCustomerV2": v.signedIn(func(args map[string]any) any {
			v.me.firstname = text(args, "input", "firstname")
			return output(v.me)
		}),
	}
}
