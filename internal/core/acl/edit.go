package acl

import "rolebook/internal/lib/fault"

// Exactly is the set of the allowed ids, each of which must be listed with all its ancestors.
// Denied ids add nothing, but must be known and must not be allowed too.
func (t *Tree) Exactly(allowed, denied []string) (Set, error) {
	s, err := t.listed(allowed)
	if err != nil {
		return Set{}, err
	}
	refused, err := t.listed(denied)
	if err != nil {
		return Set{}, err
	}
	for n := range s.Nodes() {
		if refused.Has(n) {
			return Set{}, fault.Input("The resource %q is given as both allow and deny.", n.ID)
		}
		if n.Parent != nil && !s.Has(n.Parent) {
			return Set{}, fault.New(fault.Invalid, fault.AncestorMissing,
				`Unable to set "allow" for the resource because its parent resource(s) is set to "deny".`).
				With("resource", n.ID).With("missing", s.withAncestors().Without(s).IDs())
		}
	}
	return s, nil
}

// Amend allows the granted ids with their ancestors, and denies the revoked ones with their descendants.
func (s Set) Amend(grant, revoke []string) (Set, error) {
	granted, err := s.tree.listed(grant)
	if err != nil {
		return Set{}, err
	}
	revoked, err := s.tree.listed(revoke)
	if err != nil {
		return Set{}, err
	}
	granted = granted.withAncestors()
	for n := range revoked.Nodes() {
		if granted.Has(n) {
			return Set{}, fault.Input("The resource %q cannot be revoked while it, or one below it, is granted.", n.ID)
		}
	}
	return s.Union(granted).Without(revoked.withDescendants()), nil
}

func (t *Tree) listed(ids []string) (Set, error) {
	s := t.None()
	for _, id := range ids {
		n, err := t.Find(id)
		if err != nil {
			return Set{}, err
		}
		s.put(n)
	}
	return s, nil
}

func (s Set) withAncestors() Set {
	wider := s.tree.None()
	for n := range s.Nodes() {
		for ; n != nil; n = n.Parent {
			wider.put(n)
		}
	}
	return wider
}

func (s Set) withDescendants() Set {
	wider := s.tree.None()
	for n := range s.Nodes() {
		for _, below := range s.tree.nodes[n.Index:n.end] {
			wider.put(below)
		}
	}
	return wider
}
