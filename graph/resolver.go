// Package graph is Adobe Commerce's GraphQL role API. A resolver decodes its
// arguments, calls the rules in core and encodes the result. It never decides who may do what.
package graph

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/services"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// Resolver holds the services that the resolvers call.
type Resolver struct {
	services.All
	// ShopFor returns the shop as a request's caller sees it, or says that there is none.
	ShopFor func(*http.Request) (purchase.Shop, error)
}

// Handler serves the API.
func (r *Resolver) Handler() *gql.Handler {
	return gql.NewHandler(gql.Config{
		Executable: func(schema *ast.Schema) graphql.ExecutableSchema {
			return NewExecutableSchema(Config{Schema: schema, Resolvers: root{r}})
		},
		Authn:          r.Authn,
		Admit:          admit,
		Limits:         gql.RoleAPILimits,
		PasswordFields: []string{"generateCustomerToken", "changeCustomerPassword", "resetPassword"},
		Code:           func(f *fault.Error) any { return f.Code },
	})
}

type (
	root             struct{ services *Resolver }
	queryResolver    struct{ services *Resolver }
	mutationResolver struct{ services *Resolver }
	companyResolver  struct{ services *Resolver }
	customerResolver struct{ services *Resolver }
	orderResolver    struct{ services *Resolver }
)

func (r root) Query() QueryResolver                 { return queryResolver(r) }
func (r root) Mutation() MutationResolver           { return mutationResolver(r) }
func (r root) Company() CompanyResolver             { return companyResolver(r) }
func (r root) PurchaseOrder() PurchaseOrderResolver { return orderResolver(r) }
func (r root) Customer() CustomerResolver           { return customerResolver(r) }

// pageOf reads the arguments of a list, and notes whether the query asks for the list's length.
func pageOf(ctx context.Context, size, number *int) (page.Request, error) {
	request, err := page.New(size, number)
	request.Uncounted = !slices.ContainsFunc(graphql.CollectAllFields(ctx), func(field string) bool {
		return field == "total_count" || field == "page_info"
	})
	return request, err
}

func optionalID(encoded *string) (*int64, error) {
	if encoded == nil {
		return nil, nil
	}
	id, err := uid.Decode(*encoded)
	return &id, err
}

func pageInfo[T any](p page.Of[T]) *model.SearchResultPageInfo {
	return &model.SearchResultPageInfo{CurrentPage: &p.Number, PageSize: &p.Size, TotalPages: new(p.Pages(p.Total))}
}

func orZero[T any](value *T) (zero T) {
	if value == nil {
		return zero
	}
	return *value
}

func idOrNull(id int64) *string {
	if id == 0 {
		return nil
	}
	return new(uid.Encode(id))
}

// period reads the first and the last second of a range of times, or of days in the calendar of the caller's company.
func period(caller *authn.Caller, from, to *string) (first, last *int64, err error) {
	zone := time.UTC
	if caller.Snapshot != nil {
		zone = caller.Snapshot.Location()
	}
	if first, _, err = text.Period("from", orZero(from), zone); err == nil {
		_, last, err = text.Period("to", orZero(to), zone)
	}
	return first, last, err
}

// sequential is for the generated code.
var sequential gql.Sequential
