package model

import (
	"cmp"
	"encoding/base64"
	"fmt"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// People finds the members that one reply names. It returns nil for someone who is none.
type People func(id int64) (*Customer, error)

// PurchaseOrder is an order as one caller sees it.
type PurchaseOrder struct {
	Stored *purchase.Order
	People People
	// Answers loads the approvals of all the orders in the same list, when it is first called.
	Answers func() (map[int64]map[int64]purchase.Answer, error)
}

func (o *PurchaseOrder) UID() string { return uid.Encode(o.Stored.ID) }

func (o *PurchaseOrder) Number() string { return o.Stored.Number() }

func (o *PurchaseOrder) Status() PurchaseOrderStatus {
	return PurchaseOrderStatus(o.Stored.ShownStatus())
}

func (o *PurchaseOrder) CreatedAt() string { return text.Time(o.Stored.CreatedAt) }

func (o *PurchaseOrder) UpdatedAt() string { return text.Time(o.Stored.UpdatedAt) }

func (o *PurchaseOrder) CreatedBy() (*Customer, error) { return o.People(o.Stored.BuyerID) }

func (o *PurchaseOrder) AvailableActions() []*PurchaseOrderAction {
	actions := make([]*PurchaseOrderAction, len(o.Stored.Actions))
	for i, action := range o.Stored.Actions {
		actions[i] = new(PurchaseOrderAction(action))
	}
	return actions
}

func (o *PurchaseOrder) Order() *CustomerOrder {
	s := o.Stored
	if s.PlacedAt == 0 {
		return nil
	}
	return &CustomerOrder{
		ID: cmp.Or(s.OrderID, s.OrderNumber), Number: s.OrderNumber, OrderDate: text.Time(s.PlacedAt), Status: s.OrderStatus,
		Total: &OrderTotal{GrandTotal: NewMoney(s.OrderTotal, s.OrderCurrency)},
	}
}

func (o *PurchaseOrder) Quote() *Cart { return NewCart("purchase-order-"+o.Number(), o.Stored.Cart) }

func (o *PurchaseOrder) OnAccount() bool { return o.Stored.Cart.OnAccount }

func (o *PurchaseOrder) PickupLocation() *string { return OrNull(o.Stored.Cart.PickupLocation) }

// NewCart shows a copy of a cart.
func NewCart(id string, c cart.Cart) *Cart {
	shown := &Cart{
		ID:             id,
		Prices:         &CartPrices{GrandTotal: NewMoney(c.Total, c.Currency)},
		BillingAddress: newAddress(c.BillTo),
	}
	for i, l := range c.Lines {
		item := &SimpleCartItem{
			// A client must not cache it as a line of another cart.
			UID:      base64.StdEncoding.EncodeToString(fmt.Append(nil, id, "/", i)),
			Product:  &SimpleProduct{Name: &l.Name, Sku: &l.SKU},
			Quantity: l.Quantity,
			Prices:   &CartItemPrices{RowTotalIncludingTax: NewMoney(l.Total, c.Currency)},
		}
		for _, option := range l.Options {
			values := []*SelectedCustomizableOptionValue{{Label: option.Value, Value: option.Value}}
			item.CustomizableOptions = append(
				item.CustomizableOptions, &SelectedCustomizableOption{Label: option.Label, Values: values},
			)
		}
		shown.Items, shown.TotalQuantity = append(shown.Items, item), shown.TotalQuantity+l.Quantity
	}
	if c.PaymentMethod != "" {
		shown.SelectedPaymentMethod = &SelectedPaymentMethod{Code: c.PaymentMethod}
	}
	// Magento's schema has shipping only inside an address.
	if c.ShipTo != nil || c.Shipping > 0 || c.ShippingMethod != "" {
		a := newAddress(cmp.Or(c.ShipTo, &cart.Address{}))
		shown.ShippingAddresses = []*ShippingCartAddress{
			{
				Firstname: a.Firstname,
				Lastname:  a.Lastname,
				Company:   a.Company,
				Street:    a.Street,
				City:      a.City,
				Region:    a.Region,
				Postcode:  a.Postcode,
				Country:   a.Country,
				Telephone: a.Telephone,
				SelectedShippingMethod: &SelectedShippingMethod{
					MethodTitle:  c.ShippingMethod,
					PriceInclTax: NewMoney(c.Shipping, c.Currency),
				},
			},
		}
	}
	return shown
}

func newAddress(a *cart.Address) *BillingCartAddress {
	if a == nil {
		return nil
	}
	return &BillingCartAddress{
		Firstname: a.Firstname, Lastname: a.Lastname, Company: OrNull(a.Company), Street: Strings(a.Street), City: a.City,
		Region: &CartAddressRegion{Label: OrNull(a.Region)}, Postcode: OrNull(a.Postcode),
		Country: &CartAddressCountry{Code: a.Country}, Telephone: OrNull(a.Telephone),
	}
}

// NewMoney shows an amount. It has no currency while the shop has not said what an unreadable cart cost.
func NewMoney(amount money.Amount, currency string) *Money {
	if currency == "" {
		return &Money{}
	}
	return &Money{Value: new(amount.Float()), Currency: new(CurrencyEnum(currency))}
}

// NewCondition shows a rule's condition.
func NewCondition(c core.Condition) PurchaseOrderApprovalRuleConditionInterface {
	if c.Attribute == "" {
		return nil
	}
	attribute, operator := PurchaseOrderApprovalRuleType(c.Attribute), PurchaseOrderApprovalRuleConditionOperator(c.Operator)
	if c.Currency == "" {
		return &PurchaseOrderApprovalRuleConditionQuantity{Attribute: &attribute, Operator: &operator, Quantity: &c.Quantity}
	}
	return &PurchaseOrderApprovalRuleConditionAmount{
		Attribute: &attribute,
		Operator:  &operator,
		Amount:    NewMoney(c.Amount, c.Currency),
	}
}

// NewApprovers shows the roles that a rule names. More than their ids and names needs roles_view.
func NewApprovers(viewer *authz.Access, ids []int64) []*CompanyRole {
	roles := make([]*CompanyRole, len(ids))
	for i, id := range ids {
		roles[i] = NewRole(purchase.Approver(viewer.Company, id))
		roles[i].refusal = viewer.Require(acl.RolesView)
	}
	return roles
}
