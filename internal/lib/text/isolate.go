package text

import (
	"strings"

	"golang.org/x/text/unicode/bidi"
)

// Isolate returns a name in a form that cannot reorder the line around it. Most names stay as they are.
func Isolate(s string) string {
	const open, end = "\u2068", "\u2069"
	// A paragraph separator would end the isolate early.
	s = strings.NewReplacer("\u2028", " ", "\u2029", " ").Replace(s)
	needed, depth, lowest := false, 0, 0
	for _, r := range s {
		switch properties, _ := bidi.LookupRune(r); properties.Class() { //nolint:exhaustive // The other classes follow their neighbours.
		case bidi.LRI, bidi.RLI, bidi.FSI:
			needed, depth = true, depth+1
		case bidi.PDI:
			needed, depth, lowest = true, depth-1, min(lowest, depth-1)
		case bidi.R, bidi.AL, bidi.LRO, bidi.RLO, bidi.LRE, bidi.RLE, bidi.PDF:
			needed = true
		}
	}
	if !needed {
		return s
	}
	// The name's own isolates may be unbalanced.
	return strings.Repeat(open, 1-lowest) + s + strings.Repeat(end, 1-lowest+depth)
}
