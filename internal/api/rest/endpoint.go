package rest

import (
	"context"

	"rolebook/internal/core/authn"
)

// endpoint returns a value to encode, or a list to stream.
type endpoint func(request) (any, error)

// showing returns the reply to a call that has found or changed an entity.
func showing[T, Shown any](show func(T) Shown) func(T, error) (any, error) {
	return func(found T, err error) (any, error) {
		if err != nil {
			return nil, err
		}
		return show(found), nil
	}
}

// calling is the endpoint for a call that needs only the id in the path, and returns an entity.
func calling[T, Shown any](call func(context.Context, *authn.Caller, int64) (T, error), show func(T) Shown) endpoint {
	return withID(func(r request, id int64) (any, error) { return showing(show)(call(r.Context(), r.caller, id)) })
}

// deleting is the endpoint that deletes the entity whose id is in the path.
func deleting(remove func(context.Context, *authn.Caller, int64) error, reply any) endpoint {
	return withID(func(r request, id int64) (any, error) { return reply, remove(r.Context(), r.caller, id) })
}

// withID is an endpoint about the entity whose id is in the path.
func withID(e func(r request, id int64) (any, error)) endpoint {
	return func(r request) (any, error) {
		id, err := r.id("id")
		if err != nil {
			return nil, err
		}
		return e(r, id)
	}
}

// inCompany is an endpoint whose caller acts in the company whose id is in the path.
func inCompany(e endpoint) endpoint {
	return withID(func(r request, id int64) (_ any, err error) {
		if r.caller, err = r.caller.ActingIn(id); err != nil {
			return nil, err
		}
		return e(r)
	})
}

// ofMembership is an endpoint about the customer and the company whose ids are in the path. Its reply is true.
func ofMembership(call func(ctx context.Context, caller *authn.Caller, customer, company int64) error) endpoint {
	return withID(func(r request, customer int64) (any, error) {
		company, err := r.id("companyId")
		if err != nil {
			return nil, err
		}
		return true, call(r.Context(), r.caller, customer, company)
	})
}
