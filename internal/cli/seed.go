package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/credit"
	"rolebook/internal/core/delegate"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/transfer"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// seedEntry is a cart, or else a payment or a delegation.
type seedEntry struct {
	DaysAgo                    int `json:"days_ago"`
	Customer, Number, Currency string
	Total, Payment             *money.Amount
	Delegate                   string
	Address                    *cart.Address `json:"shipping_address"`
	cart.Content
}

// seed fills a temporary database. It sets the store's clock back for entries of the past, before anything else reads that.
func (c *serveCmd) seed(ctx context.Context, e *env, st *store.Store, source string) error {
	if c.Seed == "" {
		return nil
	}
	file, err := readImport(c.Seed, "")
	if err != nil {
		return err
	}
	entries, err := readSeedEntries(c.SeedOrders)
	if err != nil {
		return err
	}
	daysAgo := 0
	if len(entries) > 0 {
		daysAgo = entries[0].DaysAgo
	}
	st.Now = func() time.Time { return time.Now().AddDate(0, 0, -daysAgo) }
	defer func() { st.Now = time.Now }()
	// Passwords are hashed whether or not the server takes any, so that one file serves both ways.
	services, err := app.New(ctx, st, app.Config{
		Authn: authn.Config{HashCost: e.HashCost}, Purchases: purchase.Config{AccountMethods: c.GatewayAccountPayment},
	})
	if err != nil {
		return err
	}
	if _, err := e.importFile(ctx, services, c.Seed, file, transfer.Options{Source: source}); err != nil {
		return err
	}
	for i, entry := range entries {
		daysAgo = entry.DaysAgo
		if err := entry.apply(ctx, services, fmt.Sprint("seed-", i)); err != nil {
			return fmt.Errorf("%s: cart %d: %w", c.SeedOrders, i+1, err)
		}
	}
	return nil
}

func readSeedEntries(path string) (entries []seedEntry, err error) {
	if path == "" {
		return nil, nil
	}
	content, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(content, &entries); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, entry := range entries {
		if entry.Total == nil && entry.Payment == nil && entry.Delegate == "" {
			return nil, fmt.Errorf("%s: cart %d has no total", path, i+1)
		}
	}
	return entries, nil
}

func (e seedEntry) apply(ctx context.Context, s *app.Services, reference string) error {
	shop, err := authn.Operator("The shop").ActingIn(1)
	if err != nil {
		return err
	}
	switch {
	case e.Payment != nil:
		payment := credit.Adjustment{Type: credit.Reimbursement, Value: *e.Payment, Increases: true, Currency: e.Currency, Reference: e.Number}
		return s.Credits.Adjust(ctx, shop, 1, payment, "")
	case e.Delegate != "":
		away, err := s.Members.CustomerID(ctx, shop, e.Customer)
		if err != nil {
			return err
		}
		first, last := s.Store.Now().AddDate(0, 0, -1).Format(time.DateOnly), s.Store.Now().AddDate(0, 0, 14).Format(time.DateOnly)
		_, err = s.Delegates.Set(ctx, shop, &away, delegate.Input{DelegateEmail: e.Delegate, StartsOn: first, EndsOn: last})
		return err
	}
	c := cart.Cart{Currency: e.Currency, Total: *e.Total, ShipTo: e.Address, Content: e.Content}
	o, err := s.Purchases.Submit(ctx, shop, 1, e.Customer, reference, c)
	if err == nil && e.Number != "" {
		_, err = s.Purchases.Use(ctx, shop, o.ID, e.Number, c.Total)
	}
	return err
}
