package manifest

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// check finds repeats, unknown ids, cycles and too many levels. It also writes each parent in its usual spelling.
func (f *File) check() error {
	builtin := acl.NewTree(nil)
	own := map[string]*resource{}
	for i := range f.resources {
		r := &f.resources[i]
		if builtin.Node(r.ID) != nil {
			return yamlfile.At(r.line, "%q is a built-in resource, and those stay as they are", r.ID)
		}
		if first := own[r.ID]; first != nil {
			return yamlfile.At(r.line, "the resource %q is repeated from line %d", r.ID, first.line)
		}
		if parent := builtin.Node(r.ParentID); parent != nil {
			r.ParentID = parent.ID
		}
		own[r.ID] = r
	}
	for _, r := range f.resources {
		if own[r.ParentID] == nil && builtin.Node(r.ParentID) == nil {
			return unknown(r.parentLine, "parent", r.ParentID, f.tree(nil))
		}
	}
	tree := f.tree(nil)
	for _, r := range f.resources {
		node := tree.Node(r.ID)
		if node == nil {
			for seen := map[string]bool{}; !seen[r.ID]; r = *own[r.ParentID] { // It may only hang below the cycle.
				seen[r.ID] = true
			}
			return yamlfile.At(r.parentLine, "the parents of %q form a cycle", r.ID)
		}
		if level := len(node.Path()); level > acl.MaxLevels {
			return yamlfile.At(r.line, "%q is on level %d, and the tree can have %d", r.ID, level, acl.MaxLevels)
		}
	}
	return f.checkTemplates(tree)
}

func (f *File) checkTemplates(tree *acl.Tree) error {
	lines := map[string]int{}
	for _, t := range f.templates {
		key := text.Key(t.name)
		if first, repeated := lines[key]; repeated {
			return yamlfile.At(t.line, "the template %q is repeated from line %d", t.name, first)
		}
		lines[key] = t.line
		for _, p := range t.permissions {
			if tree.Node(p.Text) == nil {
				return unknown(p.Line, "resource", p.Text, tree)
			}
		}
	}
	return nil
}

func unknown(line int, what, id string, tree *acl.Tree) error {
	return yamlfile.At(line, "unknown %s %q; did you mean %q?", what, fault.Clip(id), tree.Nearest(id))
}

// tree is the file's resource tree. A resource keeps the number it has; a new one takes the lowest that is free.
func (f *File) tree(numbers map[string]int) *acl.Tree {
	taken := map[int]bool{}
	for _, r := range f.resources {
		taken[numbers[r.ID]] = true
	}
	custom, free := make([]acl.Resource, len(f.resources)), acl.FirstCustomNumber
	for i, r := range f.resources {
		if r.Number = numbers[r.ID]; r.Number == 0 {
			for taken[free] {
				free++
			}
			r.Number, taken[free] = free, true
		}
		custom[i] = r.Resource
	}
	return acl.NewTree(custom)
}
