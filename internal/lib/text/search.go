package text

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// plainLetters covers the letters that Unicode does not split into a letter and an accent.
var plainLetters = strings.NewReplacer(
	"ı", "i", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "ħ", "h", "ŧ", "t", "æ", "ae", "œ", "oe", "þ", "th",
)

// SearchKey is Key without accents, in any script. It is for finding a name, and never decides what is a duplicate.
func SearchKey(s string) string {
	if ASCII(s) {
		return strings.ToLower(s)
	}
	bare := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(Key(Visible(s))))
	return plainLetters.Replace(norm.NFC.String(bare))
}

// Search checks a search term and returns its SearchKey.
func Search(s string) (string, error) {
	s, err := Optional("search", s)
	return strings.TrimSpace(SearchKey(s)), err
}
