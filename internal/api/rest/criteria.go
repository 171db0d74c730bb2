package rest

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/store/search"
)

var (
	criteriaKey = regexp.MustCompile(`(?s)^search_?criteria(.+)`)
	filterKey   = regexp.MustCompile(`^\[filter_groups]\[(\d{1,9})]\[filters]\[(\d{1,9})]\[(field|value|condition_type)]$`)
	sortKey     = regexp.MustCompile(`^\[sort_orders]\[(\d{1,9})]\[(field|direction)]$`)
)

// criteriaParser collects the parts of a search, which may come in any order and with gaps in their indexes.
type criteriaParser struct {
	search.Criteria
	filters map[[2]int]map[string]string
	sorts   map[int]map[string]string
}

func parseCriteria(rawQuery string) (*search.Criteria, error) {
	values, err := httpx.ReadQuery(rawQuery)
	if err != nil {
		return nil, err
	}
	p := criteriaParser{filters: map[[2]int]map[string]string{}, sorts: map[int]map[string]string{}}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if m := criteriaKey.FindStringSubmatch(text.SnakeCase(key)); m != nil {
			// As in PHP, the last of several values counts.
			if err := p.set(key, m[1], values[key][len(values[key])-1]); err != nil {
				return nil, err
			}
		}
	}
	if max(len(p.filters), len(p.sorts)) > search.MaxFilters {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded,
			"A search can have at most %d filters, and as many sort orders.", search.MaxFilters)
	}
	return &p.Criteria, p.assemble()
}

func (p *criteriaParser) set(key, path, value string) (err error) {
	index := func(digits string) int {
		n, _ := strconv.Atoi(digits) // The patterns admit nine digits at most.
		return n
	}
	if m := filterKey.FindStringSubmatch(path); m != nil {
		put(p.filters, [2]int{index(m[1]), index(m[2])}, m[3], value)
		return nil
	}
	if m := sortKey.FindStringSubmatch(path); m != nil {
		put(p.sorts, index(m[1]), m[2], value)
		return nil
	}
	switch path {
	case "[page_size]":
		p.PageSize, err = pageNumber("pageSize", value)
	case "[current_page]":
		p.CurrentPage, err = pageNumber("currentPage", value)
	case "[]", "[filter_groups]", "[sort_orders]":
		if value == "" { // Some clients write an empty list so.
			break
		}
		fallthrough
	default:
		err = fault.Input("The search parameter %q is not supported.", fault.Clip(key))
	}
	return err
}

func put[K comparable](parts map[K]map[string]string, at K, name, value string) {
	if parts[at] == nil {
		parts[at] = map[string]string{}
	}
	parts[at][name] = value
}

// pageNumber reads a page's size or number. As in PHP, 0 and an empty value are an absent one.
func pageNumber(name, value string) (int, error) {
	n, ok := text.Whole(cmp.Or(value, "0"))
	switch {
	case !ok || n > math.MaxInt32:
		return 0, fault.Input("The %s must be an integer of 32 bits, not %q.", name, fault.Clip(value))
	case n < 0:
		return 0, page.TooSmall(name)
	}
	return int(n), nil
}

func (p *criteriaParser) assemble() error {
	p.Groups = []search.Group{}
	group := -1
	for _, at := range slices.SortedFunc(maps.Keys(p.filters), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		parts := p.filters[at]
		f := search.Filter{Field: parts["field"], Value: parts["value"], Condition: cmp.Or(parts["condition_type"], "eq")}
		if f.Field == "" && f.Value == "" {
			continue
		}
		if _, given := parts["value"]; !given && f.Condition != "null" && f.Condition != "notnull" {
			return fault.Input("Filter %d of group %d has no value.", at[1], at[0])
		}
		if at[0] != group {
			p.Groups, group = append(p.Groups, search.Group{}), at[0]
		}
		last := &p.Groups[len(p.Groups)-1]
		last.Filters = append(last.Filters, f)
	}
	for _, at := range slices.Sorted(maps.Keys(p.sorts)) {
		o := search.Order{Field: p.sorts[at]["field"], Direction: strings.ToUpper(cmp.Or(p.sorts[at]["direction"], "DESC"))}
		if o.Field == "" {
			continue
		}
		if o.Direction != "ASC" && o.Direction != "DESC" {
			return fault.Input("A sort direction must be ASC or DESC, not %q.", fault.Clip(p.sorts[at]["direction"]))
		}
		p.Sort = append(p.Sort, o)
	}
	return nil
}
