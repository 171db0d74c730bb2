package gql

import "github.com/vektah/gqlparser/v2/ast"

const (
	// nodeBytes is what a field, argument, directive or value counts for besides its text.
	nodeBytes      = 16
	saturatedCount = 1_000_000_000
)

// size describes a selection with its fragments expanded.
type size struct {
	fields, depth            int
	fragments, fragmentDepth int
	bytes                    int
}

// add puts other beside s. Sums saturate, since fragments can double a query at each step.
func (s *size) add(other size) {
	s.fields = min(s.fields+other.fields, saturatedCount)
	s.fragments = min(s.fragments+other.fragments, saturatedCount)
	s.bytes = min(s.bytes+other.bytes, saturatedCount)
	s.depth = max(s.depth, other.depth)
	s.fragmentDepth = max(s.fragmentDepth, other.fragmentDepth)
}

// measurer sizes a document that is not validated yet, each fragment once.
type measurer struct {
	definitions map[string]*ast.FragmentDefinition
	// sizes holds nil for a fragment that is being measured.
	sizes map[string]*size
	cycle *ast.FragmentSpread
	// defaults holds the bytes of each variable's default, which the validator reads at every use.
	defaults map[string]int
}

func (m *measurer) selections(set ast.SelectionSet) size {
	var total size
	for _, selection := range set {
		var s size
		switch selection := selection.(type) {
		case *ast.Field:
			s = m.selections(selection.SelectionSet)
			s.fields++
			s.depth++
			s.bytes += m.bytesOf(selection.Name, selection.Arguments, selection.Directives)
		case *ast.InlineFragment:
			s = m.selections(selection.SelectionSet).asFragment()
			s.bytes += m.bytesOf(selection.TypeCondition, nil, selection.Directives)
		case *ast.FragmentSpread:
			s = m.spread(selection)
			s.bytes += m.bytesOf(selection.Name, nil, selection.Directives)
		}
		total.add(s)
	}
	return total
}

func (m *measurer) spread(spread *ast.FragmentSpread) size {
	known, seen := m.sizes[spread.Name]
	switch {
	case known != nil:
		return *known
	case seen:
		m.cycle = spread
		return size{}
	}
	m.sizes[spread.Name] = nil
	var s size
	if definition := m.definitions[spread.Name]; definition != nil {
		s = m.selections(definition.SelectionSet)
		s.bytes += m.bytesOf(definition.TypeCondition, nil, definition.Directives)
	}
	s = s.asFragment()
	m.sizes[spread.Name] = &s
	return s
}

func (s size) asFragment() size {
	s.fragments++
	s.fragmentDepth++
	return s
}

func (m *measurer) bytesOf(name string, arguments ast.ArgumentList, directives ast.DirectiveList) int {
	n := nodeBytes + len(name)
	for _, argument := range arguments {
		n += len(argument.Name) + m.valueBytes(argument.Value)
	}
	for _, directive := range directives {
		n += m.bytesOf(directive.Name, directive.Arguments, nil)
	}
	return n
}

func (m *measurer) valueBytes(value *ast.Value) int {
	n := nodeBytes + len(value.Raw)
	if value.Kind == ast.Variable {
		n += m.defaults[value.Raw]
	}
	for _, child := range value.Children {
		n += len(child.Name) + m.valueBytes(child.Value)
	}
	return n
}
