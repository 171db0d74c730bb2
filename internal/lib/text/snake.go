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

// CamelCase writes role_name as roleName. The key must be ASCII words with one underscore between them.
func CamelCase(key string) string {
	words := strings.Split(key, "_")
	for i := 1; i < len(words); i++ {
		words[i] = strings.ToUpper(words[i][:1]) + words[i][1:]
	}
	return strings.Join(words, "")
}
