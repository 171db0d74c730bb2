package model

import (
	"cmp"
	"encoding/base64"
	"fmt"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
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
		Total: &OrderTotal{GrandTotal: NewMoney(s.OrderTotal, s.Currency)},
	}
}

func (o *PurchaseOrder) Quote() *Cart {
	s := o.Stored
	return NewCart("purchase-order-"+s.Number(), purchase.Cart{Currency: s.Currency, Total: s.Total, Address: s.ShipTo, Content: s.Content})
}

// NewCart shows a copy of a cart.
func NewCart(id string, c purchase.Cart) *Cart {
	cart := &Cart{ID: id, Prices: &CartPrices{GrandTotal: NewMoney(c.Total, c.Currency)}}
	for i, l := range c.Lines {
		item := &SimpleCartItem{
			// A client must not cache it as a line of another cart.
			UID: base64.StdEncoding.EncodeToString(fmt.Append(nil, id, "/", i)), Product: &SimpleProduct{Name: &l.Name, Sku: &l.SKU},
			Quantity: l.Quantity, Prices: &CartItemPrices{RowTotalIncludingTax: NewMoney(l.Total, c.Currency)},
		}
		for _, option := range l.Options {
			values := []*SelectedCustomizableOptionValue{{Label: option.Value, Value: option.Value}}
			item.CustomizableOptions = append(item.CustomizableOptions, &SelectedCustomizableOption{Label: option.Label, Values: values})
		}
		cart.Items, cart.TotalQuantity = append(cart.Items, item), cart.TotalQuantity+l.Quantity
	}
	if c.PaymentMethod != "" {
		cart.SelectedPaymentMethod = &SelectedPaymentMethod{Code: c.PaymentMethod}
	}
	if a := c.Address; a != nil {
		cart.ShippingAddresses = []*ShippingCartAddress{{
			Firstname: a.Firstname, Lastname: a.Lastname, Company: OrNull(a.Company), Street: Strings(a.Street), City: a.City,
			Region: &CartAddressRegion{Label: OrNull(a.Region)}, Postcode: OrNull(a.Postcode), Country: &CartAddressCountry{Code: a.Country},
			Telephone:              OrNull(a.Telephone),
			SelectedShippingMethod: &SelectedShippingMethod{MethodTitle: c.ShippingMethod, PriceInclTax: NewMoney(c.Shipping, c.Currency)},
		}}
	}
	return cart
}

// NewMoney shows an amount.
func NewMoney(amount money.Amount, currency string) *Money {
	return &Money{Value: new(amount.Float()), Currency: new(CurrencyEnum(currency))}
}

// NewCondition shows a rule's condition.
func NewCondition(c core.Condition) PurchaseOrderApprovalRuleConditionInterface {
	attribute, operator := PurchaseOrderApprovalRuleType(c.Attribute), PurchaseOrderApprovalRuleConditionOperator(c.Operator)
	if c.Currency == "" {
		return &PurchaseOrderApprovalRuleConditionQuantity{Attribute: &attribute, Operator: &operator, Quantity: &c.Quantity}
	}
	return &PurchaseOrderApprovalRuleConditionAmount{Attribute: &attribute, Operator: &operator, Amount: NewMoney(c.Amount, c.Currency)}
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
