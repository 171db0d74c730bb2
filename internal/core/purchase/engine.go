package purchase

import (
	"context"
	"strings"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// These are for a commerce engine that asks over REST.

// Submit is how an engine asks whether a member, named by id or email, may order a cart. The same request again gives the
// same purchase order, and other content under the same reference replaces the open ones. The caller must be an integration.
func (s *Service) Submit(ctx context.Context, caller *authn.Caller, company int64, customer, reference string, cart Cart) (o *Order, err error) {
	if caller, err = caller.IntegrationIn(company); err != nil {
		return nil, err
	}
	if reference, err = text.Required("reference", reference); err != nil {
		return nil, err
	}
	if err := cart.check(); err != nil {
		return nil, err
	}
	content := digest(cart.Currency, cart.Total, cart.Address, cart.Content)
	err = s.authz.Write(ctx, caller, func(tx *store.Tx, _ *authz.Access) error {
		id, err := authz.CustomerID(tx, customer)
		if err != nil {
			return err
		}
		buyer, err := s.buyerAccess(tx, id, company)
		if err != nil {
			return err
		}
		o, err = replaceOthers(tx, buyer, reference, func(earlier *Order) bool { return earlier.Digest == content })
		if err == nil && o == nil {
			o, err = s.submit(tx, buyer, reference, content, cart)
		}
		return err
	})
	return o, err
}

// Use uses an approval up for an engine's order. The same call again changes nothing. The caller must be an integration.
func (s *Service) Use(ctx context.Context, caller *authn.Caller, id int64, number string, total money.Amount) (*Order, error) {
	number, err := text.Required("number", number)
	if err != nil {
		return nil, err
	}
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Placed && o.OrderNumber == number && total == o.OrderTotal:
			return nil
		case o.Status == Placed:
			return fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s has been used for the order %q, of %s.", o.Number(), o.OrderNumber, o.OrderTotal)
		case total > o.Total:
			return fault.New(fault.Conflict, fault.NotApplicable, "The order costs %s, and purchase order %s is for %s. Submit it again.", total, o.Number(), o.Total)
		}
		if _, err := s.buyerAccess(tx, o.BuyerID, o.CompanyID); err != nil {
			return err
		}
		if !o.isUsable() {
			return o.notApplicable("ordered")
		}
		return o.place(tx, caller, Receipt{Number: number, Status: "placed", Total: total})
	})
}

// Release cancels an open order, or a placed one that the engine has cancelled or refunded, which frees its budget.
// The same call again changes nothing. The caller must be an integration.
func (s *Service) Release(ctx context.Context, caller *authn.Caller, id int64) (*Order, error) {
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Canceled:
			return nil
		case o.Status == Placed:
			o.OrderStatus = "canceled"
		case !o.isOpen():
			return o.notApplicable("cancelled")
		}
		return o.cancel(tx, caller, "")
	})
}

func (s *Service) writeForEngine(ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *Order) error) (o *Order, err error) {
	if caller, err = s.engineFor(ctx, caller, id); err != nil {
		return nil, err
	}
	err = s.authz.Write(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if o, err = loadToChange(tx, access, id); err != nil {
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
	"id": {Column: "id"}, "company_id": {Column: "company_id"}, "customer_id": {Column: "buyer_id"},
	"reference": {Column: "reference", Key: strings.TrimSpace}, "order_number": {Column: "order_number", Key: strings.TrimSpace},
	"status": {Column: "status", Key: strings.ToUpper}, "currency": {Column: "currency", Key: strings.ToUpper},
	"created_at": {Column: "created_at", Time: true}, "updated_at": {Column: "updated_at", Time: true},
}

// Search finds purchase orders among the companies that the caller acts on. The caller must be an integration.
func (s *Service) Search(ctx context.Context, caller *authn.Caller, c search.Criteria) (results search.Results[*Order], err error) {
	if err := caller.RequireIntegration(); err != nil {
		return results, err
	}
	ids, total, err := s.authz.SearchIDs(ctx, caller, acl.ViewPurchaseOrders, &store.PurchaseOrder{}, c, searchFields)
	results = search.NewResults(ctx, s.store, ids, total, ordersByID)
	results.Batch = 50 // An order can have a megabyte.
	return results, err
}
