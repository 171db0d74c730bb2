// Package search runs Adobe's search criteria against a table. A search value is never SQL.
package search

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"gorm.io/gorm"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Limits on one search.
const (
	MaxFilters    = 100
	MaxValues     = 1000
	maxValueBytes = 1024
)

// Criteria is a search. Its JSON is how Adobe's API repeats it in the reply.
type Criteria struct {
	// A row must match every group.
	Groups []Group `json:"filter_groups"`
	Sort   []Order `json:"sort_orders,omitempty"`
	// PageSize is 0 for all matches. CurrentPage counts from 1, and 0 means 1.
	PageSize    int `json:"page_size,omitempty"`
	CurrentPage int `json:"current_page,omitempty"`
	// BatchSize replaces DefaultBatchSize, for rows that can be large.
	BatchSize int `json:"-"`
}

// Group matches a row that any of its filters matches.
type Group struct {
	Filters []Filter `json:"filters"`
}

// Filter compares a field with a value.
type Filter struct {
	Field     string `json:"field"`
	Value     string `json:"value"`
	Condition string `json:"condition_type"`
}

// Order sorts by a field. Its Direction is ASC or DESC.
type Order struct {
	Field     string `json:"field"`
	Direction string `json:"direction"`
}

// Field is a column that may be searched.
type Field struct {
	Column string
	// Key makes a value comparable with a text column. It is nil for an integer column.
	Key func(string) string
	// Time marks an integer column of Unix seconds.
	Time bool
	// Money marks a column of money.Amounts.
	Money bool
	// Within, if set, is the SQL in which the comparison takes the place of %s. Such a field cannot be sorted by.
	Within string
	// Patterns, if set, are the fields that like and nlike compare instead. Like needs one of them to match.
	Patterns []Field
	// Equal, if set, selects the id that eq finds.
	Equal func(value string) *gorm.DB
}

// Name is the name of a company, role or team. A pattern also ignores its accents.
var Name = Field{Column: "name_key", Key: text.Key, Patterns: []Field{{Column: "search_key", Key: text.SearchKey}}}

// Text is a field that has no key column. It ignores the case of A to Z only.
func Text(tx *store.Tx, column string) Field {
	return Field{Column: tx.LowerASCII(column), Key: func(s string) string {
		return strings.Map(func(r rune) rune {
			if r > unicode.MaxASCII {
				return r
			}
			return unicode.ToLower(r)
		}, s)
	}}
}

// Fields maps the names that a search may use to columns.
type Fields map[string]Field

func (f Fields) find(name string) (Field, error) {
	name = text.SnakeCase(name)
	field, ok := f[name]
	if !ok {
		return field, fault.Input("Unknown search field %q. Use one of: %s.", fault.Clip(name), names(f))
	}
	return field, nil
}

func names[V any](m map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }

// Match returns the ids on the requested page, and the count of all matches.
func (c Criteria) Match(query *gorm.DB, fields Fields) (ids []int64, total int, err error) {
	if query, err = c.filter(query, fields); err != nil {
		return nil, 0, err
	}
	order, err := c.order(fields)
	if err != nil {
		return nil, 0, err
	}
	if c.PageSize == 0 {
		err := query.Order(order).Pluck("id", &ids).Error
		return ids, len(ids), err
	}
	found, err := store.Page[int64](query.Select("id"), order, page.Request{Size: c.PageSize, Number: max(c.CurrentPage, 1)})
	if fault.Is(err, fault.InvalidPage) { // As in Adobe's API, a page past the end is empty.
		err = nil
	}
	return found.Items, found.Total, err
}

func (c Criteria) filter(query *gorm.DB, fields Fields) (*gorm.DB, error) {
	values := 0
	for _, group := range c.Groups {
		var terms []string
		var args []any
		for _, f := range group.Filters {
			term, more, err := f.sql(fields)
			if err != nil {
				return nil, err
			}
			if values += len(more); values > MaxValues {
				return nil, errTooManyValues
			}
			terms, args = append(terms, term), append(args, more...)
		}
		if len(terms) > 0 {
			query = query.Where("("+strings.Join(terms, " OR ")+")", args...)
		}
	}
	return query, nil
}

func (c Criteria) order(fields Fields) (string, error) {
	var terms []string
	for _, o := range c.Sort {
		field, err := fields.find(o.Field)
		if err != nil {
			return "", err
		}
		if field.Within != "" {
			return "", fault.Input("A search cannot be sorted by %s, of which there may be several.", o.Field)
		}
		if o.Direction == "DESC" {
			field.Column += " DESC"
		}
		terms = append(terms, field.Column)
	}
	return strings.Join(append(terms, "id"), ", "), nil
}
