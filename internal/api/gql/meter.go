package gql

import (
	"context"
	"io"
	"reflect"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
)

// meter stops the work on a reply that grows too large. gqlgen resolves all fields
// and then writes them, so both are counted: the first by estimate, the second exactly.
type meter struct {
	limits             *Limits
	estimated, written atomic.Int64
	// The items of lists and their fields cost time however short they are.
	items, fields atomic.Int64
}

// exceeded returns the limit that has been passed, if any.
func (b *meter) exceeded() error {
	switch l := b.limits; {
	case max(b.estimated.Load(), b.written.Load()) > int64(l.ReplyBytes):
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max reply size should be %d MiB. Ask for fewer fields or a smaller page.", l.ReplyBytes>>20)
	case b.items.Load() > int64(l.ListedItems) || b.fields.Load() > int64(l.ListedFields):
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max list items in a reply should be %d, with %d fields in all. Ask for fewer fields or a smaller page.",
			l.ListedItems, l.ListedFields)
	}
	return nil
}

// estimate counts the least that a resolved field will take up.
func (b *meter) estimate(ctx context.Context, value any) {
	const punctuation = len(`"":0,`)
	field := graphql.GetFieldContext(ctx).Field
	size := len(field.Alias) + punctuation
	switch value := value.(type) {
	case string:
		size += len(value)
	case *string:
		if value != nil {
			size += len(*value)
		}
	case []string:
		for _, s := range value {
			size += len(s) + len(`""`)
		}
	default:
		items := 1
		if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
			items = list.Len()
		}
		size += items * typenameBytes(field.Selections)
		if items > 1 {
			b.countList(items, len(graphql.CollectFields(graphql.GetOperationContext(ctx), field.Selections, nil)))
		}
	}
	b.estimated.Add(int64(size))
}

// typenameBytes counts __typename for the parent, because gqlgen answers it without a resolver.
func typenameBytes(set ast.SelectionSet) (size int) {
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			if selection.Name == "__typename" {
				size += len(selection.Alias) + len(`"":"Query",`)
			}
		case *ast.InlineFragment:
			size += typenameBytes(selection.SelectionSet)
		case *ast.FragmentSpread:
			size += typenameBytes(selection.Definition.SelectionSet)
		}
	}
	return size
}

// countList counts a list of objects with so many fields each.
func (b *meter) countList(items, fields int) {
	if items > 1 {
		b.items.Add(int64(items))
		b.fields.Add(int64(items * fields))
	}
}

// boundedWriter stops where a reply would grow past its limit. Such a reply is not sent.
type boundedWriter struct {
	reply io.Writer
	meter *meter
}

func (w *boundedWriter) fits(n int) bool {
	return w.meter.written.Add(int64(n)) <= int64(w.meter.limits.ReplyBytes)
}

func (w *boundedWriter) Write(p []byte) (int, error) {
	if !w.fits(len(p)) {
		return 0, io.ErrShortWrite
	}
	return w.reply.Write(p)
}

func (w *boundedWriter) WriteString(s string) (int, error) {
	if !w.fits(len(s)) {
		return 0, io.ErrShortWrite
	}
	return io.WriteString(w.reply, s)
}
