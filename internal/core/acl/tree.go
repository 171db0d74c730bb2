// Package acl is the tree of resources and the sets of them that roles allow. It does no I/O.
package acl

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
	"rolebook/internal/lib/text"
)

// Limits on a deployment's own resources.
const (
	MaxCustom = 1000
	MaxLevels = 8
	// Custom resources are numbered from FirstCustomNumber, and every number is below NumberLimit.
	FirstCustomNumber = 1000
	NumberLimit       = FirstCustomNumber + MaxCustom
)

// Scope says whether a resource covers a member's own records or the whole company's.
type Scope string

// The scopes.
const (
	UserScope    Scope = "user"
	CompanyScope Scope = "company"
)

// Resource is one thing that a role can allow.
type Resource struct {
	ID        string
	ParentID  string
	Text      string
	SortOrder int `yaml:"sort_order"`
	Scope     Scope
	// Number is unique in a tree, and stays the same while the resource exists.
	Number int
	// Labels is an own resource's Text in other languages, as a JSON object. It is text so that resources can be compared.
	Labels string
}

// Custom reports whether the resource is a deployment's own.
func (r Resource) Custom() bool { return r.Number >= FirstCustomNumber }

// Node is a resource at its place in a tree.
type Node struct {
	Resource
	Traits
	Parent   *Node
	Children []*Node
	// Index is the position in tree order. The node's descendants follow it, up to end.
	Index, end int
	labels     map[locale.Tag]string
}

// Path lists the nodes from the root down to n.
func (n *Node) Path() []*Node {
	if n == nil {
		return nil
	}
	return append(n.Parent.Path(), n)
}

// Tree is the built-in resources with a deployment's own. It is immutable.
type Tree struct {
	nodes []*Node
	byID  map[string]*Node
	// languages are those in which any resource has a label.
	languages map[locale.Tag]string
}

// NewTree adds custom resources to the built-in ones. It leaves out any that does not lead to the root.
func NewTree(custom []Resource) *Tree {
	children := map[string][]*Node{}
	for _, r := range custom {
		children[r.ParentID] = append(children[r.ParentID], &Node{Resource: r})
	}
	t := &Tree{byID: map[string]*Node{}, languages: locale.Languages()}
	t.add(builtinRoot.node(""), children)
	return t
}

func (t *Tree) add(n *Node, children map[string][]*Node) {
	n.Index = len(t.nodes)
	t.nodes = append(t.nodes, n)
	for _, id := range spellings(n.Resource) {
		t.byID[id] = n
	}
	_ = json.Unmarshal([]byte(n.Labels), &n.labels) // Most have none.
	maps.Copy(t.languages, n.labels)
	n.Children = append(n.Children, children[n.ID]...)
	slices.SortFunc(n.Children, func(a, b *Node) int {
		return cmp.Or(cmp.Compare(a.SortOrder, b.SortOrder), cmp.Compare(a.Number, b.Number))
	})
	for _, child := range n.Children {
		child.Parent = n
		child.Buying = child.Buying || n.Buying
		t.add(child, children)
	}
	n.end = len(t.nodes)
}

// spellings lists a resource's id and the variants of it that Adobe's pages print.
func spellings(r Resource) []string {
	const orders = "Magento_PurchaseOrder"
	module, name, _ := strings.Cut(r.ID, "::")
	if r.Custom() || !strings.HasPrefix(module, orders) {
		return []string{r.ID}
	}
	return []string{r.ID, module + ":" + name, orders + "::" + name, orders + ":" + name}
}

// Nodes lists every resource in tree order, the root first. Callers must not change the slice.
func (t *Tree) Nodes() []*Node { return t.nodes }

// Node returns the resource with this id, or nil.
func (t *Tree) Node(id string) *Node { return t.byID[id] }

// Find is Node for a caller's input: an unknown id is refused, with the nearest known one as a hint.
func (t *Tree) Find(id string) (*Node, error) {
	if n := t.byID[id]; n != nil {
		return n, nil
	}
	id = fault.Clip(id)
	hint := t.Nearest(id)
	return nil, fault.New(fault.Invalid, fault.UnknownResource, "Unknown resource %q. Did you mean %q?", id, hint).
		With("resource", id).With("hint", hint)
}

// Nearest returns the known id that is spelled most like this one.
func (t *Tree) Nearest(id string) string {
	id = strings.ToLower(fault.Clip(id))
	nearest, _ := text.Nearest(id, t.nodes, func(n *Node) string {
		known := strings.ToLower(n.ID)
		if _, name, ok := strings.Cut(known, "::"); ok && !strings.Contains(id, ":") {
			return name // The caller left the module out.
		}
		return known
	})
	return nearest.ID
}
