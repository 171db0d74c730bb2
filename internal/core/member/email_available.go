package member

import (
	"context"
	"net/netip"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// EmailAvailable reports whether no customer has this email. The caller needs users_edit.
func (s *Service) EmailAvailable(ctx context.Context, caller *authn.Caller, email string) (available bool, err error) {
	err = s.authz.Read(ctx, caller, acl.UsersEdit, func(tx *store.Tx, _ *authz.Access) error {
		available, err = emailIsFree(tx, &store.Customer{}, email)
		return err
	})
	return available, err
}

// AdminEmailAvailable reports whether no customer has this email. Any customer may ask, but not often.
func (s *Service) AdminEmailAvailable(
	ctx context.Context, caller *authn.Caller, client netip.Addr, email string,
) (bool, error) {
	return s.checkEmail(ctx, caller, client, &store.Customer{}, email)
}

// CompanyEmailAvailable is AdminEmailAvailable for the companies' own addresses.
func (s *Service) CompanyEmailAvailable(
	ctx context.Context, caller *authn.Caller, client netip.Addr, email string,
) (bool, error) {
	return s.checkEmail(ctx, caller, client, &store.Company{}, email)
}

func (s *Service) checkEmail(
	ctx context.Context, caller *authn.Caller, client netip.Addr, table any, email string,
) (bool, error) {
	if !s.emailChecks.Take(caller.Name) || !s.emailChecks.Take(throttle.Client(client)) {
		return false, fault.New(fault.Throttled, fault.TooManyRequests, "You have checked too many emails. Try again later.")
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (bool, error) {
		return emailIsFree(tx, table, email)
	})
}

func emailIsFree(tx *store.Tx, table any, email string) (bool, error) {
	email, err := text.Email(email)
	if err != nil {
		return false, err
	}
	taken, err := store.Exists(tx.Model(table).Where("email_key IN (?, ?)", text.EmailKey(email), text.EmailSpelling(email)))
	return !taken, err
}
