// Package gql serves a gqlgen schema over HTTP, with the limits and errors that both GraphQL APIs share.
package gql

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
)

// Config describes one GraphQL API.
type Config struct {
	// Executable binds resolvers to a schema, or with nil to the one that was generated.
	Executable func(*ast.Schema) graphql.ExecutableSchema
	Authn      *authn.Service
	Limits     Limits
	// PasswordFields are the mutations that hash a password. A request may have one.
	PasswordFields []string
	// Admit runs before each resolver, and may refuse its field. It may be nil.
	Admit func(context.Context, *graphql.FieldContext) error
	// Code is what an error shows as extensions.code.
	Code func(*fault.Error) any
}

// Handler answers GraphQL over HTTP.
type Handler struct {
	config     Config
	executable graphql.ExecutableSchema
	documents  *Documents
}

// NewHandler returns the handler for an API.
func NewHandler(config Config) *Handler {
	// gqlparser declares @defer for every schema, but a reply here is one document.
	schema := *config.Executable(nil).Schema()
	schema.Directives = maps.Clone(schema.Directives)
	delete(schema.Directives, "defer")
	return newHandler(config, &schema)
}

func newHandler(config Config, schema *ast.Schema) *Handler {
	return &Handler{config: config, executable: config.Executable(schema), documents: NewDocuments(schema, &config.Limits)}
}

// Schema returns the schema that the handler answers.
func (h *Handler) Schema() *ast.Schema { return h.executable.Schema() }

// Describing returns a handler that answers introspection about another schema. Give it no other fields.
func (h *Handler) Describing(schema *ast.Schema) *Handler { return newHandler(h.config, schema) }

// Refusal ends a request before any resolver runs.
type Refusal struct {
	status int
	errors gqlerror.List
}

// Invalid reports whether the query does not fit the schema.
func (r *Refusal) Invalid() bool { return r.errors[0].Extensions["code"] == errcode.ValidationFailed }

// Err returns the first reason.
func (r *Refusal) Err() error {
	if cause := r.errors[0].Err; cause != nil {
		return cause
	}
	return fault.Input("%.*s", maxMessageRunes, r.errors[0].Message)
}

// Refuse makes a Refusal. Status 0 marks a well-formed request for an operation that cannot run.
func Refuse(status int, err error) *Refusal {
	return &Refusal{status, gqlerror.List{gqlerror.Wrap(err)}}
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	operation, refused := h.read(r)
	if refused != nil {
		h.WriteRefusal(w, r, refused)
		return
	}
	if operation.Operation.Operation == ast.Query {
		httpx.OnlyReads(w)
	}
	reply := httpx.NewBuffer()
	defer httpx.FreeBuffer(reply)
	h.run(r, authn.Customers, operation, reply).Write(w, r)
}

// WriteRefusal answers a request that cannot run.
func (h *Handler) WriteRefusal(w http.ResponseWriter, r *http.Request, refused *Refusal) {
	status := refused.status
	switch {
	case status == http.StatusMethodNotAllowed && r.Method == http.MethodGet:
		w.Header().Set("Allow", "POST")
	case status == http.StatusMethodNotAllowed:
		w.Header().Set("Allow", "GET, POST")
	case status == 0 && negotiate(r.Header.Get("Accept")) == httpx.JSON:
		status = http.StatusOK
	case status == 0:
		status = http.StatusBadRequest
	}
	shown := make(gqlerror.List, min(len(refused.errors), maxErrors))
	for i := range shown {
		shown[i], _ = h.Present(r.Context(), refused.errors[i])
	}
	Result{Status: status, Errors: shown}.Write(w, r)
}

func (h *Handler) read(r *http.Request) (*graphql.OperationContext, *Refusal) {
	p, refused := ReadParams(r, &h.config.Limits)
	if refused != nil {
		return nil, refused
	}
	return h.Prepare(p)
}

// Prepare checks an operation and its variables, and runs nothing.
func (h *Handler) Prepare(p *Params) (*graphql.OperationContext, *Refusal) {
	doc, definition, refused := h.documents.Operation(p)
	if refused != nil {
		return nil, refused
	}
	variables, err := h.config.Limits.coerce(h.Schema(), definition, p.Variables)
	if err != nil {
		return nil, &Refusal{errors: gqlerror.List{gqlerror.WrapIfUnwrapped(err)}}
	}
	operation := &graphql.OperationContext{
		RawQuery: p.Query, OperationName: p.OperationName, Doc: doc, Operation: definition, Variables: variables,
	}
	if checks := h.passwordChecks(operation); checks > 1 {
		return nil, Refuse(0, overLimit("password checks in one request", 1, checks))
	}
	return operation, nil
}

func (h *Handler) passwordChecks(operation *graphql.OperationContext) (count int) {
	if operation.Operation.Operation != ast.Mutation {
		return 0
	}
	for _, field := range graphql.CollectFields(operation, operation.Operation.SelectionSet, mutationType) {
		if slices.Contains(h.config.PasswordFields, field.Name) {
			count++
		}
	}
	return count
}

var mutationType = []string{"Mutation"}
