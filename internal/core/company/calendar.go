package company

import (
	"cmp"
	"context"
	"strconv"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/purchase"
	"rolebook/internal/store"
)

// CalendarEdit is a change to a company's calendar. What is nil stays as it was.
type CalendarEdit struct {
	TimeZone        *string
	FiscalYearStart *int
}

// SetCalendar is SetCalendarTx as a write of its own.
func (s *Service) SetCalendar(
	ctx context.Context, caller *authn.Caller, e CalendarEdit,
) (calendar core.Calendar, err error) {
	err = s.authz.Write(store.WithLongTimeout(ctx), caller, acl.ManageRules, func(tx *store.Tx, access *authz.Access) error {
		calendar, err = SetCalendarTx(tx, access, e)
		return err
	})
	return calendar, err
}

// SetCalendarTx changes the caller's company's calendar, and counts its past orders again.
// The caller must be a rule manager.
func SetCalendarTx(tx *store.Tx, access *authz.Access, e CalendarEdit) (core.Calendar, error) {
	old := access.Company.Calendar
	if err := access.Require(acl.ManageRules); err != nil {
		return old, err
	}
	now := core.Calendar{
		TimeZone:        *cmp.Or(e.TimeZone, &old.TimeZone),
		FiscalYearStart: *cmp.Or(e.FiscalYearStart, &old.FiscalYearStart),
	}
	if err := now.Check(); err != nil {
		return old, err
	}
	if now == old {
		return now, nil
	}
	row := store.Company{ID: access.Company.ID, TimeZone: now.TimeZone, FiscalYearStart: now.FiscalYearStart}
	if err := tx.Select("time_zone", "fiscal_year_start").Updates(&row).Error; err != nil {
		return old, err
	}
	if now.TimeZone != old.TimeZone {
		if err := purchase.Recount(tx, row.ID, now); err != nil {
			return old, err
		}
	}
	changes := event.Changes{}.With("time_zone", old.TimeZone, now.TimeZone).
		With("fiscal_year_start_month", strconv.Itoa(old.FiscalYearStart), strconv.Itoa(now.FiscalYearStart))
	return now, event.Record(tx, access.Caller, event.Event{Type: event.CompanyUpdated, Company: row.ID, Changes: changes})
}
