// Package delegate keeps who answers purchase orders while a member is away. Package purchase decides what that allows.
package delegate

import (
	"context"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// Service reads and changes delegations.
type Service struct{ authz *authz.Service }

// New returns a service.
func New(authzService *authz.Service) *Service { return &Service{authzService} }

// Delegation names who answers for a member from one day to another. Both days count.
type Delegation struct {
	DelegateID       int64
	Name, Email      string
	StartsOn, EndsOn core.Day
	NamedBlindly     bool
}

// Input is a delegation as it was given. The delegate is named by an id, or else by an email.
type Input struct {
	DelegateID                      int64
	DelegateEmail, StartsOn, EndsOn string
}

// Set names a delegate for a member, or with nil for the caller. Only a rule manager can name another member's.
func (s *Service) Set(ctx context.Context, caller *authn.Caller, member *int64, in Input) (d *Delegation, err error) {
	err = s.change(ctx, caller, member, func(tx *store.Tx, access, away *authz.Access) error {
		row := store.Delegation{MembershipID: away.Membership.ID, NamedBlindly: in.DelegateID != 0 && !seesUsers(access)}
		if row.StartsOn, row.EndsOn, err = in.days(away.Company.Local(tx.Now())); err != nil {
			return err
		}
		id := in.DelegateID
		if id == 0 {
			if id, err = authz.CustomerID(tx, in.DelegateEmail); err != nil {
				return err
			}
		}
		delegate, err := s.authz.AccessOf(tx, id, away.Company.ID)
		switch {
		case err != nil:
			return err
		case delegate == nil || !delegate.Active || !delegate.Membership.Confirmed:
			return fault.Input("The delegate must be an active member of the company.")
		case delegate.Membership.ID == row.MembershipID:
			return fault.Input("Nobody can be their own delegate.")
		}
		row.DelegateMembershipID = delegate.Membership.ID
		if err := tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error; err != nil {
			return err
		}
		d, err = read(tx, access, away)
		return err
	})
	return d, err
}

func (in Input) days(now time.Time) (first, last core.Day, err error) {
	start, badStart := time.Parse(time.DateOnly, strings.TrimSpace(in.StartsOn))
	end, badEnd := time.Parse(time.DateOnly, strings.TrimSpace(in.EndsOn))
	switch {
	case badStart != nil:
		err = fault.Input("The starts_on must be a day such as 2026-12-31, not %q.", fault.Clip(in.StartsOn))
	case badEnd != nil:
		err = fault.Input("The ends_on must be a day such as 2026-12-31, not %q.", fault.Clip(in.EndsOn))
	case end.Before(start):
		err = fault.Input("The last day, %s, is before the first, %s.", in.EndsOn, in.StartsOn)
	case end.After(start.AddDate(1, 0, 0)):
		err = fault.Input("The first and the last day can be at most a year apart.")
	case core.DayOf(end) < core.DayOf(now):
		err = fault.Input("The last day, %s, has passed.", in.EndsOn)
	}
	return core.DayOf(start), core.DayOf(end), err
}

// Clear ends a delegation. The caller is as for Set.
func (s *Service) Clear(ctx context.Context, caller *authn.Caller, member *int64) error {
	return s.change(ctx, caller, member, func(tx *store.Tx, _, away *authz.Access) error {
		return tx.Delete(&store.Delegation{MembershipID: away.Membership.ID}).Error
	})
}

// change runs fn for the member who is away, and records what it has changed.
func (s *Service) change(
	ctx context.Context, caller *authn.Caller, member *int64, fn func(tx *store.Tx, access, away *authz.Access) error,
) error {
	if err := caller.RequireProvedCustomer(); err != nil && (!caller.Global() || member == nil) {
		return err
	}
	return s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		away, err := s.accessOf(tx, access, member, acl.ManageRules)
		if err != nil {
			return err
		}
		if away != access && access.Unapproved { // With no rule enabled they manage rules, but earlier orders may still wait.
			return fault.Denied(acl.ManageRules)
		}
		before, err := read(tx, access, away)
		if err != nil {
			return err
		}
		if err := fn(tx, access, away); err != nil {
			return err
		}
		after, err := read(tx, access, away)
		if err != nil {
			return err
		}
		changes := before.changesTo(after)
		if len(changes) == 0 {
			return nil
		}
		return event.Record(tx, access.Caller, event.Event{
			Type: event.MemberDelegateChanged, Company: away.Company.ID, Customer: away.Caller.Customer, Changes: changes,
		})
	})
}

// changesTo names the delegate by id, so that deleting a customer leaves nothing of theirs. Either side may be nil.
func (d *Delegation) changesTo(now *Delegation) event.Changes {
	describe := func(d *Delegation) (delegate, days string) {
		if d == nil {
			return "", ""
		}
		return uid.Encode(d.DelegateID), core.FormatDay(d.StartsOn) + "/" + core.FormatDay(d.EndsOn)
	}
	oldDelegate, oldDays := describe(d)
	delegate, days := describe(now)
	return event.Changes{}.With("delegate_id", oldDelegate, delegate).With("away", oldDays, days)
}

// accessOf returns the caller's own access, or that of another member if the caller has a resource.
func (s *Service) accessOf(tx *store.Tx, access *authz.Access, member *int64, needs string) (*authz.Access, error) {
	if member == nil || access.Is(*member) {
		return access, nil
	}
	if err := access.Require(needs); err != nil {
		return nil, err
	}
	other, err := s.authz.AccessOf(tx, *member, access.Company.ID)
	if other == nil && err == nil {
		return nil, fault.Denied()
	}
	return other, err
}

// Get returns a member's present or coming delegation, or nil. Another member's needs view_approval_rules.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, member int64) (d *Delegation, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		away, err := s.accessOf(tx, access, &member, acl.ViewRules)
		if err != nil {
			return err
		}
		d, err = read(tx, access, away)
		return err
	})
	return d, err
}

func seesUsers(access *authz.Access) bool { return access.Require(acl.UsersView) == nil }

// read leaves out who a blindly named delegate is, or a member could list their colleagues by counting ids up.
func read(tx *store.Tx, reader, away *authz.Access) (*Delegation, error) {
	query := tx.Table("delegations").
		Joins("JOIN memberships m ON m.id = delegate_membership_id JOIN customers c ON c.id = m.customer_id").
		Where("membership_id = ? AND ends_on >= ?", away.Membership.ID, core.DayOf(away.Company.Local(tx.Now()))).
		Select("c.id AS delegate_id, firstname || ' ' || lastname AS name, email, starts_on, ends_on, named_blindly")
	d, err := store.One[Delegation](query, nil)
	if d != nil && d.NamedBlindly && !seesUsers(reader) {
		d.Name, d.Email = "", ""
	}
	return d, err
}
