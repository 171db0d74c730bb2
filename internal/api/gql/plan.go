package gql

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// gqlgen works a query's selections out anew for each request, and gives each field a context and often a goroutine. A plan
// does the first once and the rest not at all. It only ever answers in full: after any error, gqlgen runs the query and words it.

// maxPlanFields keeps a plan within the memory that its document is counted for.
const maxPlanFields = 200

// Getter is how a plan reads one field. It must change nothing, because gqlgen may call its resolver again.
type Getter struct {
	// Decode is gqlgen's own function for the field's arguments. It is nil for a field without any.
	Decode func(context.Context, map[string]any) (map[string]any, error)
	Get    func(ctx context.Context, parent any, arguments map[string]any) (any, error)
	// WritesItself marks a field whose values are SelectionWriters.
	WritesItself bool
}

// plan returns nil for an operation that only gqlgen can run.
func (h *Handler) plan(operation *graphql.OperationContext) *Selection {
	mayHaveSwitch := slices.ContainsFunc(operation.Operation.VariableDefinitions, func(v *ast.VariableDefinition) bool { return v.Type.NamedType == "Boolean" })
	if operation.Operation.Operation != ast.Query || mayHaveSwitch {
		return nil
	}
	s, count := collect(h.Schema(), operation, h.Schema().Query.Name, operation.Operation.SelectionSet)
	if count > maxPlanFields || !h.bind(s) {
		return nil
	}
	return s
}

// bind gives each field its getter, and reports whether all have one.
func (h *Handler) bind(s *Selection) bool {
	for _, f := range s.Fields {
		if f.Name == "__typename" {
			f.getter.Get = func(context.Context, any, map[string]any) (any, error) { return s.Type, nil }
			continue
		}
		f.getter = h.config.Getters[s.Type+"."+f.Name]
		if f.getter.Get == nil || (f.Selection != nil && !f.getter.WritesItself && !h.bind(f.Selection)) {
			return false
		}
		if f.getter.Decode != nil && !slices.ContainsFunc(f.Arguments, func(a *ast.Argument) bool { return hasVariable(a.Value) }) {
			var err error
			if f.arguments, err = f.getter.Decode(context.Background(), f.ArgumentMap(nil)); err != nil {
				return false
			}
		}
	}
	return true
}

func hasVariable(v *ast.Value) bool {
	return v.Kind == ast.Variable || slices.ContainsFunc(v.Children, func(child *ast.ChildValue) bool { return hasVariable(child.Value) })
}

var errNull = errors.New("a field that must have a value has none")

// planRun writes one reply.
type planRun struct {
	variables map[string]any
	budget    budget
	out       boundedWriter
}

// runPlan returns a reply's data, or nil after any error.
func (h *Handler) runPlan(ctx context.Context, operation *Operation) []byte {
	defer func() { _ = recover() }() // gqlgen meets the same panic, and reports it.
	spare, _ := buffers.Get().(*[]byte)
	reply := bytes.NewBuffer(*spare)
	r := &planRun{variables: operation.Variables, budget: budget{limits: &h.config.Limits}}
	r.out = boundedWriter{reply, &r.budget}
	if r.object(ctx, nil, operation.plan) != nil {
		return nil
	}
	return reply.Bytes()
}

func (r *planRun) object(ctx context.Context, parent any, s *Selection) (err error) {
	r.write("{")
	for i, f := range s.Fields {
		if i > 0 {
			r.write(",")
		}
		r.write(`"`, f.Alias, `":`) // A GraphQL name needs no escaping.
		arguments := f.arguments
		if arguments == nil && f.getter.Decode != nil {
			if arguments, err = f.getter.Decode(ctx, f.ArgumentMap(r.variables)); err != nil {
				return err
			}
		}
		value, err := f.getter.Get(ctx, parent, arguments)
		if err != nil {
			return err
		}
		if err := r.value(ctx, reflect.ValueOf(value), f.Definition.Type, f); err != nil {
			return err
		}
	}
	r.write("}")
	return r.budget.exceeded()
}

func (r *planRun) value(ctx context.Context, v reflect.Value, t *ast.Type, f *Selected) error {
	switch kind := v.Kind(); {
	case kind == reflect.Slice && (t.NonNull || !v.IsNil()):
		return r.list(ctx, v, t.Elem, f)
	case (kind == reflect.Slice || kind == reflect.Pointer) && v.IsNil():
		if t.NonNull {
			return errNull
		}
		r.write("null")
		return nil
	case f.getter.WritesItself:
		writer, _ := reflect.TypeAssert[SelectionWriter](v)
		return writer.WriteSelection(ctx, &r.out, f.Selection)
	case f.Selection != nil:
		return r.object(ctx, v.Interface(), f.Selection)
	}
	switch v = reflect.Indirect(v); {
	case v.CanInt():
		r.write(strconv.FormatInt(v.Int(), 10))
	case v.Kind() == reflect.Bool:
		r.write(strconv.FormatBool(v.Bool()))
	default:
		graphql.MarshalString(v.String()).MarshalGQL(&r.out)
	}
	return nil
}

func (r *planRun) list(ctx context.Context, v reflect.Value, item *ast.Type, f *Selected) error {
	if f.Selection != nil {
		r.budget.countList(v.Len(), len(f.Fields))
	}
	r.write("[")
	for i := range v.Len() {
		if i > 0 {
			r.write(",")
		}
		if err := r.value(ctx, v.Index(i), item, f); err != nil {
			return err
		}
	}
	r.write("]")
	return nil
}

// write leaves it to the budget to remember a failure.
func (r *planRun) write(texts ...string) {
	for _, text := range texts {
		_, _ = r.out.WriteString(text)
	}
}

// recycle takes a reply's data once it has been sent.
func recycle(data []byte) {
	if cap(data) <= largestPooledBuffer {
		buffers.Put(new(data[:0]))
	}
}

const largestPooledBuffer = 256 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}
