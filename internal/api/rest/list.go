package rest

import (
	"bytes"
	"context"
	"iter"
	"net/http"
	"time"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/store/search"
)

const (
	chunkBytes = 64 << 10
	// chunkTimeout replaces the server's deadline for a whole reply, which a long list could exceed.
	chunkTimeout = 30 * time.Second
)

// list is a reply that is written as it is read from the database.
type list struct {
	items iter.Seq2[any, error]
	total int
	// criteria is nil for a bare array.
	criteria *search.Criteria
}

func newList[T, Shown any](results search.Results[T], c *search.Criteria, show func(T) Shown) list {
	return list{total: results.Total, criteria: c, items: func(yield func(any, error) bool) {
		for item, err := range results.All {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(show(item), nil) {
				return
			}
		}
	}}
}

// searching is the endpoint for a search.
func searching[T, Shown any](
	find func(context.Context, *authn.Caller, search.Criteria) (search.Results[T], error),
	show func(T) Shown,
) endpoint {
	return func(r request) (any, error) {
		c, err := parseCriteria(r.URL.RawQuery)
		if err != nil {
			return nil, err
		}
		results, err := find(r.Context(), r.caller, *c)
		return newList(results, c, show), err
	}
}

func (l list) write(w http.ResponseWriter, r *http.Request, fields selection) error {
	opening, closing := []byte("["), []byte("]")
	if l.criteria != nil {
		summary := fields.encode(map[string]any{"search_criteria": l.criteria, "total_count": l.total})
		var wanted bool
		if fields, wanted = fields.of("items"); !wanted {
			httpx.Write(w, http.StatusOK, httpx.JSON, summary)
			return nil
		}
		// The summary's keys follow the items in one object.
		opening, closing = []byte(`{"items":[`), []byte("]}")
		if len(summary) > len("{}") {
			closing = append([]byte("],"), summary[1:]...)
		}
	}
	w.Header().Set("Content-Type", httpx.JSON)
	chunk, separator, begun := httpx.NewBuffer(), "", false
	defer httpx.FreeBuffer(chunk)
	chunk.Write(opening)
	for item, err := range l.items {
		if err != nil && begun {
			// The status has gone out, so only a broken connection can say that the list is not whole.
			_ = httpx.PublicFault(r.Context(), err) // For the log.
			panic(http.ErrAbortHandler)
		} else if err != nil {
			return err
		}
		chunk.WriteString(separator)
		httpx.Encode(chunk, fields.apply(item))
		separator = ","
		if chunk.Len() >= chunkBytes {
			begun = true
			if !send(w, chunk) {
				return nil
			}
		}
	}
	if chunk.Write(closing); begun {
		send(w, chunk)
	} else {
		httpx.Write(w, http.StatusOK, httpx.JSON, chunk.Bytes())
	}
	return nil
}

// send empties chunk into w, and reports whether the client is still there.
func send(w http.ResponseWriter, chunk *bytes.Buffer) bool {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(chunkTimeout)) // Without it, the server's own holds.
	_, err := chunk.WriteTo(w)
	return err == nil
}
