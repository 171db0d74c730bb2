// Package page cuts lists into numbered pages.
package page

import (
	"math"

	"rolebook/internal/lib/fault"
)

// The sizes of a page on the GraphQL APIs.
const (
	DefaultSize = 20
	MaxSize     = 300
)

// Request asks for one page. Numbers start at 1.
type Request struct {
	Size, Number int
	// Uncounted says that nobody will read the list's total.
	Uncounted bool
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

// Start is the index of the page's first item. No list is long enough for the cap, which keeps it from overflowing.
func (r Request) Start() int { return min(r.Number-1, math.MaxInt/MaxSize) * r.Size }

// Check refuses a page past the end of a list that is not empty.
func (r Request) Check(total int) error {
	if pages := r.Pages(total); total > 0 && r.Number > pages {
		return fault.New(fault.Invalid, fault.InvalidPage,
			"currentPage value %d specified is greater than the %d page(s) available.", r.Number, pages)
	}
	return nil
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
	if err := r.Check(len(all)); err != nil {
		return Of[T]{}, err
	}
	rest := all[min(r.Start(), len(all)):]
	return Of[T]{Request: r, Items: rest[:min(r.Size, len(rest))], Total: len(all)}, nil
}

// Map returns the same page with each item converted.
func Map[From, To any](p Of[From], convert func(From) To) Of[To] {
	items := make([]To, len(p.Items))
	for i, item := range p.Items {
		items[i] = convert(item)
	}
	return Of[To]{Request: p.Request, Items: items, Total: p.Total}
}
