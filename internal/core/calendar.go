package core

import (
	"fmt"
	"regexp"
	"sync"
	"time"
	_ "time/tzdata" // The static binary and the image have no zone files.

	"rolebook/internal/lib/fault"
)

// Day is a date in a company's calendar, written as the number 20261231. Days compare as numbers.
type Day = int

// DayOf returns the date that a time has in its own zone.
func DayOf(t time.Time) Day { return t.Year()*10_000 + int(t.Month())*100 + t.Day() }

// FormatDay writes YYYY-MM-DD, or "" for 0.
func FormatDay(d Day) string {
	if d == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d/10_000, d/100%100, d%100)
}

// Month is a month in a company's calendar, written as the number 202612.
type Month = int

// MonthOf returns the month that a time has in its own zone.
func MonthOf(t time.Time) Month { return DayOf(t) / 100 }

// Calendar says when a company's days and years begin.
type Calendar struct {
	// TimeZone is an IANA name, such as Europe/Berlin.
	TimeZone string
	// FiscalYearStart is a month from 1 to 12.
	FiscalYearStart int
}

// DefaultCalendar is a new company's.
var DefaultCalendar = Calendar{"UTC", 1}

// zoneName leaves out the other paths that a system's zone files have, which no browser knows.
var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*)*$`)

// Check refuses an unknown zone or month.
func (c Calendar) Check() error {
	if _, err := time.LoadLocation(c.TimeZone); err != nil || !zoneName.MatchString(c.TimeZone) || c.TimeZone == "Local" {
		return fault.Input("The time zone must be a name such as Europe/Berlin, not %q.", fault.Clip(c.TimeZone))
	}
	if c.FiscalYearStart < 1 || c.FiscalYearStart > 12 {
		return fault.Input("The fiscal year's first month must be 1 to 12, not %d.", c.FiscalYearStart)
	}
	return nil
}

// locations spares reading a zone's rules each time. There are only some hundred zones.
var locations sync.Map

// Location is UTC for a zone that this machine does not know.
func (c Calendar) Location() *time.Location {
	if known, ok := locations.Load(c.TimeZone); ok {
		return known.(*time.Location) //nolint:forcetypeassert // Nothing else is stored.
	}
	location, err := time.LoadLocation(c.TimeZone)
	if err != nil {
		return time.UTC
	}
	locations.Store(c.TimeZone, location)
	return location
}

// Local returns a time as the company's clocks show it.
func (c Calendar) Local(t time.Time) time.Time { return t.In(c.Location()) }

// StartOfMonth takes any month, as time.Date does.
// Where daylight saving time skips midnight, the month starts an hour later.
func (c Calendar) StartOfMonth(year int, month time.Month) time.Time {
	start := time.Date(year, month, 1, 0, 0, 0, 0, c.Location())
	if start.Day() != 1 {
		return start.Add(time.Hour)
	}
	return start
}

// Period returns the start of the fiscal period of 1, 3 or 12 months that a time is in, and the start of the next.
func (c Calendar) Period(t time.Time, months int) (start, next time.Time) {
	year, month, _ := c.Local(t).Date()
	first := month - time.Month((int(month)-c.FiscalYearStart+12)%months)
	return c.StartOfMonth(year, first), c.StartOfMonth(year, first+time.Month(months))
}
