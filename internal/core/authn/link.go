package authn

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

var (
	errCustomerLinked = fault.New(fault.Invalid, fault.AlreadyLinked,
		"This invitation is for someone who has another account at the shop. Sign in with that one.")
	errAccountLinked = fault.New(fault.Invalid, fault.AlreadyLinked,
		"Your account at the shop is linked to another email already. Ask the company to invite that one.")
)

// ProviderAccount is an account at the provider whose holder has just shown its token.
type ProviderAccount struct {
	ExternalIdentity
	// optional marks one that the caller may not have meant to link, because they can do without.
	optional bool
}

// AccountOf returns the account whose token a request carries, or nil if it carries none of the provider's.
func (s *Service) AccountOf(ctx context.Context, r Request, audience Audience) (*ProviderAccount, error) {
	raw, _ := bearer(r.Authorization)
	if raw == "" || s.config.Provider == nil || isOurs(raw) {
		return nil, nil
	}
	optional := audience != Shoppers && s.Passwords()
	who, _, err := s.identifyAccount(ctx, IdentifyRequest{Token: raw, Client: r.Client, Store: r.Store})
	switch {
	case err == nil:
		return &ProviderAccount{who, optional}, nil
	case optional:
		return nil, nil
	}
	return nil, err
}

// LinkAccount links a locked customer, who has shown that they own their mailbox, to an account, and reports whether
// the link is new. It replaces only a link that is unproved.
func (s *Service) LinkAccount(tx *store.Tx, customer int64, a *ProviderAccount) (bool, error) {
	var rows []store.Credential
	err := tx.Where("external_source = ? AND (customer_id = ? OR external_id = ?)", s.Source(), customer, a.Subject).
		Find(&rows).Error
	if err != nil {
		return false, err
	}
	rows = slices.DeleteFunc(rows, func(row store.Credential) bool {
		return row.CustomerID == customer && row.LinkUnproved
	})
	switch {
	case len(rows) == 0:
		if err := s.Link(tx, nil, customer, a.Subject); err != nil {
			return false, err
		}
		return true, s.saveAccountEmail(tx, customer, a.ExternalIdentity)
	case a.optional, rows[0].CustomerID == customer && *rows[0].ExternalID == a.Subject:
		return false, nil
	case rows[0].CustomerID == customer || len(rows) > 1:
		return false, errCustomerLinked
	}
	return false, errAccountLinked
}

// OtherShops lists the URLs, other than the one in use, under which customers are linked to a shop.
func (s *Service) OtherShops(ctx context.Context) (urls []string, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		others := tx.Model(&store.Credential{}).
			Where("external_source LIKE ? AND external_source <> ?", ShopSource+"%", s.Source())
		return others.Distinct().Order("external_source").Pluck("external_source", &urls).Error
	})
	for i := range urls {
		urls[i] = strings.TrimPrefix(urls[i], ShopSource)
	}
	return urls, err
}

// MoveLinks keeps the links of a provider whose name has changed, and returns how many there are.
// The caller must be global.
func (s *Service) MoveLinks(ctx context.Context, caller *Caller, from, to string) (moved int, err error) {
	err = s.WriteGlobally(store.WithLongTimeout(ctx), caller, func(tx *store.Tx) error {
		result := tx.Model(&store.Credential{}).
			Where("external_source = ? AND external_source <> ?", from, to).
			Update("external_source", to)
		switch moved = int(result.RowsAffected); {
		case store.IsDuplicate(result.Error):
			return fault.Input(
				"An account is linked to one customer under the old address, and to another under the new. Clear one external_id first.",
			)
		case result.Error != nil || moved == 0:
			return result.Error
		}
		return event.Record(
			tx, caller, event.Event{Type: event.LinksMoved, Changes: event.Changes{{Field: "count", To: strconv.Itoa(moved)}}},
		)
	})
	return moved, err
}
