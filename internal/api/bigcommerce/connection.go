package bigcommerce

import (
	"cmp"
	"encoding/base64"
	"errors"
	"sort"
	"strconv"
	"strings"

	"rolebook/internal/api/bigcommerce/model"
	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
)

// window is Relay's paging arguments, and an offset that counts from after.
type window struct {
	offset, first, last *int
	before, after       *string
}

func (w window) cut(roles []*core.Role) (*model.CompanyRolesTypeCountableConnection, error) {
	start, end, err := w.bounds(roles)
	if err != nil {
		return nil, err
	}
	c := &model.CompanyRolesTypeCountableConnection{
		TotalCount: new(len(roles)),
		PageInfo:   &model.PageInfo{HasPreviousPage: start > 0, HasNextPage: end < len(roles)},
	}
	for _, r := range roles[start:end] {
		c.Edges = append(
			c.Edges, &model.CompanyRolesTypeCountableEdge{Node: &model.ListedRole{Role: r}, Cursor: encodeCursor(r.ID)},
		)
	}
	if len(c.Edges) > 0 {
		c.PageInfo.StartCursor, c.PageInfo.EndCursor = &c.Edges[0].Cursor, &c.Edges[len(c.Edges)-1].Cursor
	}
	return c, nil
}

func (w window) bounds(roles []*core.Role) (start, end int, err error) {
	err = errors.Join(checkCount("offset", w.offset), checkSize("first", w.first), checkSize("last", w.last))
	if err != nil {
		return 0, 0, err
	}
	end = len(roles)
	if w.after != nil && *w.after != "" {
		id, err := decodeCursor(*w.after)
		if err != nil {
			return 0, 0, err
		}
		start = sort.Search(len(roles), func(i int) bool { return roles[i].ID > id })
	}
	if w.before != nil && *w.before != "" {
		id, err := decodeCursor(*w.before)
		if err != nil {
			return 0, 0, err
		}
		end = max(start, sort.Search(len(roles), func(i int) bool { return roles[i].ID >= id }))
	}
	if w.offset != nil {
		start += min(*w.offset, end-start)
	}
	if w.first != nil || w.last == nil {
		end = min(end, start+*cmp.Or(w.first, new(page.MaxSize)))
	}
	if w.last != nil {
		start = max(start, end-*w.last)
	}
	return start, end, nil
}

func checkCount(argument string, n *int) error {
	if n != nil && *n < 0 {
		return fault.New(fault.Invalid, fault.InvalidPage, "%s value must not be negative.", argument)
	}
	return nil
}

func checkSize(argument string, n *int) error {
	if n == nil {
		return nil
	}
	return errors.Join(checkCount(argument, n), page.CheckSize(argument, *n))
}

// A cursor holds a role's id and not its position, so deleting roles between pages skips none.
const cursorPrefix = "role:"

func encodeCursor(id int64) string {
	return base64.StdEncoding.EncodeToString([]byte(cursorPrefix + strconv.FormatInt(id, 10)))
}

func decodeCursor(cursor string) (int64, error) {
	decoded, _ := base64.StdEncoding.DecodeString(cursor)
	if id, ok := uid.Decimal(strings.TrimPrefix(string(decoded), cursorPrefix)); ok && encodeCursor(id) == cursor {
		return id, nil
	}
	return 0, fault.New(fault.Invalid, fault.MalformedID, "The cursor %q is not one that this API gave out.",
		fault.Clip(cursor))
}
