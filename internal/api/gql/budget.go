package gql

import (
	"bytes"
	"context"
	"io"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
)

// budget stops the work on a reply that grows too large. gqlgen resolves all fields
// and then writes them, so both are counted: the first by estimate, the second exactly.
type budget struct {
	limits             *Limits
	estimated, written atomic.Int64
	// The items of lists and their fields cost time however short they are.
	items, fields atomic.Int64
}

// exceeded returns the limit that has been passed, if any.
func (b *budget) exceeded() error {
	switch l := b.limits; {
	case max(b.estimated.Load(), b.written.Load()) > int64(l.ReplyBytes):
		return fault.New(fault.Invalid, fault.LimitExceeded, "Max reply size should be %d MiB. Ask for fewer fields or a smaller page.", l.ReplyBytes>>20)
	case b.items.Load() > int64(l.ListedItems) || b.fields.Load() > int64(l.ListedFields):
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max list items in a reply should be %d, with %d fields in all. Ask for fewer fields or a smaller page.", l.ListedItems, l.ListedFields)
	}
	return nil
}

// estimate counts the least that a resolved field will take up.
func (b *budget) estimate(ctx context.Context, value any) {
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
			fields := graphql.CollectFields(graphql.GetOperationContext(ctx), field.Selections, nil)
			b.items.Add(int64(items))
			b.fields.Add(int64(items * len(fields)))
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

// bounded writes value, and stops where the reply would grow past the budget. Such a reply is not sent.
func (b *budget) bounded(value graphql.Marshaler) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) {
		reply, _ := w.(*bytes.Buffer) // gqlgen makes a new one for each reply, and it has only the first key so far.
		if b.written.Load() == 0 {
			spare, _ := buffers.Get().(*[]byte)
			*reply = *bytes.NewBuffer(append(*spare, reply.Bytes()...))
		}
		before := reply.Len()
		value.MarshalGQL(&boundedBuffer{buffer: reply, room: b.limits.ReplyBytes - int(b.written.Load()), budget: b})
		b.written.Add(int64(reply.Len() - before))
	})
}

// recycle takes a reply's data once it has been sent.
func recycle(data []byte) {
	if cap(data) <= largestPooledBuffer {
		buffers.Put(new(data[:0]))
	}
}

const largestPooledBuffer = 256 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

type boundedBuffer struct {
	buffer *bytes.Buffer
	room   int
	budget *budget
}

// take reserves n bytes. Once it has failed, it always does.
func (b *boundedBuffer) take(n int) bool {
	if b.room -= n; b.room < 0 {
		b.budget.written.Store(int64(b.budget.limits.ReplyBytes) + 1)
	}
	return b.room >= 0
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if !b.take(len(p)) {
		return 0, b.budget.exceeded()
	}
	return b.buffer.Write(p)
}

func (b *boundedBuffer) WriteString(s string) (int, error) {
	if !b.take(len(s)) {
		return 0, b.budget.exceeded()
	}
	return b.buffer.WriteString(s)
}

// AvailableBuffer lets a marshaler append in place, as with bytes.Buffer.
func (b *boundedBuffer) AvailableBuffer() []byte { return b.buffer.AvailableBuffer() }
