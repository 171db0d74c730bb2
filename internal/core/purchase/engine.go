package purchase

import (
	"context"
	"strings"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// These are for a commerce engine that asks over REST.

// Submit is how an engine asks whether a member, named by id or email, may order a cart. The same request
// again gives the same purchase order, and a cart that the open one does not cover replaces it.
// The caller must be an integration.
func (s *Service) Submit(
	ctx context.Context, caller *authn.Caller, company int64, customer, reference string, c cart.Cart,
) (o *Order, err error) {
	if caller, err = caller.IntegrationIn(company); err != nil {
		return nil, err
	}
	if reference, err = text.Required("reference", reference); err != nil {
		return nil, err
	}
	if err := c.Check(); err != nil {
		return nil, err
	}
	err = s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, _ *authz.Access) error {
		buyerID, err := authz.CustomerID(tx, customer)
		if err != nil {
			return err
		}
		o, err = s.admitForEngine(tx, buyerID, company, request{Cart: c, reference: reference})
		return err
	})
	return o, err
}

// admitForEngine is admit for a buyer who is not the caller.
func (s *Service) admitForEngine(tx *store.Tx, buyerID, company int64, r request) (*Order, error) {
	buyer, err := s.authz.AccessOf(tx, buyerID, company)
	if err != nil {
		return nil, err
	}
	if buyer == nil || !buyer.Membership.Confirmed {
		return nil, authz.Refusal("This customer may not order for the company.").With("reason", authz.NotAMember)
	}
	r.SetPaymentMethod(r.PaymentMethod, s.config.AccountMethods)
	return s.admit(tx, buyer, r)
}

// Use judges a purchase order once more, and uses its approval up for an engine's order.
// The same call again changes nothing. The caller must be an integration.
func (s *Service) Use(
	ctx context.Context, caller *authn.Caller, id int64, number string, total money.Amount,
) (*Order, error) {
	number, err := text.Required("number", number)
	if err != nil {
		return nil, err
	}
	o, err := s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Placed && o.OrderNumber == number && total == o.OrderTotal:
			return nil
		case o.Status == Placed:
			return fault.New(fault.Conflict, fault.NotApplicable,
				"Purchase order %s has been used for the order %q, of %s.", o.Number(), o.OrderNumber, o.OrderTotal)
		case total > o.Total:
			return fault.New(fault.Conflict, fault.NotApplicable,
				"The order costs %s, and purchase order %s is for %s. Submit it again.", total, o.Number(), o.Total)
		}
		judged, err := s.admitForEngine(tx, o.BuyerID, o.CompanyID, request{Cart: o.Cart, orderID: id, finalTotal: &total})
		if err != nil {
			return err
		}
		if *o = *judged; !o.isUsable() {
			return nil // A new request for approval is stored, although the call is refused.
		}
		if err := o.requireFreeNumber(tx, number); err != nil {
			return err
		}
		return o.place(tx, caller, Receipt{Number: number, Currency: o.Currency, Total: total})
	})
	if err == nil && o.Status != Placed {
		return nil, o.notApplicable("ordered")
	}
	return o, err
}

// requireFreeNumber keeps two approvals from covering one order. The number of a cancelled order can be used again.
func (o *Order) requireFreeNumber(tx *store.Tx, number string) error {
	placed := tx.Model(&store.PurchaseOrder{}).Where("company_id = ? AND status = ?", o.CompanyID, Placed)
	return store.Refuse(placed.Where("order_number = ?", number), fault.New(fault.Conflict, fault.NotApplicable,
		"Another purchase order of this company has the order number %q.", number))
}

