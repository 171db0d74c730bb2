package rig

import (
	"fmt"
	"strconv"
	"strings"
)

// Repeat writes a pattern n times, with the count in place of each #.
func Repeat(n int, pattern string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(pattern, "#", strconv.Itoa(i)))
	}
	return b.String()
}

// Nested is a valid query of this depth.
func Nested(depth int) string {
	return "{ companyPermissions {" + Repeat(depth-2, "children {") + "id" + Repeat(depth, "}")
}

// Doubling is a query in which each fragment spreads the next one twice.
func Doubling(fragments int) string {
	var b strings.Builder
	for i := range fragments {
		fmt.Fprintf(&b, " fragment F%d on Query { ...F%d ...F%[2]d }", i, i+1)
	}
	return fmt.Sprintf("{ ...F0 }%s fragment F%d on Query { __typename }", &b, fragments)
}
