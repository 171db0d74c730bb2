package model

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"

	"github.com/99designs/gqlgen/graphql"

	"rolebook/internal/api/gql"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/locale"
)

// CompanyAclResource is a node of the tree, cut down to a set. It writes itself and
// all below it: generated code would take several times as long for the nodes.
type CompanyAclResource struct {
	*acl.Node
	set acl.Set
}

// NewTree returns the one root of a set, or none if the set is empty.
func NewTree(set acl.Set) []*CompanyAclResource {
	return within(set, set.Tree().Nodes()[:1])
}

// Children is what gqlgen binds the field of that name to. MarshalGQLContext does without it.
func (r CompanyAclResource) Children() []*CompanyAclResource { return within(r.set, r.Node.Children) }

func within(set acl.Set, nodes []*acl.Node) []*CompanyAclResource {
	kept := []*CompanyAclResource{}
	for _, n := range nodes {
		if set.Has(n) {
			kept = append(kept, &CompanyAclResource{n, set})
		}
	}
	return kept
}

// MarshalGQLContext implements graphql.ContextMarshaler.
func (r CompanyAclResource) MarshalGQLContext(ctx context.Context, w io.Writer) error {
	// The context is that of a list element; the field is its parent's.
	field := graphql.GetFieldContext(ctx).Parent.Field
	return r.write(ctx, w, gql.ShapeOf(ctx, field), func() *gql.Selection { return gql.SelectionOf(ctx, field) })
}

// UnmarshalGQLContext exists because gqlgen binds a type's own marshaler only as one of a pair.
func (*CompanyAclResource) UnmarshalGQLContext(context.Context, any) error {
	return errors.New("CompanyAclResource is not an input type")
}

// write writes a root with the selected fields at every level.
// It cuts them out of the text of the whole tree, unless that is very long.
func (r CompanyAclResource) write(ctx context.Context, w io.Writer, shape gql.Shape, selection func() *gql.Selection) error {
	tree := r.set.Tree()
	key := textKey{tree, tree.Language(locale.Of(ctx)), shape}
	whole, known := texts.Get(key)
	if !known {
		var text bytes.Buffer
		t := treeWriter{w: &text, set: tree.All(), language: key.language, room: maxTextBytes}
		t.node(r.Node, selection())
		if t.err == nil {
			whole = treeText{text.Bytes(), t.spans}
		}
		texts.Put(key, whole, cap(whole.text)+32*cap(whole.spans))
	}
	if whole.text != nil {
		return whole.cut(w, r.set)
	}
	t := treeWriter{w: w, set: r.set, language: key.language, room: math.MaxInt}
	t.node(r.Node, selection())
	return t.err
}
