package gql

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
)

// SyntaxTreeFactor is how many times its text a parsed query takes up, at worst.
const SyntaxTreeFactor = 128

// Apollo's clients look for this text and code, and then send the query itself.
var errNotPersisted = fault.New(fault.Invalid, fault.NotPersisted, "PersistedQueryNotFound")

// Documents parses and validates queries, and remembers the valid ones.
type Documents struct {
	schema    *ast.Schema
	limits    *Limits
	rules     *rules.Rules
	valid     *cache.Cache[string, *ast.QueryDocument]
	persisted *cache.Cache[string, string]
}

// NewDocuments returns an empty store of queries on a schema.
func NewDocuments(schema *ast.Schema, limits *Limits) *Documents {
	linear := rules.NewDefaultRules()
	linear.RemoveRule(rules.OverlappingFieldsCanBeMergedRule.Name) // See mergeChecker.
	linear.AddRule("NoObjectForALeaf", noObjectForALeaf)
	linear.AddRule("DedentBlockStrings", dedentBlockStrings)
	if limits.Lax {
		linear.ReplaceRule(rules.ValuesOfCorrectTypeRule.Name, laxValues)
	}
	return &Documents{
		schema: schema, limits: limits, rules: linear,
		valid:     cache.New[string, *ast.QueryDocument](32 << 20),
		persisted: cache.New[string, string](4 << 20),
	}
}

// Operation returns the operation that a request chooses, and its document.
func (d *Documents) Operation(p *Params) (*ast.QueryDocument, *ast.OperationDefinition, *Refusal) {
	doc, refused := d.load(p)
	if refused != nil {
		return nil, nil, refused
	}
	operation := doc.Operations.ForName(p.OperationName)
	if d.limits.Lax && len(doc.Operations) == 1 {
		operation = doc.Operations[0]
	}
	switch {
	case operation == nil && p.OperationName == "":
		refused = Refuse(0, fault.Input("The document must have one operation, or operationName must choose one."))
	case operation == nil:
		refused = Refuse(0, fault.Input("The document has no operation named %q.", fault.Clip(p.OperationName)))
	case operation.Operation != ast.Query && p.byGet:
		refused = Refuse(http.StatusMethodNotAllowed, fault.Input("Mutation requests allowed only for POST requests"))
	}
	return doc, operation, refused
}

// load returns the request's document. For a persisted query it fills in p.Query.
func (d *Documents) load(p *Params) (*ast.QueryDocument, *Refusal) {
	if p.Extensions.PersistedQuery != nil {
		if refused := d.recall(p); refused != nil {
			return nil, refused
		}
	}
	if doc, ok := d.valid.Get(p.Query); ok {
		return doc, nil
	}
	// A query from a URL would keep all of that URL in memory.
	query := strings.Clone(p.Query)
	doc, errs := d.compile(query)
	if errs != nil {
		return nil, &Refusal{errors: errs}
	}
	d.valid.Put(query, doc, SyntaxTreeFactor*len(query))
	return doc, nil
}

func (d *Documents) recall(p *Params) *Refusal {
	persisted := p.Extensions.PersistedQuery
	hash := strings.ToLower(persisted.Hash)
	if persisted.Version != 1 {
		return Refuse(http.StatusBadRequest, fault.Input("The persistedQuery version must be 1."))
	}
	if p.Query == "" {
		var known bool
		if p.Query, known = d.persisted.Get(hash); !known {
			return Refuse(http.StatusOK, errNotPersisted)
		}
		return nil
	}
	sum := sha256.Sum256([]byte(p.Query))
	if hash != hex.EncodeToString(sum[:]) {
		return Refuse(http.StatusBadRequest, fault.Input("The persistedQuery's sha256Hash is not that of the query."))
	}
	d.persisted.Put(hash, strings.Clone(p.Query), len(hash)+len(p.Query))
	return nil
}

func (d *Documents) compile(query string) (*ast.QueryDocument, gqlerror.List) {
	source := &ast.Source{Input: query}
	if err := d.limits.checkTokens(source); err != nil {
		return nil, gqlerror.List{gqlerror.Wrap(err)}
	}
	doc, err := parser.ParseQuery(source)
	if err != nil {
		return nil, coded(errcode.ParseFailed, gqlerror.WrapIfUnwrapped(err))
	}
	// Validation expands fragments, so the limits come first.
	if err := d.limits.checkSize(doc); err != nil {
		return nil, gqlerror.List{gqlerror.WrapIfUnwrapped(err)}
	}
	if errs := validator.ValidateWithRules(d.schema, doc, d.rules); len(errs) > 0 {
		return nil, coded(errcode.ValidationFailed, errs[:min(len(errs), maxErrors)]...)
	}
	merging := mergeChecker{steps: stepsPerField * d.limits.Fields}
	for _, operation := range doc.Operations {
		if errs := merging.check(operation.SelectionSet); errs != nil {
			return nil, errs
		}
	}
	return doc, nil
}

// noObjectForALeaf closes a gap in the library's rules: they take {} for any scalar, and its executor then panics.
func noObjectForALeaf(observers *core.Events, addError core.AddErrFunc) {
	observers.OnValue(func(_ *core.Walker, value *ast.Value) {
		if value.Kind == ast.ObjectValue && len(value.Children) == 0 && value.Definition != nil &&
			value.Definition.Kind == ast.Scalar {
			addError(core.Message("Expected value of type %q, found {}.", value.ExpectedType), core.At(value.Position))
		}
	})
}

// laxValues is the library's rule for values, but leaves it to the shop which literal suits which scalar.
// Only a Boolean must be one.
func laxValues(observers *core.Events, addError core.AddErrFunc) {
	excused := false
	observers.OnValue(func(_ *core.Walker, value *ast.Value) {
		excused = value.Definition != nil && value.Definition.Kind == ast.Scalar && value.Definition.Name != "Boolean" &&
			!slices.Contains([]ast.ValueKind{ast.NullValue, ast.ListValue, ast.ObjectValue}, value.Kind)
	})
	rules.ValuesOfCorrectTypeRule.RuleFunc(observers, func(options ...core.ErrorOption) {
		if !excused {
			addError(options...)
		}
	})
}

func coded(code string, errs ...*gqlerror.Error) gqlerror.List {
	for _, err := range errs {
		errcode.Set(err, code)
	}
	return errs
}
