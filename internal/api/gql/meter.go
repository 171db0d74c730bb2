package gql

import (
	"bytes"
	"io"
	"reflect"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/sdl"
)

// meter stops the work on a reply that grows too large. gqlgen resolves all fields
// before it writes any, so the meter estimates the resolved fields, and then counts the written bytes.
type meter struct {
	limits             *Limits
	reply              *bytes.Buffer
	estimated, written int
	// The items of lists and their fields cost time however short they are.
	items, fields int
}

// exceeded returns the limit that has been passed, if any.
func (m *meter) exceeded() error {
	switch l := m.limits; {
	case max(m.estimated, m.written) > l.ReplyBytes:
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max reply size should be %d MiB. Ask for fewer fields or a smaller page.", l.ReplyBytes>>20)
	case m.items > l.ListedItems || m.fields > l.ListedFields:
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max list items in a reply should be %d, with %d fields in all. Ask for fewer fields or a smaller page.",
			l.ListedItems, l.ListedFields)
	}
	return nil
}

// estimate counts the least that a resolved field will take up.
func (m *meter) estimate(operation *graphql.OperationContext, field graphql.CollectedField, value any) {
	const punctuation = len(`"":0,`)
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
			m.items += items
			m.fields += items * len(graphql.CollectFields(operation, field.Selections, nil))
		}
	}
	m.estimated += size
}

// typenameBytes counts __typename for the parent, because gqlgen answers it without a resolver.
func typenameBytes(set ast.SelectionSet) (size int) {
	sdl.EachField(set, func(f *ast.Field) {
		if f.Name == "__typename" {
			size += len(f.Alias) + len(`"":"Query",`)
		}
	})
	return size
}

func (m *meter) fits(n int) bool {
	m.written += n
	return m.written <= m.limits.ReplyBytes
}

// Write adds to the reply until that would pass its limit. Such a reply is not sent.
func (m *meter) Write(p []byte) (int, error) {
	if !m.fits(len(p)) {
		return 0, io.ErrShortWrite
	}
	return m.reply.Write(p)
}

func (m *meter) WriteString(s string) (int, error) {
	if !m.fits(len(s)) {
		return 0, io.ErrShortWrite
	}
	return m.reply.WriteString(s)
}
