package text

import (
	"net/mail"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"rolebook/internal/lib/fault"
)

// MaxEmailBytes is the longest address that SMTP carries.
const MaxEmailBytes = 254

var domainName = regexp.MustCompile(`^([\pL\pN]([\pL\pM\pN-]*[\pL\pM\pN])?\.)+[\pL\pN][\pL\pM\pN-]*$`)

// Email checks that s is one bare address,
// and returns it without the spaces and invisible marks that come with pasting.
func Email(s string) (string, error) {
	s = cleanEmail(s)
	if s == "" {
		return "", fault.Required("email")
	}
	if len(s) <= MaxEmailBytes && Plain(s) && !strings.ContainsFunc(s, unicode.IsSpace) {
		parsed, err := mail.ParseAddress(s)
		if err == nil && parsed.Address == s && (hasDomainName(s) || hasDomainName(MailAddress(s))) {
			return s, nil
		}
	}
	return "", fault.New(fault.Invalid, fault.InvalidEmail, `"Email" is not a valid email address.`)
}

func hasDomainName(email string) bool {
	_, domain, _ := strings.Cut(email, "@")
	return domainName.MatchString(domain)
}

func cleanEmail(s string) string {
	if !utf8.ValidString(s) { // Visible would mend it.
		return s
	}
	// In some scripts a joiner is part of the spelling, and the domain without it is another one.
	if local, domain, _ := strings.Cut(s, "@"); strings.ContainsAny(domain, "\u200c\u200d") {
		if decoded, err := domains.ToUnicode(strings.TrimSpace(domain)); err == nil {
			return strings.TrimSpace(Visible(local)) + "@" + decoded
		}
	}
	return strings.TrimSpace(Visible(s))
}

// domains maps a domain as browsers and mail servers do. It takes _ and %, which a search pattern has.
var domains = idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false))

// EmailKey is the same for two spellings of one address. They may differ in case, in invisible
// marks, in how accents are composed, and in whether the domain is in Punycode.
func EmailKey(s string) string {
	s = cleanEmail(s)
	at := strings.LastIndexByte(s, '@') + 1
	local, domain := s[:at], EmailSpelling(s[at:])
	// Composing must not turn a look-alike such as the Kelvin sign into a K.
	if !strings.ContainsFunc(local, func(r rune) bool { return !norm.NFC.IsNormalString(string(r)) }) {
		local = norm.NFC.String(local)
	}
	if at > 0 && (!ASCII(domain) || strings.Contains(domain, "xn--")) {
		if decoded, err := domains.ToUnicode(s[at:]); err == nil {
			domain = decoded
		}
	}
	return EmailSpelling(local) + domain
}

// EmailSpelling is the same for two addresses that differ only in case. It is stricter than Key, so that
// a look-alike such as the Kelvin sign never reaches the account of an address with a K.
func EmailSpelling(s string) string {
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, strings.TrimSpace(s))
}

// MailAddress is an address as every mail server takes it, with its domain in Punycode.
func MailAddress(s string) string {
	s = cleanEmail(s)
	at := strings.LastIndexByte(s, '@') + 1
	if encoded, err := domains.ToASCII(s[at:]); err == nil && !ASCII(s[at:]) {
		return s[:at] + encoded
	}
	return s
}
