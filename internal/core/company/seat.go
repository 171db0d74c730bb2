package company

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/auth"
	"rolebook/internal/core/role"
	"rolebook/internal/store"
)

// Seat is one of the caller's memberships, with its company.
type Seat struct {
	UUID    string
	Active  bool
	Company *Profile
	// First marks the membership that is used when the caller chooses none.
	First bool
	// Roles is empty where the caller has no access to the company.
	Roles []*core.Role
}

// Seats lists the calling customer's memberships by company id, usable or not.
func (s *Service) Seats(ctx context.Context, caller *auth.Caller) (seats []*Seat, err error) {
	if err := caller.RequireCustomer(); err != nil {
		return nil, err
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		var rows []store.Membership
		if err := tx.Where("customer_id = ?", caller.Customer.ID).Order("id").Find(&rows).Error; err != nil {
			return err
		}
		views, err := s.auth.Everywhere(tx, caller)
		if err != nil {
			return err
		}
		chosen := false
		for _, m := range rows {
			access, ok := views[m.CompanyID]
			if !ok {
				continue
			}
			seat := &Seat{UUID: m.UUID, Active: m.Active, Company: profileOf(access)}
			if access.Membership.Usable() {
				seat.Roles, seat.First, chosen = role.Held(access.Holder), !chosen, true
			}
			seats = append(seats, seat)
		}
		return nil
	})
	slices.SortFunc(seats, func(a, b *Seat) int { return cmp.Compare(a.Company.ID, b.Company.ID) })
	return seats, err
}

// CompaniesOf lists a user's companies by id. Of a colleague it shows only the one they share with the caller.
func (s *Service) CompaniesOf(ctx context.Context, caller *auth.Caller, u *User) ([]*Profile, error) {
	if caller.Customer == nil || caller.Customer.ID != u.ID || (len(caller.Memberships) == 1 && u.viewer != nil) {
		return []*Profile{profileOf(u.viewer)}, nil
	}
	seats, err := s.Seats(ctx, caller)
	profiles := make([]*Profile, len(seats))
	for i, seat := range seats {
		profiles[i] = seat.Company
	}
	return profiles, err
}
