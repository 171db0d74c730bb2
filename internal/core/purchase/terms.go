package purchase

import (
	"cmp"

	"rolebook/internal/core/address"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/credit"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// A company's terms say how its orders may be paid and delivered. They bind the administrator too.

// checkTerms refuses a cart by its payment method, shipping method, address or the company's credit.
// It returns what the cart would be charged.
func checkTerms(tx *store.Tx, buyer *authz.Access, r request) (store.Charge, error) {
	terms, total := buyer.Company.Terms, *cmp.Or(r.finalTotal, &r.Total)
	shipping := cmp.Or(r.ShippingCode, r.ShippingMethod)
	needsPayment := total > 0 && (r.PaymentMethod != "" || !r.startsPayment)
	isVirtual := r.IsVirtual && shipping == "" && r.ShipTo == nil
	needsShipping := !isVirtual && (shipping != "" || !r.IsPickup())
	switch {
	case needsPayment && r.PaymentMethod == "" && buyer.Company.HasCreditLimit:
		return store.Charge{}, fault.New(fault.Conflict, fault.MethodNotAllowed,
			"Your company has a credit limit, so an order must name its payment method.")
	case needsPayment && !terms.AllowsPayment(r.PaymentMethod):
		return store.Charge{}, errMethod("payment", r.PaymentMethod)
	case needsShipping && !terms.AllowsShipping(r.Carrier(), shipping):
		return store.Charge{}, errMethod("shipping", cmp.Or(r.ShippingMethod, shipping))
	}
	if terms.OnlyToAddressBook && !isVirtual && !r.IsPickup() {
		listed, err := address.IsInBook(tx, buyer.Company.ID, cmp.Or(r.ShipTo, &cart.Address{}))
		if err != nil {
			return store.Charge{}, err
		}
		if !listed {
			return store.Charge{}, fault.New(fault.Conflict, fault.AddressNotAllowed,
				"Your company takes deliveries only at the addresses in its address book. Choose one of those.")
		}
	}
	if !r.OnAccount {
		return store.Charge{}, nil
	}
	return credit.Admit(tx, buyer, total, r.Currency)
}

func errMethod(kind, code string) error {
	if code == "" {
		return fault.New(fault.Conflict, fault.MethodNotAllowed,
			"Your company may use only some %s methods, and this order names none.", kind)
	}
	return fault.New(fault.Conflict, fault.MethodNotAllowed,
		"Your company may not use the %s method %q. Choose another.", kind, code)
}

// updateCharge makes the order's charge what the order costs in a new status. It returns
// the entry that brings the ledger in step, whose Amount is 0 if nothing has changed.
func (o *Order) updateCharge(tx *store.Tx, status string) (credit.Entry, error) {
	before, wasPlaced := o.Charged, o.Status == Placed
	if o.isUsable() && (status == InProgress || status == Placed) {
		o.Charge = o.admitted
	}
	switch {
	case o.ChargeRate == 0, status == InProgress:
	case status != Placed:
		o.Charged = 0
	case o.NeedsTrace: // The shop has not said what the order cost.
	default:
		cost, known, err := convert(tx, amounts{o.OrderCurrency: o.OrderTotal}, o.Currency)
		if err != nil {
			return credit.Entry{}, err
		}
		if exact := cost.Times(o.ChargeRate); known && exact != o.Charged {
			if o.Charged, err = credit.Round(tx, o.CompanyID, exact); err != nil {
				return credit.Entry{}, err
			}
		}
	}
	e := credit.Entry{
		Type:     credit.Revert,
		Amount:   before - o.Charged,
		Currency: o.Currency,
		Charge:   o.Charge,
		OrderID:  o.ID,
	}
	switch {
	case e.Amount < 0 && !wasPlaced:
		e.Type, e.BuyerID = credit.Purchase, o.BuyerID
	case e.Amount < 0:
		e.Type = credit.Purchase
	case wasPlaced && o.OrderStatus != canceledStatus && status != Failed:
		e.Type = credit.Refund
	}
	return e, nil
}

// postCharge names the buyer for their own purchase, and the shop for every later change.
func (o *Order) postCharge(tx *store.Tx, e credit.Entry) error {
	if e.Amount == 0 {
		return nil
	}
	var actor event.Actor = theShop
	if e.BuyerID != 0 && o.admittedBy != nil {
		actor = o.admittedBy
	}
	e.Reference = o.Number()
	return credit.Post(tx, actor, o.CompanyID, e)
}
