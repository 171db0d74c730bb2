package search

import (
	"context"
	"iter"

	"rolebook/internal/store"
)

// Results are the matches of a search. They are loaded as they are read, so that
// a long list takes bounded memory and a slow reader holds no database connection.
type Results[T any] struct {
	// Batch is how many matches are in memory at once.
	Batch int
	Total int
	ids   []int64
	load  func(ids []int64) (map[int64]T, error)
}

// NewResults returns the results with these ids. One that load no longer finds is left out.
func NewResults[T any](
	ctx context.Context,
	st *store.Store,
	ids []int64,
	total int,
	load func(*store.Tx, []int64) (map[int64]T, error),
) Results[T] {
	return Results[T]{Total: total, Batch: 500, ids: ids, load: func(ids []int64) (found map[int64]T, err error) {
		err = st.Read(ctx, func(tx *store.Tx) error {
			found, err = load(tx, ids)
			return err
		})
		return found, err
	}}
}

// All yields the matches in order, and stops after an error.
func (r Results[T]) All() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for start := 0; start < len(r.ids); start += r.Batch {
			ids := r.ids[start:min(start+r.Batch, len(r.ids))]
			found, err := r.load(ids)
			if err != nil {
				var zero T
				yield(zero, err)
				return
			}
			for _, id := range ids {
				if item, ok := found[id]; ok && !yield(item, nil) {
					return
				}
			}
		}
	}
}
