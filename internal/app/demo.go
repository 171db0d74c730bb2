package app

import (
	"context"
	"errors"
	"fmt"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// The demo's accounts, and the password that everyone knows.
const (
	DemoAdmin    = "admin@example.com"
	DemoBuyer    = "buyer@example.com"
	DemoPassword = "Demo-pass-1"
)

// demoSetting holds the ids of the demo's accounts, whose emails an integration may change.
const demoSetting = "demo_accounts"

// FillDemo fills an empty database with one company and two accounts.
// It leaves a database that it has filled before as it is, and refuses any other.
func (s *Services) FillDemo(ctx context.Context, password string) error {
	if accounts, err := s.demoAccounts(ctx); accounts != nil || err != nil {
		return err
	}
	hash, err := s.Authn.HashPassword(ctx, password)
	if fault.Is(err, fault.PasswordsOff) {
		return errors.New("the demo's accounts sign in with a password: add --passwords=on")
	} else if err != nil {
		return err
	}
	// The tree's lock keeps out a second server that starts at the same moment.
	return s.Store.ExclusiveTx(ctx, func(tx *store.Tx) error {
		if mark, err := tx.Setting(demoSetting); mark != "" || err != nil {
			return err
		}
		errUsed := errors.New("--demo needs an empty database, and this one has data: name another with --db, or leave out --demo")
		for _, table := range []string{"customers", "integrations", "resources", "templates"} {
			if err := store.Refuse(tx.Table(table), errUsed); err != nil {
				return err
			}
		}
		return s.insertDemo(tx, hash)
	})
}

func (s *Services) insertDemo(tx *store.Tx, hash authn.PasswordHash) error {
	caller := authn.Operator("rolebook demo")
	details := func(email, lastname string) member.CustomerDetails {
		return member.CustomerDetails{Email: &email, Firstname: new("Demo"), Lastname: &lastname}
	}
	c, err := s.Companies.CreateTx(tx, caller, company.Edit{Name: new("Example Co"), LegalName: new("Example Co Ltd")},
		details(DemoAdmin, "Admin"), hash)
	if err != nil {
		return err
	}
	access, err := s.Authz.AdminAccess(tx, caller, c.ID)
	if err != nil {
		return err
	}
	buyer, _, err := s.Members.FindOrCreate(tx, caller, details(DemoBuyer, "Buyer"), hash)
	if err != nil {
		return err
	}
	if err := member.MarkMadeBy(tx, buyer.ID, c.ID); err != nil {
		return err
	}
	if err := s.Members.Join(tx, access, buyer, member.MembershipEdit{JobTitle: new("Buyer")}); err != nil {
		return err
	}
	return tx.SetSetting(demoSetting, fmt.Sprint(c.AdminID, buyer.ID))
}

// PublicAccounts lists the emails of the demo's accounts that still have the password everyone knows.
func (s *Services) PublicAccounts(ctx context.Context) ([]string, error) {
	emails, err := s.demoAccounts(ctx)
	var public []string
	for _, email := range emails {
		if has, err := s.Authn.HasPassword(ctx, email, DemoPassword); err != nil {
			return nil, err
		} else if has {
			public = append(public, email)
		}
	}
	return public, err
}

// demoAccounts returns nil for a database that is not a demo's.
func (s *Services) demoAccounts(ctx context.Context) (emails []string, err error) {
	err = s.Store.Read(ctx, func(tx *store.Tx) error {
		mark, err := tx.Setting(demoSetting)
		if mark == "" {
			return err
		}
		var admin, buyer int64
		if _, err := fmt.Sscan(mark, &admin, &buyer); err != nil {
			return err
		}
		return tx.Model(&store.Customer{}).Where("id IN (?, ?)", admin, buyer).Order("id").Pluck("email", &emails).Error
	})
	return emails, err
}
