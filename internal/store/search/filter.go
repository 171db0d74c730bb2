package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

var errTooManyValues = fault.New(fault.Invalid, fault.LimitExceeded,
	"A search can have at most %d values, lists included.", MaxValues)

// operand is how a condition reads its value.
type operand int

const (
	none operand = iota
	single
	list
	pattern
	element
)

// conditions holds each condition's SQL, in which %s is the column.
var conditions = map[string]struct {
	sql     string
	operand operand
}{
	"eq":      {"%s = ?", single},
	"neq":     {"%s <> ?", single},
	"gt":      {"%s > ?", single},
	"gteq":    {"%s >= ?", single},
	"moreq":   {"%s >= ?", single},
	"from":    {"%s >= ?", single},
	"lt":      {"%s < ?", single},
	"lteq":    {"%s <= ?", single},
	"to":      {"%s <= ?", single},
	"in":      {"%s IN (?)", list},
	"nin":     {"%s NOT IN (?)", list},
	"like":    {`CAST(%s AS TEXT) LIKE ? ESCAPE '\'`, pattern},
	"nlike":   {`CAST(%s AS TEXT) NOT LIKE ? ESCAPE '\'`, pattern},
	"finset":  {`(',' || CAST(%s AS TEXT) || ',') LIKE ? ESCAPE '\'`, element},
	"nfinset": {`(',' || CAST(%s AS TEXT) || ',') NOT LIKE ? ESCAPE '\'`, element},
	"null":    {"%s IS NULL", none},
	"notnull": {"%s IS NOT NULL", none},
}

func (f Filter) sql(fields Fields) (term string, args []any, err error) {
	field, err := fields.find(f.Field)
	if err != nil {
		return "", nil, err
	}
	f.Condition = cmp.Or(f.Condition, "eq")
	switch condition, ok := conditions[f.Condition]; {
	case !ok:
		return "", nil, fault.Input("Unknown condition_type %q. Use one of: %s.", fault.Clip(f.Condition), names(conditions))
	case f.Condition == "eq" && field.Equal != nil:
		_, err := field.argument(f.Field, f.Value, single)
		return "id = (?)", []any{field.Equal(f.Value)}, err
	case condition.operand != pattern || field.Patterns == nil:
		return f.compare(field)
	}
	var terms []string
	for _, p := range field.Patterns {
		term, more, err := f.compare(p)
		if err != nil {
			return "", nil, err
		}
		terms, args = append(terms, term), append(args, more...)
	}
	return "(" + strings.Join(terms, map[string]string{"like": " OR ", "nlike": " AND "}[f.Condition]) + ")", args, nil
}

func (f Filter) compare(field Field) (term string, args []any, err error) {
	condition := conditions[f.Condition]
	term = fmt.Sprintf(condition.sql, field.Column)
	if field.Within != "" {
		term = fmt.Sprintf(field.Within, term)
	}
	values := []string{f.Value}
	switch condition.operand {
	case none:
		return term, nil, nil
	case list:
		if strings.Count(f.Value, ",") >= MaxValues {
			return "", nil, errTooManyValues
		}
		values = strings.Split(f.Value, ",")
		// No number is empty, so "1,2," has two. For a text, the empty one is a value.
		if field.Key == nil {
			if values = slices.DeleteFunc(values, func(v string) bool { return strings.TrimSpace(v) == "" }); len(values) == 0 {
				return strings.Replace(term, "?", "-1", 1), nil, nil // No row has that.
			}
		}
		term = strings.Replace(term, "?", strings.Repeat("?, ", len(values)-1)+"?", 1)
	case single, pattern, element:
	}
	for _, value := range values {
		arg, err := field.argument(f.Field, value, condition.operand)
		if err != nil {
			return "", nil, err
		}
		args = append(args, arg)
	}
	return term, args, nil
}

func (f Field) argument(name, value string, as operand) (any, error) {
	if !utf8.ValidString(value) {
		return nil, fault.Input(
			"A search value for %s is not UTF-8. Before two hexadecimal digits, as in %%acme%%, write %% as %%25.", name,
		)
	}
	if len(value) > maxValueBytes || !text.Plain(value) {
		return nil, fault.Input(
			"A search value for %s must be UTF-8 text of at most %d bytes, without control characters. In a URL, write %% as %%25.",
			name, maxValueBytes,
		)
	}
	if as == list {
		value = strings.TrimSpace(value)
	}
	if f.Key != nil {
		value = f.Key(value)
	}
	switch {
	case as == element:
		return store.Containing("," + value + ","), nil
	case as == pattern:
		// A pattern that ends in a lone backslash is an error in PostgreSQL; it means the character.
		if trailing := len(value) - len(strings.TrimRight(value, `\`)); trailing%2 == 1 {
			value += `\`
		}
		return value, nil
	case f.Key != nil:
		return value, nil
	case f.Money:
		amount, err := money.ParseSigned(name, value)
		return int64(amount), err
	case f.Time:
		first, _, err := text.Period(name, value, time.UTC)
		if err != nil {
			return nil, err
		} else if first == nil {
			return nil, fault.Required(name)
		}
		return *first, nil
	}
	number, ok := text.Whole(value)
	if !ok {
		return nil, fault.Input("A search value for %s must be an integer, not %q.", name, fault.Clip(value))
	}
	return number, nil
}
