package gql

import (
	"context"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

// maxErrors is how many errors a reply lists.
const maxErrors = 100

// Limits bound the work that one request can cause. Each schema has its own.
type Limits struct {
	// Lax takes what Magento takes: any scalar for another, and any operationName for a lone operation.
	Lax bool

	BodyBytes int
	// Depth and Fields count with fragments expanded, over all operations of a document.
	Depth, Fields int

	// No real query comes near the rest. They bound the work that those two do not.
	Tokens, ValueDepth          int
	FragmentUses, FragmentDepth int
	Variables                   int
	ExpandedBytes               int
	// VariableBytes counts a variable at each use, and InputObjects is the longest list of them.
	VariableBytes, InputObjects int
	// ListedItems counts the objects in all lists of a reply, and ListedFields their fields.
	ReplyBytes, ListedItems, ListedFields int
}

// RoleAPILimits suit the schemas of roles, which have no large inputs and pages of at most 300.
var RoleAPILimits = Limits{
	BodyBytes: httpx.MaxBodyBytes, Depth: 20, Fields: 1000,
	Tokens: 50_000, ValueDepth: 20, FragmentUses: 1000, FragmentDepth: 20, Variables: 1000, ExpandedBytes: 2 << 20,
	VariableBytes: 4 << 20, InputObjects: 10,
	ReplyBytes: 16 << 20, ListedItems: 50_000, ListedFields: 500_000,
}

func overLimit(what string, limit, got int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "Max %s should be %d but got %d.", what, limit, got)
}

// checkTokens bounds what the parser, which recurses, is given. It leaves bad syntax for the parser to report.
func (l *Limits) checkTokens(source *ast.Source) error {
	var selections, values nesting
	scanner, current := lexer.New(source), &selections
	for tokens := 1; ; tokens++ {
		token, err := scanner.ReadToken()
		if err != nil || token.Kind == lexer.EOF {
			break
		}
		if tokens > l.Tokens {
			return fault.New(fault.Invalid, fault.LimitExceeded, "Max query tokens should be %d but got more.", l.Tokens)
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
	case values.deepest > l.ValueDepth:
		return overLimit("nesting of a value", l.ValueDepth, values.deepest)
	case selections.deepest > l.Depth+l.FragmentDepth: // Some of the braces may be fragments'.
		return overLimit("query depth", l.Depth, selections.deepest)
	}
	return nil
}

type nesting struct {
	now, deepest int
}

// checkSize measures every definition of a document that is not validated yet, in linear time.
func (l *Limits) checkSize(doc *ast.QueryDocument) error {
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
	case total.depth > l.Depth:
		return overLimit("query depth", l.Depth, total.depth)
	case total.fields > l.Fields:
		return overLimit("query complexity", l.Fields, total.fields)
	case total.fragments > l.FragmentUses:
		return overLimit("uses of fragments", l.FragmentUses, total.fragments)
	case total.fragmentDepth > l.FragmentDepth:
		return overLimit("nesting of fragments", l.FragmentDepth, total.fragmentDepth)
	case variables > l.Variables:
		return overLimit("variables", l.Variables, variables)
	case total.bytes > l.ExpandedBytes:
		return overLimit("query bytes with fragments expanded", l.ExpandedBytes, total.bytes)
	}
	return nil
}

func invalid(at *ast.Position, format, name string) error {
	return coded(errcode.ValidationFailed, gqlerror.ErrorPosf(at, format, name))[0]
}

// OneTransfer refuses a request's second import or export, since each can take seconds.
func OneTransfer(ctx context.Context) error {
	e := executionOf(ctx)
	if e.transfers++; e.transfers > 1 {
		return overLimit("imports and exports in one request", 1, e.transfers)
	}
	return nil
}
