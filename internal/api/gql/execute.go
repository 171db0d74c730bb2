package gql

import (
	"bytes"
	"context"
	"net/http"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
)

// execution is the state of one request. Only the request's goroutine uses it.
type execution struct {
	handler   *Handler
	request   *http.Request
	operation *graphql.OperationContext
	audience  authn.Audience
	callers   map[int64]authenticated
	meter     meter
	hasData   bool
	// transfers counts the imports and exports.
	transfers int
	// outage fails the remaining fields at once. Otherwise each field would wait for the database.
	outage *fault.Error
	// shape is what ShapeOf has last worked out, for the selections in shaped.
	shape  Shape
	shaped ast.SelectionSet
	// worstStatus is the highest HTTP status that any of the errors asks for.
	errors, worstStatus int
}

// Result is the reply to an operation that has run.
type Result struct {
	Status int
	// Data is nil for a reply that has no such key.
	Data   []byte
	Errors gqlerror.List
}

// Write sends the reply. The data is JSON already: encoding it again would cost a fifth of the request.
func (result Result) Write(w http.ResponseWriter, r *http.Request) {
	mediaType := negotiate(r.Header.Get("Accept"))
	switch {
	case len(result.Errors) == 0:
		// As a part of its own, the closing brace could cost a packet.
		httpx.Write(w, result.Status, mediaType, []byte(`{"data":`), append(result.Data, '}'))
	case result.Data == nil:
		httpx.Write(w, result.Status, mediaType, []byte(`{"errors":`), httpx.Marshal(result.Errors), []byte(`}`))
	default:
		httpx.Write(w, result.Status, mediaType, []byte(`{"errors":`), httpx.Marshal(result.Errors), []byte(`,"data":`),
			result.Data, []byte(`}`))
	}
}

// Run runs an operation for the caller of a request.
func (h *Handler) Run(r *http.Request, audience authn.Audience, operation *graphql.OperationContext) Result {
	return h.run(r, audience, operation, new(bytes.Buffer))
}

// run is Run with the buffer for the result's data.
func (h *Handler) run(r *http.Request, audience authn.Audience, operation *graphql.OperationContext, reply *bytes.Buffer) Result {
	e := &execution{handler: h, request: r, operation: operation, audience: audience}
	e.meter = meter{limits: &h.config.Limits, reply: reply}
	ctx := context.WithValue(r.Context(), executionKey{}, e)
	if operation.Operation.Operation == ast.Query {
		ctx = authn.OnlyReading(ctx)
	}
	ctx = page.WithAllowance(ctx, 2*e.meter.limits.ReplyBytes)
	operation.RecoverFunc = recovered
	operation.ResolverMiddleware = e.resolve
	operation.RootResolverMiddleware = e.resolveRoot
	ctx = graphql.WithResponseContext(graphql.WithOperationContext(ctx, operation), e.report, recovered)
	data := e.execute(ctx)

	status, errs := http.StatusOK, graphql.GetErrors(ctx)
	switch limit := e.meter.exceeded(); {
	case limit != nil:
		shown, _ := e.handler.Present(ctx, gqlerror.Wrap(limit))
		if operation.Operation.Operation == ast.Mutation {
			shown.Message += " The changes made up to here are stored."
		}
		data, errs = nil, gqlerror.List{shown}
	case len(errs) == 0:
	case data == nil, string(data) == "null", !e.hasData && !asksForTypename(operation):
		status = max(status, e.worstStatus)
	}
	if data == nil {
		data = []byte("null")
	}
	return Result{status, data, errs}
}

// execute returns the reply's data. gqlgen recovers from a resolver's panic, but not from one of its own.
func (e *execution) execute(ctx context.Context) []byte {
	defer func() {
		if value := recover(); value != nil {
			graphql.AddError(ctx, fault.Panicked(value))
		}
	}()
	e.handler.executable.Exec(ctx)(ctx)
	if e.meter.reply.Len() == 0 {
		return nil
	}
	return e.meter.reply.Bytes()
}

// asksForTypename finds the one root field that has data without a resolver.
func asksForTypename(operation *graphql.OperationContext) bool {
	return slices.ContainsFunc(graphql.CollectFields(operation, operation.Operation.SelectionSet, nil),
		func(f graphql.CollectedField) bool { return f.Name == "__typename" })
}

// resolve runs every field. It masks unknown errors, so any error that is no fault is gqlgen's own.
func (e *execution) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	if err := e.meter.exceeded(); err != nil {
		return nil, err
	}
	field := graphql.GetFieldContext(ctx)
	if e.outage != nil && field.IsResolver {
		return nil, e.outage
	}
	if notOfItsKind(field) {
		return nil, nil
	}
	value, err := e.admitAndResolve(ctx, field, next)
	e.meter.estimate(e.operation, field.Field, value)
	if err == nil {
		err = e.meter.exceeded()
	}
	if err == nil {
		return value, nil
	}
	f := fault.From(err)
	if f.Kind == fault.Unavailable {
		e.outage = f
	}
	return nil, f
}

func (e *execution) admitAndResolve(ctx context.Context, field *graphql.FieldContext, next graphql.Resolver) (any, error) {
	if admit := e.handler.config.Admit; admit != nil && field.IsResolver {
		if err := admit(ctx, field); err != nil {
			return nil, err
		}
	}
	return next(ctx)
}

func (e *execution) resolveRoot(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	value := next(ctx)
	e.hasData = e.hasData || (value != graphql.Null && value != graphql.RequiredNull)
	return value
}

// report turns a field's error into its entry in the reply. It drops all but the first hundred.
func (e *execution) report(ctx context.Context, err error) *gqlerror.Error {
	e.errors++
	if e.errors > maxErrors || e.meter.exceeded() != nil {
		return nil
	}
	entry := gqlerror.WrapIfUnwrapped(err)
	e.meter.estimated += len(entry.Path.String()) // It repeats every alias above the field.
	if field := graphql.GetFieldContext(ctx); len(entry.Locations) == 0 && field != nil && field.Field.Field != nil {
		entry.Locations = []gqlerror.Location{{Line: field.Field.Position.Line, Column: field.Field.Position.Column}}
	}
	shown, status := e.handler.Present(ctx, entry)
	e.worstStatus = max(e.worstStatus, status)
	return shown
}

func recovered(_ context.Context, value any) error { return fault.Panicked(value) }
