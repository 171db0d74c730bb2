package text

import "github.com/agnivade/levenshtein"

// Nearest returns the item whose key is spelled most like the word, and how many edits apart they are.
// On a tie it is the first.
func Nearest[T any](word string, items []T, key func(T) string) (nearest T, edits int) {
	for i, item := range items {
		if d := levenshtein.ComputeDistance(word, key(item)); i == 0 || d < edits {
			nearest, edits = item, d
		}
	}
	return nearest, edits
}
