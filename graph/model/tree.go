package model

import (
	"context"
	"errors"
	"io"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/locale"
)

// CompanyAclResource is a node of the tree, cut down to a set. It writes itself and
// all below it: generated code would start a goroutine for each node.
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

// MarshalGQLContext writes the fields that the query selects, at every level.
func (r CompanyAclResource) MarshalGQLContext(ctx context.Context, w io.Writer) error {
	// The context is that of a list element; the field is its parent's.
	field := graphql.GetFieldContext(ctx).Parent.Field
	steps, err := planKept(graphql.GetOperationContext(ctx), field)
	if err != nil {
		return err
	}
	t := treeWriter{w: w, set: r.set, literals: literalsOf(r.set.Tree(), locale.Of(ctx))}
	if spare, ok := w.(interface{ AvailableBuffer() []byte }); ok {
		t.buffer = spare.AvailableBuffer()
	}
	t.node(r.Node, steps)
	t.flush()
	return t.err
}

// UnmarshalGQLContext exists because gqlgen binds a type's own marshaler only as one of a pair.
func (*CompanyAclResource) UnmarshalGQLContext(context.Context, any) error {
	return errors.New("CompanyAclResource is not an input type")
}

type treeWriter struct {
	w        io.Writer
	set      acl.Set
	literals []nodeLiterals
	buffer   []byte
	err      error
}

func (t *treeWriter) node(n *acl.Node, steps []step) {
	t.buffer = append(t.buffer, '{')
	for i := range steps {
		s := &steps[i]
		t.buffer = append(t.buffer, s.key...)
		if s.field == childrenField {
			t.children(n, s.children)
		} else {
			t.buffer = append(t.buffer, t.literals[n.Index][s.field]...)
		}
	}
	t.buffer = append(t.buffer, '}')
	// Flushing now and then lets the limit on a reply's size stop a huge tree early.
	if len(t.buffer) > 64<<10 {
		t.flush()
	}
}

func (t *treeWriter) children(n *acl.Node, steps []step) {
	t.buffer = append(t.buffer, '[')
	first := true
	for _, child := range n.Children {
		if t.err != nil || !t.set.Has(child) {
			continue
		}
		if !first {
			t.buffer = append(t.buffer, ',')
		}
		first = false
		t.node(child, steps)
	}
	t.buffer = append(t.buffer, ']')
}

func (t *treeWriter) flush() {
	if t.err == nil {
		_, t.err = t.w.Write(t.buffer)
	}
	// The writer may own what was in the buffer now.
	t.buffer = nil
}

// nodeLiterals is a node's scalar fields as JSON.
type nodeLiterals [childrenField]string

type treeLiterals struct {
	tree *acl.Tree
	// nodes holds a []nodeLiterals for each language.
	nodes sync.Map
}

// lastLiterals is enough of a cache, since a server has one tree at a time.
var lastLiterals atomic.Pointer[treeLiterals]

func literalsOf(tree *acl.Tree, language locale.Tag) []nodeLiterals {
	last, language := lastLiterals.Load(), tree.Language(language)
	if last == nil || last.tree != tree {
		last = &treeLiterals{tree: tree}
		lastLiterals.Store(last)
	}
	cached, _ := last.nodes.Load(language)
	if nodes, ok := cached.([]nodeLiterals); ok {
		return nodes
	}
	nodes := make([]nodeLiterals, len(tree.Nodes()))
	for i, n := range tree.Nodes() {
		nodes[i] = nodeLiterals{
			idField: string(httpx.Marshal(n.ID)), textField: string(httpx.Marshal(n.Label(language))),
			sortOrderField: strconv.Itoa(n.SortOrder), typenameField: `"CompanyAclResource"`,
		}
	}
	last.nodes.Store(language, nodes)
	return nodes
}
