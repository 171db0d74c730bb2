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

// criteria is a search as Adobe echoes it.
type criteria struct {
	FilterGroups []filterGroup `json:"filter_groups"`
	SortOrders   []sortOrder   `json:"sort_orders,omitempty"`
	PageSize     int           `json:"page_size,omitempty"`
	CurrentPage  int           `json:"current_page,omitempty"`
}

type filterGroup struct {
	Filters []filter `json:"filters"`
}

type filter struct {
	Field         string `json:"field"`
	Value         string `json:"value"`
	ConditionType string `json:"condition_type"`
}

type sortOrder struct {
	Field     string `json:"field"`
	Direction string `json:"direction"`
}

var (
	criteriaKey = regexp.MustCompile(`(?s)^search_?criteria(.+)`)
	filterKey   = regexp.MustCompile(`^\[filter_groups]\[(\d{1,9})]\[filters]\[(\d{1,9})]\[(field|value|condition_type)]$`)
	sortKey     = regexp.MustCompile(`^\[sort_orders]\[(\d{1,9})]\[(field|direction)]$`)
)

// criteriaParser collects the parts of a search, which may come in any order and with gaps in their indexes.
type criteriaParser struct {
	criteria
	filters map[[2]int]map[string]string
	sorts   map[int]map[string]string
}

func parseCriteria(rawQuery string) (*criteria, error) {
	values, err := httpx.ReadQuery(rawQuery)
	if err != nil {
		return nil, err
	}
	p := criteriaParser{filters: map[[2]int]map[string]string{}, sorts: map[int]map[string]string{}}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if m := criteriaKey.FindStringSubmatch(snakeCase(key)); m != nil {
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
	return &p.criteria, p.assemble()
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
	p.FilterGroups = []filterGroup{}
	group := -1
	for _, at := range slices.SortedFunc(maps.Keys(p.filters), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		parts := p.filters[at]
		f := filter{Field: parts["field"], Value: parts["value"], ConditionType: cmp.Or(parts["condition_type"], "eq")}
		if f.Field == "" && f.Value == "" {
			continue
		}
		if _, given := parts["value"]; !given && f.ConditionType != "null" && f.ConditionType != "notnull" {
			return fault.Input("Filter %d of group %d has no value.", at[1], at[0])
		}
		if at[0] != group {
			p.FilterGroups, group = append(p.FilterGroups, filterGroup{}), at[0]
		}
		last := &p.FilterGroups[len(p.FilterGroups)-1]
		last.Filters = append(last.Filters, f)
	}
	for _, at := range slices.Sorted(maps.Keys(p.sorts)) {
		o := sortOrder{Field: p.sorts[at]["field"], Direction: strings.ToUpper(cmp.Or(p.sorts[at]["direction"], "DESC"))}
		if o.Field == "" {
			continue
		}
		if o.Direction != "ASC" && o.Direction != "DESC" {
			return fault.Input("A sort direction must be ASC or DESC, not %q.", fault.Clip(p.sorts[at]["direction"]))
		}
		p.SortOrders = append(p.SortOrders, o)
	}
	return nil
}

func (c *criteria) forSearch() search.Criteria {
	d := search.Criteria{PageSize: c.PageSize, CurrentPage: c.CurrentPage}
	for _, g := range c.FilterGroups {
		var group []search.Filter
		for _, f := range g.Filters {
			group = append(group, search.Filter{Field: snakeCase(f.Field), Condition: f.ConditionType, Value: f.Value})
		}
		d.Groups = append(d.Groups, group)
	}
	for _, o := range c.SortOrders {
		d.Sort = append(d.Sort, search.Order{Field: snakeCase(o.Field), Descending: o.Direction == "DESC"})
	}
	return d
}
