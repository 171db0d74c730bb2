package text

import (
	"math/big"
	"regexp"
	"strconv"
)

var jsonNumber = regexp.MustCompile(`^[-+]?\d{1,20}(\.\d{1,20})?([eE][-+]?\d{1,2})?$`)

// Whole reads an integer, also in the forms 5.0 and 5e0 that floating-point clients write. A fraction is none.
func Whole(s string) (int64, bool) {
	if n, err := strconv.ParseInt(s, 10, 64); err == nil {
		return n, true
	}
	if !jsonNumber.MatchString(s) {
		return 0, false
	}
	exact, ok := new(big.Rat).SetString(s)
	if !ok || !exact.IsInt() || !exact.Num().IsInt64() {
		return 0, false
	}
	return exact.Num().Int64(), true
}
