package gql

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
)

// Sequential resolves a request's fields and list items in the request's own goroutine. gqlgen would start a goroutine
// for each, which costs more than most of them do, and has no option for that.
// So `make generate` replaces four of gqlgen's calls by these methods.
type Sequential struct{}

// Field stands in for FieldSet.ResolveConcurrently.
func (Sequential) Field(
	ctx context.Context, object *graphql.FieldSet, i int, nonNull bool, resolve func(context.Context) graphql.Marshaler,
) {
	value := resolve(ctx)
	if value == graphql.RequiredNull || (nonNull && value == graphql.Null) {
		object.Invalids++
	}
	object.Values[i] = value
}

// RootField stands in for FieldSet.ResolveRootConcurrently.
func (s Sequential) RootField(
	ctx context.Context, object *graphql.FieldSet, i int, nonNull bool, resolve func(context.Context) graphql.Marshaler,
) {
	s.Field(ctx, object, i, nonNull, func(ctx context.Context) graphql.Marshaler {
		return graphql.GetOperationContext(ctx).RootResolverMiddleware(ctx, resolve)
	})
}

// List stands in for MarshalSliceConcurrently.
func (Sequential) List(ctx context.Context, length int, item func(context.Context, int) graphql.Marshaler) graphql.Array {
	list := make(graphql.Array, length)
	for i := range list {
		list[i] = item(graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &i}), i)
	}
	return list
}

// Write stands in for writing the reply to a new buffer, which would grow by copying and then be garbage.
func (Sequential) Write(ctx context.Context, data graphql.Marshaler) {
	data.MarshalGQL(&executionOf(ctx).meter)
}