// SetTotal records what a placed order finally cost, after a refund or an edit. A total of 0 cancels the order.
// The caller must be an integration, and a global one to lower what the shop sold or what the company owes.
func (s *Service) SetTotal(ctx context.Context, caller *authn.Caller, id int64, total money.Amount) (*Order, error) {
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.PlacedAt == 0:
			return o.notApplicable("given a total")
		case o.FromShop && s.config.BackOffice != nil:
			return fault.New(fault.Conflict, fault.NotApplicable,
				"Purchase order %s follows the shop's order. Change the order there.", o.Number())
		case total == o.OrderTotal && (o.Status == Placed || total == 0):
			return nil
		case total == 0:
			return o.setTotal(tx, caller, 0, Canceled)
		case o.Status == Canceled && !o.FromShop: // A shop's stores can give out the same number.
			if err := o.requireFreeNumber(tx, o.OrderNumber); err != nil {
				return err
			}
		}
		return o.setTotal(tx, caller, total, Placed)
	})
}

// Release cancels an open order, or a placed one that the engine has cancelled or refunded, which frees its budget.
// The same call again changes nothing. The caller must be an integration, as for SetTotal.
func (s *Service) Release(ctx context.Context, caller *authn.Caller, id int64) (*Order, error) {
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Canceled:
			return nil
		case o.Status == Placed:
			return o.setTotal(tx, caller, 0, Canceled)
		case o.isOpen(), o.isStuck(tx.Now()) && caller.Global():
			return s.cancelAndTell(tx, caller, o, "", mail.OrderCanceled)
		}
		return o.notApplicable("cancelled")
	})
}

func (o *Order) setTotal(tx *store.Tx, caller *authn.Caller, total money.Amount, status string) error {
	lowers := total < o.OrderTotal || status == Canceled
	if lowers && !caller.Global() && (o.FromShop || o.Cart.OnAccount) {
		return authz.Refusal("A token for one company cannot cancel or lower an order that was placed at the gateway or on account.").
			With("reason", "ALL_COMPANIES_REQUIRED")
	}
	r := Receipt{ID: o.OrderID, Number: o.OrderNumber, Status: o.OrderStatus, Currency: o.OrderCurrency, Total: total}
	switch {
	case status == Canceled:
		r.Status = canceledStatus
	case o.Status == Canceled:
		r.Status = placedStatus
	}
	o.NeedsTrace = false
	return o.amend(tx, caller, r, status)
}

func (s *Service) writeForEngine(
	ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *Order) error,
) (o *Order, err error) {
	if caller, err = s.engineFor(ctx, caller, id); err != nil {
		return nil, err
	}
	err = s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		if o, err = s.loadToChange(tx, access, id); err != nil {
			return err
		}
		return fn(tx, o)
	})
	return o, err
}

func (s *Service) engineFor(ctx context.Context, caller *authn.Caller, id int64) (*authn.Caller, error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	return s.authz.ActingInCompanyOf(ctx, caller, &store.PurchaseOrder{}, id, errNoOrder)
}

// GetForEngine is Get for an integration, in any company that it acts on.
func (s *Service) GetForEngine(ctx context.Context, caller *authn.Caller, id int64) (*Order, error) {
	caller, err := s.engineFor(ctx, caller, id)
	if err != nil {
		return nil, err
	}
	return s.Get(ctx, caller, id)
}

var searchFields = search.Fields{
	"id":           {Column: "id"},
	"company_id":   {Column: "company_id"},
	"customer_id":  {Column: "buyer_id"},
	"reference":    {Column: "reference", Key: strings.TrimSpace},
	"order_number": {Column: "order_number", Key: strings.TrimSpace},
	"status":       {Column: "status", Key: strings.ToUpper},
	"currency":     {Column: "currency", Key: strings.ToUpper},
	"created_at":   {Column: "created_at", Time: true},
	"updated_at":   {Column: "updated_at", Time: true},
}

// Search finds purchase orders among the companies that the caller acts on. The caller must be an integration.
func (s *Service) Search(
	ctx context.Context, caller *authn.Caller, c search.Criteria,
) (results search.Results[*Order], err error) {
	if err := caller.RequireIntegration(); err != nil {
		return results, err
	}
	c.BatchSize = 50 // An order can have a megabyte.
	return authz.Search(ctx, s.authz, caller, acl.ViewPurchaseOrders, authz.RowsOf("purchase_orders"), c, searchFields, ordersByID)
}
