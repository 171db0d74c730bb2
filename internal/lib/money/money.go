// Package money holds exact amounts.
package money

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/currency"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
)

// Amount counts ten-thousandths of a currency's unit, which is as fine as a shop reckons.
// In JSON it is a decimal number.
type Amount int64

const (
	unit = 10_000
	// most is small enough for a float to hold exactly, and for thousands to be added up.
	most = 100_000_000_000
	// Max is the largest amount that Parse takes.
	Max Amount = most * unit
)

var decimal = regexp.MustCompile(`^-?\d{1,30}(\.\d{1,30})?([eE][-+]?\d{1,2})?$`)

// Parse reads a decimal number that is not negative.
// It rounds to four places, since clients' floats make 0.30000000000000004 of 0.3.
func Parse(field, s string) (Amount, error) { return parse(field, s, 0) }

// ParseSigned is Parse for an amount that may be negative, such as a discount.
func ParseSigned(field, s string) (Amount, error) { return parse(field, s, -most) }

// ParseLimit is Parse for a limit that a person has typed. It refuses more decimals
// than the currency has, since 5.000 is five thousand to many people.
func ParseLimit(field, s, code string) (Amount, error) {
	if _, fraction, _ := strings.Cut(s, "."); len(fraction) > decimals(code) && decimal.MatchString(s) {
		return 0, fault.Input("The %s %s has more decimals than %s, which has %d. Write thousands without a separator.",
			field, fault.Clip(s), code, decimals(code))
	}
	return Parse(field, s)
}

// FormatLimit writes what ParseLimit reads back. An amount with more decimals than its currency gets an exponent.
func FormatLimit(a Amount, code string) string {
	if a != a.Round(code) {
		return strconv.FormatInt(int64(a), 10) + "e-4"
	}
	return a.String()
}

func decimals(code string) int {
	known, err := currency.ParseISO(code)
	if err != nil {
		return 2
	}
	places, _ := currency.Standard.Rounding(known)
	return places
}

func parse(field, s string, least int64) (Amount, error) {
	exact := new(big.Rat)
	if decimal.MatchString(s) {
		exact.SetString(s)
	}
	if !decimal.MatchString(s) || exact.Cmp(big.NewRat(least, 1)) < 0 || exact.Cmp(big.NewRat(most, 1)) > 0 {
		return 0, fault.Input("The %s must be a number from %d to %d, not %q.", field, least, most, fault.Clip(s))
	}
	n, err := strconv.ParseInt(strings.Replace(exact.FloatString(4), ".", "", 1), 10, 64)
	return Amount(n), err
}

// Times multiplies an amount by a rate, and rounds to four places.
// A result that is far beyond any limit is capped, so that sums cannot overflow.
func (a Amount) Times(rate float64) Amount {
	const limit = 10 * most * unit
	return Amount(max(-limit, min(limit, math.Round(float64(a)*rate))))
}

// Round rounds an amount to a currency's smallest unit, such as the cent.
func (a Amount) Round(code string) Amount {
	step := unit / math.Pow10(decimals(code))
	return Amount(math.Round(float64(a)/step) * step)
}

// String has as few decimals as it needs.
func (a Amount) String() string { return strconv.FormatFloat(a.Float(), 'f', -1, 64) }

// Float is for GraphQL, which has no exact numbers.
func (a Amount) Float() float64 { return float64(a) / unit }

// MarshalJSON implements json.Marshaler.
func (a Amount) MarshalJSON() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (a *Amount) UnmarshalJSON(data []byte) (err error) {
	if string(data) != "null" {
		*a, err = ParseSigned("amount", string(data))
	}
	return err
}

// Format writes an amount for people, such as 1,220.50 USD.
func Format(a Amount, code string, in locale.Tag) string {
	digits := number.Decimal(a.Float(), number.MinFractionDigits(decimals(code)), number.MaxFractionDigits(4))
	return in.Printer().Sprintf("%v %s", digits, code)
}

// Symbol is a currency's sign in English, or else its code.
func Symbol(code string) string {
	known, err := currency.ParseISO(code)
	if err != nil {
		return code
	}
	return message.NewPrinter(language.English).Sprint(currency.Symbol(known))
}

// Currency returns a known currency's code in upper case.
func Currency(code string) (string, error) {
	upper := strings.ToUpper(strings.TrimSpace(code))
	if _, known := slices.BinarySearch(Currencies, upper); !known {
		return "", fault.Input("The currency must be a code such as USD, not %q.", fault.Clip(code))
	}
	return upper, nil
}

// Currencies are Magento's and the newer ones of ISO 4217, in order.
var Currencies = strings.Fields(`
AED AFN ALL AMD ANG AOA ARS AUD AWG AZM AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BUK BWP BYN BZD CAD CDF CHE
CHF CHW CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EEK EGP ERN ETB EUR FJD FKP GBP GEK GEL GHS GIP GMD GNF GQE GTQ GYD
HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LSM LTL
LVL LYD MAD MDL MGA MKD MMK MNT MOP MRO MRU MUR MVR MWK MXN MYR MZN NAD NGN NIC NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR
PLN PYG QAR RHD ROL RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SKK SLE SLL SOS SRD SSP STD STN SVC SYP SZL THB TJS TMM
TMT TND TOP TRL TRY TTD TWD TZS UAH UGX USD UYU UZS VEB VEF VES VND VUV WST XAF XCD XCG XOF XPF YER YTL ZAR ZMK ZMW ZWD
ZWG`)
