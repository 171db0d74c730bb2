package gql

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/wire"
	"rolebook/internal/auth"
	"rolebook/internal/fault"
)

// execution is the state of one request. Its resolvers may run at the same time.
type execution struct {
	handler *Handler
	request *http.Request
	budget  budget
	hasData atomic.Bool

	mu       sync.Mutex
	callers  map[int64]authenticated
	errors   int
	worstErr int // The highest HTTP status that an error asks for.
}

type authenticated struct {
	caller *auth.Caller
	err    error
}

type executionKey struct{}

func executionOf(ctx context.Context) *execution {
	e, _ := ctx.Value(executionKey{}).(*execution)
	return e
}

// Caller returns the customer who makes the request, in the company that X-Adobe-Company picks.
// The token is looked at only when a resolver asks, so a stale one does not stop a sign-in.
func Caller(ctx context.Context) (*auth.Caller, error) {
	e := executionOf(ctx)
	credentials, err := wire.AdobeCredentials(e.request)
	if err != nil {
		return nil, err
	}
	return e.authenticate(ctx, credentials)
}

// CallerIn is Caller in the given company, or for 0 the customer's first usable one.
func CallerIn(ctx context.Context, company int64) (*auth.Caller, error) {
	e := executionOf(ctx)
	credentials := wire.Credentials(e.request)
	credentials.Company = company
	return e.authenticate(ctx, credentials)
}

func (e *execution) authenticate(ctx context.Context, credentials auth.Request) (*auth.Caller, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	known, ok := e.callers[credentials.Company]
	if !ok {
		known.caller, known.err = e.handler.config.Auth.Authenticate(ctx, credentials, auth.Customers)
		if e.callers == nil {
			e.callers = map[int64]authenticated{}
		}
		e.callers[credentials.Company] = known
	}
	return known.caller, known.err
}

func (e *execution) respond(w http.ResponseWriter, mediaType string, operation *graphql.OperationContext) {
	operation.RecoverFunc = recovered
	operation.ResolverMiddleware = e.resolve
	operation.RootResolverMiddleware = e.resolveRoot
	ctx := context.WithValue(e.request.Context(), executionKey{}, e)
	ctx = graphql.WithResponseContext(graphql.WithOperationContext(ctx, operation), e.report, recovered)
	data := e.handler.executable.Exec(ctx)(ctx).Data

	status, errs := http.StatusOK, graphql.GetErrors(ctx)
	switch limit := e.budget.exceeded(); {
	case limit != nil:
		shown, _ := e.handler.present(ctx, gqlerror.Wrap(limit))
		data, errs = nil, gqlerror.List{shown}
	case len(errs) == 0:
		// The data is JSON already: encoding it again would cost a fifth of the request.
		wire.Write(w, status, mediaType, []byte(`{"data":`), data, []byte(`}`))
		return
	case string(data) == "null", !e.hasData.Load() && typenameBytes(operation.Operation.SelectionSet) == 0:
		status = max(status, e.worstErr)
	}
	if data == nil {
		data = []byte("null")
	}
	wire.Write(w, status, mediaType, []byte(`{"errors":`), wire.Marshal(errs), []byte(`,"data":`), data, []byte(`}`))
}

// resolve runs every field. It masks unknown errors, so any error that is no fault is gqlgen's own.
func (e *execution) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	if err := e.budget.exceeded(); err != nil {
		return nil, err
	}
	value, err := next(ctx)
	e.budget.foresee(ctx, value)
	if err = cmp.Or(err, e.budget.exceeded()); err != nil {
		return nil, fault.From(err)
	}
	return value, nil
}

func (e *execution) resolveRoot(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	value := next(ctx)
	if value == graphql.Null || value == graphql.RequiredNull {
		return value
	}
	e.hasData.Store(true)
	return e.budget.bounded(value)
}

// report turns a field's error into its entry in the reply. It drops all but the first hundred.
func (e *execution) report(ctx context.Context, err error) *gqlerror.Error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.errors++; e.errors > maxErrors || e.budget.exceeded() != nil {
		return nil
	}
	entry := gqlerror.WrapIfUnwrapped(err)
	if field := graphql.GetFieldContext(ctx); len(entry.Locations) == 0 && field != nil && field.Field.Field != nil {
		entry.Locations = []gqlerror.Location{{Line: field.Field.Position.Line, Column: field.Field.Position.Column}}
	}
	shown, status := e.handler.present(ctx, entry)
	e.worstErr = max(e.worstErr, status)
	return shown
}

func recovered(_ context.Context, value any) error {
	return fault.From(fmt.Errorf("panic: %v\n%s", value, debug.Stack()))
}
