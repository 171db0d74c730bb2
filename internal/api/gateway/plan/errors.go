package plan

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/lib/fault"
)

// ShopError is a refusal in the shop's own words, which a field gets as they are.
type ShopError struct{ Shown *gqlerror.Error }

func (e *ShopError) Error() string { return e.Shown.Message }

// fail records an error for a field, and returns the field's value.
func (a *Assembly) fail(g *group, path ast.Path, err error) json.RawMessage {
	if shops, ok := errors.AsType[*ShopError](err); ok {
		a.Errors = append(a.Errors, &gqlerror.Error{
			Message:    shops.Shown.Message,
			Extensions: shops.Shown.Extensions,
			Path:       path,
			Locations:  locationOf(g.fields[0]),
		})
	} else if len(a.Faults) < maxFaults {
		wrapped := gqlerror.WrapPath(path, fault.From(err))
		wrapped.Locations = locationOf(g.fields[0])
		a.Faults = append(a.Faults, wrapped)
	}
	return null
}

// maxFaults bounds the errors of a field that is refused in every item of a long list.
const maxFaults = 100

// addErrors takes a side's errors, whose paths get prefix in place of their first drop elements.
// Their locations are in the text that the side was sent, so they are looked up anew.
func (a *Assembly) addErrors(errs gqlerror.List, prefix ast.Path, drop int) {
	for _, e := range errs {
		if e == nil || a.plan.isReceiptError(e.Path) {
			continue
		}
		moved := *e
		if moved.Path = slices.Concat(prefix, e.Path[min(drop, len(e.Path)):]); len(moved.Path) > 0 {
			moved.Locations = a.plan.locate(moved.Path)
		}
		a.Errors = append(a.Errors, &moved)
	}
}

// locate finds the field at a path in the client's operation.
func (p *Plan) locate(path ast.Path) []gqlerror.Location {
	set := p.operation.SelectionSet
	var found []*ast.Field
	for _, element := range path {
		key, isName := element.(ast.PathName)
		if !isName {
			continue
		}
		found = nil
		p.eachField(p.root, set, func(_ *ast.Definition, f *ast.Field) {
			if f.Alias == string(key) {
				found = append(found, f)
			}
		})
		set = (&group{fields: found}).selections()
	}
	if found == nil {
		return nil
	}
	return locationOf(found[0])
}

func locationOf(f *ast.Field) []gqlerror.Location {
	return []gqlerror.Location{{Line: f.Position.Line, Column: f.Position.Column}}
}

func child(path ast.Path, element ast.PathElement) ast.Path {
	return append(slices.Clip(path), element)
}
