package gql

import (
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"

	"rolebook/internal/fault"
)

const (
	maxDepth      = 20
	maxFields     = 1000
	maxReplyBytes = 16 << 20
	maxErrors     = 100

	// No real query comes near these. They bound the parts of a document that are not fields.
	maxTokens        = 50_000
	maxValueDepth    = 20
	maxFragmentUses  = 1000
	maxFragmentDepth = 20
	maxVariables     = 1000
	saturatedCount   = 1_000_000_000
)

func overLimit(what string, limit, got int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "Max %s should be %d but got %d.", what, limit, got)
}

// checkTokens bounds what the parser, which recurses, is given. It leaves bad syntax for the parser to report.
func checkTokens(source *ast.Source) error {
	var selections, values nesting
	scanner, current := lexer.New(source), &selections
	for tokens := 1; ; tokens++ {
		token, err := scanner.ReadToken()
		if err != nil || token.Kind == lexer.EOF {
			break
		}
		if tokens > maxTokens {
			return fault.New(fault.Invalid, fault.LimitExceeded, "Max query tokens should be %d but got more.", maxTokens)
		}
		switch token.Kind { //nolint:exhaustive // The other tokens do not nest.
		case lexer.ParenL:
			current = &values
		case lexer.ParenR:
			current = &selections
		case lexer.BraceL, lexer.BracketL:
			current.now++
			current.deepest = max(current.deepest, current.now)
		case lexer.BraceR, lexer.BracketR:
			current.now--
		}
	}
	switch {
	case values.deepest > maxValueDepth:
		return overLimit("nesting of a value", maxValueDepth, values.deepest)
	case selections.deepest > maxDepth+maxFragmentDepth: // Some of the braces may be fragments'.
		return overLimit("query depth", maxDepth, selections.deepest)
	}
	return nil
}

type nesting struct {
	now, deepest int
}

// size describes a selection with its fragments expanded.
type size struct {
	fields, depth            int
	fragments, fragmentDepth int
}

// add puts other beside s. Sums saturate, since fragments can double a query at each step.
func (s *size) add(other size) {
	s.fields = min(s.fields+other.fields, saturatedCount)
	s.fragments = min(s.fragments+other.fragments, saturatedCount)
	s.depth = max(s.depth, other.depth)
	s.fragmentDepth = max(s.fragmentDepth, other.fragmentDepth)
}

// checkSize measures every definition of a document that is not validated yet, in linear time.
func checkSize(doc *ast.QueryDocument) error {
	m := measurer{definitions: map[string]*ast.FragmentDefinition{}, sizes: map[string]*size{}}
	for _, fragment := range doc.Fragments {
		if m.definitions[fragment.Name] != nil {
			return invalid(fragment.Position, `There can be only one fragment named "%s".`, fragment.Name)
		}
		m.definitions[fragment.Name] = fragment
	}
	var total size
	variables := 0
	for _, operation := range doc.Operations {
		total.add(m.selections(operation.SelectionSet))
		variables += len(operation.VariableDefinitions)
	}
	for _, fragment := range doc.Fragments {
		if _, used := m.sizes[fragment.Name]; !used {
			total.add(m.spread(&ast.FragmentSpread{Name: fragment.Name}))
		}
	}
	switch {
	case m.cycle != nil:
		return invalid(m.cycle.Position, `Cannot spread fragment "%s" within itself.`, m.cycle.Name)
	case total.depth > maxDepth:
		return overLimit("query depth", maxDepth, total.depth)
	case total.fields > maxFields:
		return overLimit("query complexity", maxFields, total.fields)
	case total.fragments > maxFragmentUses:
		return overLimit("uses of fragments", maxFragmentUses, total.fragments)
	case total.fragmentDepth > maxFragmentDepth:
		return overLimit("nesting of fragments", maxFragmentDepth, total.fragmentDepth)
	case variables > maxVariables:
		return overLimit("variables", maxVariables, variables)
	}
	return nil
}

func invalid(at *ast.Position, format, name string) error {
	return coded(errcode.ValidationFailed, gqlerror.ErrorPosf(at, format, name))[0]
}

type measurer struct {
	definitions map[string]*ast.FragmentDefinition
	// sizes holds nil for a fragment that is being measured.
	sizes map[string]*size
	cycle *ast.FragmentSpread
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
		case *ast.InlineFragment:
			s = m.selections(selection.SelectionSet).asFragment()
		case *ast.FragmentSpread:
			s = m.spread(selection)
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
