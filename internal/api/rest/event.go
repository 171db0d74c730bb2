package rest

import (
	"cmp"
	"strconv"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/audit"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

type feedJSON struct {
	Items []*event.Entry `json:"items"`
	Next  string         `json:"next"`
}

func (a *API) feed(r request) (any, error) {
	query, err := httpx.ReadQuery(r.URL.RawQuery)
	after, isCursor := uid.Decimal(cmp.Or(query.Get("after"), "0"))
	limit, isNumber := text.Whole(cmp.Or(query.Get("limit"), "100"))
	switch {
	case err != nil:
		return nil, err
	case !isCursor:
		return nil, fault.Input(
			"The value of after must be the next of an earlier reply, not %q.", fault.Clip(query.Get("after")),
		)
	case !isNumber || limit < 1 || limit > audit.MaxFeedPage:
		return nil, fault.Input(
			"The limit must be a whole number from 1 to %d, not %q.", audit.MaxFeedPage, fault.Clip(query.Get("limit")),
		)
	}
	items, next, err := a.Events.Feed(r.Context(), r.caller, after, int(limit))
	return feedJSON{items, strconv.FormatInt(next, 10)}, err
}
