package search

import (
	"cmp"
	"iter"
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/store"
)

// Results are the matches of a search. They are loaded in batches as they are read, so that
// a long list takes bounded memory and a slow reader holds no database connection.
type Results[T any] struct {
	Total int
	// All yields the matches in order, and stops after an error.
	All iter.Seq2[T, error]
}

// Loader reads rows by their ids. A row that it no longer finds is left out of the results.
type Loader[T any] func(tx *store.Tx, ids []int64) (map[int64]T, error)

// DefaultBatchSize is how many matches are in memory at once.
const DefaultBatchSize = 500

// Load returns the results with these ids. It loads the first batch in tx, and each later batch in a new transaction.
func Load[T any](tx *store.Tx, ids []int64, total, batchSize int, load Loader[T]) (_ Results[T], err error) {
	var first map[int64]T
	if len(ids) > 0 {
		first, err = load(tx, ids[:min(len(ids), batchSize)])
	}
	return Results[T]{total, func(yield func(T, error) bool) {
		for batch := range slices.Chunk(ids, batchSize) {
			found := first
			if batch[0] != ids[0] {
				err := tx.ReadAgain(func(tx *store.Tx) (err error) { found, err = load(tx, batch); return err })
				if err != nil {
					yield(*new(T), err)
					return
				}
			}
			for _, id := range batch {
				if item, ok := found[id]; ok && !yield(item, nil) {
					return
				}
			}
		}
	}}, err
}

// Find loads the matches among the rows of a query, which must already be limited to what the caller may see.
func Find[T any](tx *store.Tx, query *gorm.DB, c Criteria, fields Fields, load Loader[T]) (Results[T], error) {
	ids, total, err := c.Match(query, fields)
	if err != nil {
		return Results[T]{}, err
	}
	return Load(tx, ids, total, cmp.Or(c.BatchSize, DefaultBatchSize), load)
}
