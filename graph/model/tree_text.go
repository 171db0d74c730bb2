package model

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/99designs/gqlgen/graphql"

	"rolebook/internal/api/gql"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
)

// maxTextBytes has room for the usual fields of the largest tree.
const maxTextBytes = 256 << 10

var texts = cache.New[textKey, treeText](4 << 20)

type textKey struct {
	tree     *acl.Tree
	language locale.Tag
	shape    gql.Shape
}

// treeText is a whole tree as JSON. It is the same for every role, and says nothing about any.
type treeText struct {
	text []byte
	// spans are in the order in which they start.
	spans []span
}

// span is where a node stands with all below it. It starts with the comma before the node, if there is one.
type span struct {
	node       *acl.Node
	start, end int
}

// cut writes the text without the nodes that the set lacks.
func (t treeText) cut(w io.Writer, set acl.Set) (err error) {
	from, opened := 0, false
	keep := func(to int) {
		part := t.text[from:to]
		if opened { // The first in its list was cut out.
			part = bytes.TrimPrefix(part, []byte(","))
		}
		if len(part) > 0 {
			opened = part[len(part)-1] == '['
			_, err = w.Write(part)
		}
	}
	for _, s := range t.spans {
		if s.start >= from && !set.Has(s.node) {
			keep(s.start)
			from = s.end
		}
	}
	keep(len(t.text))
	return err
}

// treeWriter writes the nodes of a set, and stops at the first error.
type treeWriter struct {
	w             io.Writer
	set           acl.Set
	language      locale.Tag
	written, room int
	spans         []span
	err           error
}

var errNoRoom = errors.New("the tree's text is too long")

func (t *treeWriter) Write(p []byte) (n int, _ error) {
	if t.written += len(p); t.written > t.room {
		t.err = errNoRoom
	}
	if t.err == nil {
		n, t.err = t.w.Write(p)
	}
	return n, t.err
}

func (t *treeWriter) print(text string) { _, _ = t.Write([]byte(text)) } // t.err keeps the error.

func (t *treeWriter) node(n *acl.Node, s *gql.Selection) {
	t.print("{")
	for i, f := range s.Fields {
		if i > 0 {
			t.print(",")
		}
		t.print(`"` + f.Alias + `":`)
		switch f.Name {
		case "id":
			graphql.MarshalString(n.ID).MarshalGQL(t)
		case "text":
			graphql.MarshalString(n.Label(t.language)).MarshalGQL(t)
		case "sort_order":
			t.print(strconv.Itoa(n.SortOrder))
		case "__typename":
			t.print(`"CompanyAclResource"`)
		case "children":
			t.children(n, f.Selection)
		default:
			t.err = fault.From(fmt.Errorf("the tree writer has no CompanyAclResource.%s", f.Name))
		}
	}
	t.print("}")
}

func (t *treeWriter) children(n *acl.Node, s *gql.Selection) {
	t.print("[")
	comma := ""
	for _, child := range n.Children {
		if t.err == nil && t.set.Has(child) {
			i := len(t.spans)
			t.spans = append(t.spans, span{node: child, start: t.written})
			t.print(comma)
			t.node(child, s)
			t.spans[i].end, comma = t.written, ","
		}
	}
	t.print("]")
}
