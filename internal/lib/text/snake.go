package text

import (
	"strings"
	"unicode"
)

// SnakeCase writes roleName as role_name, and leaves role_name as it is.
func SnakeCase(key string) string {
	var b strings.Builder
	afterLower := false
	for _, r := range key {
		if unicode.IsUpper(r) && afterLower {
			b.WriteByte('_')
		}
		afterLower = unicode.IsLower(r) || unicode.IsDigit(r)
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
