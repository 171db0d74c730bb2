// Package gql serves a gqlgen schema over HTTP, with the limits and errors that both GraphQL APIs share.
package gql

import (
	"maps"
	"net/http"
	"slices"

	"github.com/99designs/gqlgen/graphql"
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
	// Code is what an error shows as extensions.code.
	Code func(*fault.Error) any
}

// Handler answers GraphQL over HTTP.
type Handler struct {
	config     Config
	executable graphql.ExecutableSchema
	documents  *documents
}

// NewHandler returns the handler for an API.
func NewHandler(config Config) *Handler {
	// gqlparser declares @defer for every schema, but a reply here is one document.
	schema := *config.Executable(nil).Schema()
	schema.Directives = maps.Clone(schema.Directives)
	delete(schema.Directives, "defer")
	return &Handler{config: config, executable: config.Executable(&schema), documents: newDocuments(&schema, &config.Limits)}
}

// refusal ends a request before any resolver runs. Status 0 marks a well-formed request for an operation that cannot run.
type refusal struct {
	status int
	errors gqlerror.List
}

func refuse(status int, err error) *refusal {
	return &refusal{status, gqlerror.List{gqlerror.Wrap(err)}}
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	mediaType := negotiate(r.Header.Get("Accept"))
	run := &execution{handler: h, request: r, budget: budget{limits: &h.config.Limits}}
	operation, refused := h.prepare(r)
	if refused == nil {
		run.respond(w, mediaType, operation)
		return
	}
	switch {
	case refused.status == http.StatusMethodNotAllowed && r.Method == http.MethodGet:
		w.Header().Set("Allow", "POST")
	case refused.status == http.StatusMethodNotAllowed:
		w.Header().Set("Allow", "GET, POST")
	case refused.status == 0 && mediaType == httpx.JSON:
		refused.status = http.StatusOK
	case refused.status == 0:
		refused.status = http.StatusBadRequest
	}
	shown := refused.errors[:min(len(refused.errors), maxErrors)]
	for i, err := range shown {
		shown[i], _ = h.present(r.Context(), err)
	}
	httpx.Write(w, refused.status, mediaType, httpx.Marshal(map[string]any{"errors": shown}))
}

func (h *Handler) prepare(r *http.Request) (*graphql.OperationContext, *refusal) {
	p, refused := readParams(r)
	if refused != nil {
		return nil, refused
	}
	doc, refused := h.documents.load(p)
	if refused != nil {
		return nil, refused
	}
	definition := doc.Operations.ForName(p.OperationName)
	switch {
	case definition == nil && p.OperationName == "":
		return nil, refuse(0, fault.Input("The document must have one operation, or operationName must choose one."))
	case definition == nil:
		return nil, refuse(0, fault.Input("The document has no operation named %q.", fault.Clip(p.OperationName)))
	case definition.Operation != ast.Query && r.Method != http.MethodPost:
		return nil, refuse(http.StatusMethodNotAllowed, fault.Input("Mutation requests allowed only for POST requests"))
	}
	variables, err := h.config.Limits.coerce(h.executable.Schema(), definition, p.Variables)
	if err != nil {
		return nil, &refusal{errors: gqlerror.List{gqlerror.WrapIfUnwrapped(err)}}
	}
	operation := &graphql.OperationContext{RawQuery: p.Query, OperationName: p.OperationName, Doc: doc, Operation: definition, Variables: variables}
	if checks := h.passwordChecks(operation); checks > 1 {
		return nil, refuse(0, overLimit("password checks in one request", 1, checks))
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
