package model

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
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

// The scalar fields come first: childrenField must be last.
const (
	idField = iota
	textField
	sortOrderField
	typenameField
	childrenField
)

var (
	fieldsByName = map[string]int{"id": idField, "text": textField, "sort_order": sortOrderField, "__typename": typenameField, "children": childrenField}
	resourceType = []string{"CompanyAclResource"}
)

// step writes one selected field of each node on a level.
type step struct {
	// key is what comes before the value: `"id":`, with a comma unless it is the first.
	key      string
	field    int
	children []step
}

// plans is by the field of a parsed query, and does not keep that in memory.
var plans = cache.New[weak.Pointer[ast.Field], []step](1 << 20)

// planKept lets requests with the same query share a plan, unless that depends on more than the field.
func planKept(operation *graphql.OperationContext, field graphql.CollectedField) ([]step, error) {
	switches := slices.ContainsFunc(operation.Operation.VariableDefinitions, func(v *ast.VariableDefinition) bool { return v.Type.NamedType == "Boolean" })
	if switches || !slices.Equal(field.Selections, field.SelectionSet) {
		return planOnce(operation, field.Selections)
	}
	key := weak.Make(field.Field)
	if steps, ok := plans.Get(key); ok {
		return steps, nil
	}
	steps, err := planOnce(operation, field.Selections)
	if err == nil {
		plans.Put(key, steps, sizeOf(steps))
	}
	return steps, err
}

func sizeOf(steps []step) (bytes int) {
	for _, s := range steps {
		bytes += 56 + len(s.key) + sizeOf(s.children)
	}
	return bytes
}

// planOnce lets the roles of a list share a plan. A reply is written by one goroutine, so it needs no lock.
func planOnce(operation *graphql.OperationContext, selections ast.SelectionSet) ([]step, error) {
	type planned struct {
		selections ast.SelectionSet
		steps      []step
	}
	const key = "tree plan"
	last, ok := operation.Stats.GetExtension(key).(planned)
	if !ok || !slices.Equal(last.selections, selections) {
		steps, err := plan(operation, selections)
		if err != nil {
			return nil, err
		}
		last = planned{selections, steps}
		operation.Stats.SetExtension(key, last)
	}
	return last.steps, nil
}

// plan resolves aliases, fragments and directives once for a level, and not once for each node.
func plan(operation *graphql.OperationContext, selections ast.SelectionSet) ([]step, error) {
	fields := graphql.CollectFields(operation, selections, resourceType)
	steps := make([]step, len(fields))
	for i, f := range fields {
		field, known := fieldsByName[f.Name]
		if !known {
			return nil, fault.From(fmt.Errorf("the tree writer has no CompanyAclResource.%s", f.Name))
		}
		children, err := plan(operation, f.Selections)
		if err != nil {
			return nil, err
		}
		// A GraphQL name needs no escaping.
		steps[i] = step{key: `,"` + f.Alias + `":`, field: field, children: children}
	}
	if len(steps) > 0 {
		steps[0].key = steps[0].key[1:]
	}
	return steps, nil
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
