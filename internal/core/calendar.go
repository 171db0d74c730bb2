package core

import (
	"fmt"
	"time"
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

// Local returns a time as the company's clocks show it.
func (c *Company) Local(t time.Time) time.Time { return t.UTC() }
