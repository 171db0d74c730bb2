package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/alecthomas/kong"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/transfer"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// moveToTemporary puts the database and the mail in a new folder, and returns what removes it.
func (c *serveCmd) moveToTemporary(e *env, command *kong.Context) (remove func(), err error) {
	given := func(flag string) bool {
		return slices.ContainsFunc(command.Path, func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == flag })
	}
	switch {
	case c.Seed == "" && c.SeedOrders != "":
		return nil, errors.New("--seed-orders goes with --seed")
	case !c.Temporary && c.Seed != "":
		return nil, errors.New("--seed goes with --temporary; to fill a database that stays, use `rolebook import`")
	case !c.Temporary:
		return func() {}, nil
	case given("db"):
		return nil, errors.New("--temporary makes its own database: leave out --db")
	}
	folder, err := os.MkdirTemp("", "rolebook-")
	e.db = filepath.Join(folder, "temporary.db")
	if !given("mail-dir") && os.Getenv("ROLEBOOK_MAIL_DIR") == "" {
		c.MailDir = filepath.Join(folder, "mail")
	}
	return func() { _ = os.RemoveAll(folder) }, err
}

// seed hashes its passwords whether or not the server takes any, so that one file serves both ways.
func (c *serveCmd) seed(ctx context.Context, e *env, st *store.Store, source string) error {
	if c.Seed == "" {
		return nil
	}
	file, err := readImport(c.Seed, "")
	if err != nil {
		return err
	}
	services, err := app.New(ctx, st, app.Config{Authn: authn.Config{HashCost: e.HashCost}})
	if err == nil {
		_, err = e.importFile(ctx, services, c.Seed, file, transfer.Options{Source: source})
	}
	if err != nil {
		return err
	}
	if c.SeedOrders == "" {
		return nil
	}
	return seedOrders(ctx, services.Purchases, c.SeedOrders)
}

// seedOrders submits carts, and places those that have a number.
func seedOrders(ctx context.Context, purchases *purchase.Service, path string) error {
	content, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return err
	}
	var carts []struct {
		Customer, Number, Currency string
		Total                      *money.Amount
		Address                    *cart.Address `json:"shipping_address"`
		cart.Content
	}
	if err := json.Unmarshal(content, &carts); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	engine := authn.Operator("Checkout")
	for i, c := range carts {
		if c.Total == nil {
			return fmt.Errorf("%s: cart %d has no total", path, i+1)
		}
		o, err := purchases.Submit(ctx, engine, 1, c.Customer, fmt.Sprint("seed-", i),
			cart.Cart{Currency: c.Currency, Total: *c.Total, ShipTo: c.Address, Content: c.Content})
		if err == nil && c.Number != "" {
			_, err = purchases.Use(ctx, engine, o.ID, c.Number, *c.Total)
		}
		if err != nil {
			return fmt.Errorf("%s: cart %d: %w", path, i+1, err)
		}
	}
	return nil
}
