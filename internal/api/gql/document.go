package gql

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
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

// syntaxTreeFactor is how many times its text a parsed query takes up, at worst.
const syntaxTreeFactor = 128

// Apollo's clients look for this text and code, and then send the query itself.
var errNotPersisted = fault.New(fault.Invalid, fault.NotPersisted, "PersistedQueryNotFound")

// documents parses and validates queries, and remembers the valid ones.
type documents struct {
	schema    *ast.Schema
	limits    *Limits
	rules     *rules.Rules
	valid     *cache.Cache[string, *ast.QueryDocument]
	persisted *cache.Cache[string, string]
}

func newDocuments(schema *ast.Schema, limits *Limits) *documents {
	linear := rules.NewDefaultRules()
	linear.RemoveRule(rules.OverlappingFieldsCanBeMergedRule.Name) // See mergeChecker.
	linear.AddRule("NoObjectForALeaf", noObjectForALeaf)
	return &documents{
		schema: schema, limits: limits, rules: linear,
		valid:     cache.New[string, *ast.QueryDocument](32 << 20),
		persisted: cache.New[string, string](4 << 20),
	}
}

// load returns the request's document. For a persisted query it fills in p.Query.
func (d *documents) load(p *params) (*ast.QueryDocument, *refusal) {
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
		return nil, &refusal{errors: errs}
	}
	d.valid.Put(query, doc, syntaxTreeFactor*len(query))
	return doc, nil
}

func (d *documents) recall(p *params) *refusal {
	persisted := p.Extensions.PersistedQuery
	hash := strings.ToLower(persisted.Hash)
	if persisted.Version != 1 {
		return refuse(http.StatusBadRequest, fault.Input("The persistedQuery version must be 1."))
	}
	if p.Query == "" {
		var known bool
		if p.Query, known = d.persisted.Get(hash); !known {
			return refuse(http.StatusOK, errNotPersisted)
		}
		return nil
	}
	sum := sha256.Sum256([]byte(p.Query))
	if hash != hex.EncodeToString(sum[:]) {
		return refuse(http.StatusBadRequest, fault.Input("The persistedQuery's sha256Hash is not that of the query."))
	}
	d.persisted.Put(hash, strings.Clone(p.Query), len(hash)+len(p.Query))
	return nil
}

func (d *documents) compile(query string) (*ast.QueryDocument, gqlerror.List) {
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
		if value.Kind == ast.ObjectValue && len(value.Children) == 0 && value.Definition != nil && value.Definition.Kind == ast.Scalar {
			addError(core.Message("Expected value of type %q, found {}.", value.ExpectedType), core.At(value.Position))
		}
	})
}

func coded(code string, errs ...*gqlerror.Error) gqlerror.List {
	for _, err := range errs {
		errcode.Set(err, code)
	}
	return errs
}
