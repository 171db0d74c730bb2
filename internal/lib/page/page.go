// Package page cuts lists into numbered pages.
package page

import "rolebook/internal/lib/fault"

// The sizes of a page on the GraphQL APIs.
const (
	DefaultSize = 20
	MaxSize     = 300
)

// Request asks for one page. Numbers start at 1.
type Request struct {
	Size, Number int
}

// New checks a caller's page size and number. Nil stands for the default.
func New(size, number *int) (Request, error) {
	r := Request{Size: DefaultSize, Number: 1}
	if size != nil {
		r.Size = *size
	}
	if number != nil {
		r.Number = *number
	}
	if r.Number < 1 {
		return r, TooSmall("currentPage")
	}
	if r.Size < 1 {
		return r, TooSmall("pageSize")
	}
	return r, CheckSize("pageSize", r.Size)
}

// TooSmall refuses a page size or number below 1.
func TooSmall(argument string) error {
	return fault.New(fault.Invalid, fault.InvalidPage, "%s value must be greater than 0.", argument)
}

// CheckSize refuses a page larger than MaxSize, naming the argument that asked for it.
func CheckSize(argument string, size int) error {
	if size > MaxSize {
		return fault.New(fault.Invalid, fault.LimitExceeded, "Max %s should be %d but got %d.", argument, MaxSize, size)
	}
	return nil
}

// Offset is the index of the page's first item in a list of total items.
// A page past the end of a list that is not empty is an error.
func (r Request) Offset(total int) (int, error) {
	if total == 0 {
		return 0, nil
	}
	if pages := r.Pages(total); r.Number > pages {
		return 0, fault.New(fault.Invalid, fault.InvalidPage,
			"currentPage value %d specified is greater than the %d page(s) available.", r.Number, pages)
	}
	return (r.Number - 1) * r.Size, nil
}

// Pages is how many pages a list of total items fills.
func (r Request) Pages(total int) int {
	return (total + r.Size - 1) / r.Size
}

// Of is one page of a list of Total items.
type Of[T any] struct {
	Request
	Items []T
	Total int
}

// Cut returns the requested page of all.
func Cut[T any](all []T, r Request) (Of[T], error) {
	start, err := r.Offset(len(all))
	if err != nil {
		return Of[T]{}, err
	}
	return Of[T]{Request: r, Items: all[start:min(start+r.Size, len(all))], Total: len(all)}, nil
}

// Map returns the same page with each item converted.
func Map[From, To any](p Of[From], convert func(From) To) Of[To] {
	items := make([]To, len(p.Items))
	for i, item := range p.Items {
		items[i] = convert(item)
	}
	return Of[To]{Request: p.Request, Items: items, Total: p.Total}
}
