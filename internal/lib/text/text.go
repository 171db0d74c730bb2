// Package text checks the names and addresses that people type, and makes the keys that compare them.
package text

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"rolebook/internal/lib/fault"
)

const (
	maxLength = 255
	// A key can be many times longer than its text, and PostgreSQL indexes 2,704 bytes at most.
	maxKeyBytes = 2600
)

// Required trims s and checks that it is one line of 1 to 255 characters.
func Required(field, s string) (string, error) {
	s, err := Optional(field, s)
	if err == nil && strings.TrimSpace(Visible(s)) == "" {
		return "", fault.Required(field)
	}
	return s, err
}

// Optional is Required for a value that may be blank.
func Optional(field, s string) (string, error) {
	s = strings.TrimSpace(s)
	switch n := utf8.RuneCountInString(s); {
	case n > maxLength:
		return "", fault.Input("The %s must have at most %d characters, but has %d.", field, maxLength, n)
	case !Plain(s):
		return "", fault.Input("The %s must be UTF-8 text without control characters.", field)
	case len(Key(s)) > maxKeyBytes:
		return "", fault.Input("The %s is too long once its ligatures are spelled out.", field)
	}
	return s, nil
}

// Plain reports whether s is valid UTF-8 without control characters, and so safe for either database.
func Plain(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

// PlainLines is Plain for a text that may have line feeds and tabs.
func PlainLines(s string) bool { return Plain(withoutLayout.Replace(s)) }

var withoutLayout = strings.NewReplacer("\n", "", "\t", "")

// ASCII reports whether s has no other characters.
func ASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

// Visible returns s without the characters that show nothing, such as U+200B and the marks of direction.
func Visible(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= utf8.RuneSelf &&
			unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point) {
			return -1
		}
		return r
	}, s)
}

// Key is the same for two texts that differ only in case, Unicode form or invisible characters.
func Key(s string) string {
	if ASCII(s) {
		return strings.ToLower(s)
	}
	s, _, _ = transform.String(runes.Remove(runes.In(unicode.Cf)), s) // Removing runes cannot fail.
	return norm.NFKC.String(cases.Fold().String(norm.NFKD.String(s)))
}

// Time writes Unix seconds as Adobe's APIs do: 2020-10-15 23:33:49, in UTC.
func Time(unix int64) string {
	return time.Unix(unix, 0).UTC().Format(time.DateTime)
}

// Period reads a day or a time, and returns its first and last second. Both are nil for an empty text.
// A day is in the given zone, and a time without an offset in UTC.
func Period(field, s string, zone *time.Location) (first, last *int64, err error) {
	if s = strings.TrimSpace(s); s == "" {
		return nil, nil, nil
	}
	if day, err := time.ParseInLocation(time.DateOnly, s, zone); err == nil {
		return new(day.Unix()), new(day.AddDate(0, 0, 1).Unix() - 1), nil
	}
	for _, layout := range []string{time.DateTime, time.RFC3339} {
		if t, err := time.Parse(layout, s); err == nil {
			return new(t.Unix()), new(t.Unix()), nil
		}
	}
	return nil, nil, fault.Input(
		"The %s must be a day such as 2020-10-15, or a time such as 2020-10-15 23:33:49, not %q.", field, fault.Clip(s),
	)
}
