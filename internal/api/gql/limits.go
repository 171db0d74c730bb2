package gql

import (
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"

	"rolebook/internal/lib/fault"
)

const (
	maxDepth      = 20
	maxFields     = 1000
	maxReplyBytes = 16 << 20
	maxErrors     = 100

	// No real query comes near these. They bound the work that the limits above do not.
	maxTokens        = 50_000
	maxValueDepth    = 20
	maxFragmentUses  = 1000
	maxFragmentDepth = 20
	maxVariables     = 1000
	maxExpandedBytes = 2 << 20
	maxVariableBytes = 4 << 20
	maxInputObjects  = 10
	maxListedItems   = 50_000
	maxListedFields  = 500_000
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

// checkSize measures every definition of a document that is not validated yet, in linear time.
func checkSize(doc *ast.QueryDocument) error {
	m := measurer{definitions: map[string]*ast.FragmentDefinition{}, sizes: map[string]*size{}, defaults: map[string]int{}}
	for _, fragment := range doc.Fragments {
		if m.definitions[fragment.Name] != nil {
			return invalid(fragment.Position, `There can be only one fragment named "%s".`, fragment.Name)
		}
		m.definitions[fragment.Name] = fragment
	}
	var total size
	variables := 0
	for _, operation := range doc.Operations {
		for _, v := range operation.VariableDefinitions {
			variables++
			if v.DefaultValue != nil {
				m.defaults[v.Variable] = max(m.defaults[v.Variable], m.valueBytes(v.DefaultValue))
			}
		}
	}
	for _, operation := range doc.Operations {
		total.add(m.selections(operation.SelectionSet))
		total.add(size{bytes: m.bytesOf(operation.Name, nil, operation.Directives)})
	}
	for _, fragment := range doc.Fragments {
		_, used := m.sizes[fragment.Name]
		s := m.spread(&ast.FragmentSpread{Name: fragment.Name})
		if used { // The validator reads it once more, on its own.
			s = size{bytes: s.bytes}
		}
		total.add(s)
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
	case total.bytes > maxExpandedBytes:
		return overLimit("query bytes with fragments expanded", maxExpandedBytes, total.bytes)
	}
	return nil
}

func invalid(at *ast.Position, format, name string) error {
	return coded(errcode.ValidationFailed, gqlerror.ErrorPosf(at, format, name))[0]
}
