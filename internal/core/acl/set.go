package acl

import (
	"iter"
	"math/bits"
	"slices"
	"strings"
)

// Set is some of one tree's resources. It is immutable, and combines only with sets of the same tree.
type Set struct {
	tree  *Tree
	words []uint64
}

// None is the empty set.
func (t *Tree) None() Set {
	return Set{tree: t, words: make([]uint64, (len(t.nodes)+63)/64)}
}

// All is the set of every resource.
func (t *Tree) All() Set {
	return t.where(func(*Node) bool { return true })
}

// DefaultRoleSet is what a new company's first role allows.
func (t *Tree) DefaultRoleSet() Set {
	return t.where(func(n *Node) bool { return n.Starter })
}

func (t *Tree) where(keep func(*Node) bool) Set {
	s := t.None()
	for _, n := range t.nodes {
		if keep(n) {
			s.put(n)
		}
	}
	return s
}

// Decode reads what Encode wrote, perhaps for another tree. It drops the resources
// that are gone from this one, and those whose ancestors are not in the set.
func (t *Tree) Decode(stored string) Set {
	listed, s := t.None(), t.None()
	for id := range strings.SplitSeq(stored, " ") {
		if n := t.byID[id]; n != nil {
			listed.put(n)
		}
	}
	for n := range listed.Nodes() {
		if n.Parent == nil || s.Has(n.Parent) {
			s.put(n)
		}
	}
	return s
}

// Encode writes the set for storage. It names resources by id, so it outlives changes to the tree.
func (s Set) Encode() string { return strings.Join(s.IDs(), " ") }

// put is for building a set that nobody else has seen yet.
func (s Set) put(n *Node) { s.words[n.Index/64] |= 1 << (n.Index % 64) }

// Tree is the tree that the set is part of.
func (s Set) Tree() *Tree { return s.tree }

// Has reports whether n is in the set.
func (s Set) Has(n *Node) bool { return s.words[n.Index/64]&(1<<(n.Index%64)) != 0 }

// Len counts the resources.
func (s Set) Len() int {
	count := 0
	for _, w := range s.words {
		count += bits.OnesCount64(w)
	}
	return count
}

// Nodes yields the resources in tree order.
func (s Set) Nodes() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for _, n := range s.tree.nodes {
			if s.Has(n) && !yield(n) {
				return
			}
		}
	}
}

// IDs lists the resources' ids in tree order.
func (s Set) IDs() []string {
	ids := make([]string, 0, s.Len())
	for n := range s.Nodes() {
		ids = append(ids, n.ID)
	}
	return ids
}

// Equal reports whether both sets hold the same resources.
func (s Set) Equal(other Set) bool { return slices.Equal(s.words, other.words) }

// Union holds what either set holds.
func (s Set) Union(other Set) Set {
	words := slices.Clone(s.words)
	for i, w := range other.words {
		words[i] |= w
	}
	return Set{s.tree, words}
}

// Without holds what s holds and other does not.
func (s Set) Without(other Set) Set {
	words := slices.Clone(s.words)
	for i, w := range other.words {
		words[i] &^= w
	}
	return Set{s.tree, words}
}
