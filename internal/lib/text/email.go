package text

import (
	"net/mail"
	"regexp"
	"strings"
	"unicode"

	"rolebook/internal/lib/fault"
)

// MaxEmailBytes is the longest address that SMTP carries.
const MaxEmailBytes = 254

var domainName = regexp.MustCompile(`^([\pL\pN]([\pL\pM\pN-]*[\pL\pM\pN])?\.)+[\pL\pN][\pL\pM\pN-]*$`)

// Email trims s and checks that it is one bare address.
func Email(s string) (string, error) {
	s = strings.TrimSpace(s)
	if s == "" {
		return "", fault.Required("email")
	}
	if len(s) <= MaxEmailBytes && Plain(s) && !strings.ContainsFunc(s, unicode.IsSpace) {
		parsed, err := mail.ParseAddress(s)
		if _, domain, _ := strings.Cut(s, "@"); err == nil && parsed.Address == s && domainName.MatchString(domain) {
			return s, nil
		}
	}
	return "", fault.New(fault.Invalid, fault.InvalidEmail, `"Email" is not a valid email address.`)
}

// EmailKey is the same for two addresses that differ only in case. It is stricter than Key, so that
// a look-alike such as the Kelvin sign never reaches the account of an address with a K.
func EmailKey(s string) string {
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, strings.TrimSpace(s))
}
