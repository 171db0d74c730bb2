package graph

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
)

// openRoots are the root fields that answer a guest, or that must work with a stale X-Adobe-Company header.
// Their resolvers authenticate the caller themselves, if they need one.
var openRoots = []string{
	"generateCustomerToken", "revokeCustomerToken", "requestPasswordResetEmail", "resetPassword",
	"companyInvitationOffer", "acceptCompanyInvitation", "chooseCompany", "leaveCompany",
	"createCompany", "isCompanyEmailAvailable", "isCompanyAdminEmailAvailable",
}

// admit makes every other root field need a signed-in customer, so that no resolver can forget to ask.
// It also keeps a company that was only applied for from answering with the data of the caller's own company.
func admit(ctx context.Context, field *graphql.FieldContext) (err error) {
	switch field.Object {
	case "Query", "Mutation":
		if !slices.Contains(openRoots, field.Field.Name) {
			_, err = gql.Caller(ctx)
		}
	case "Company":
		if c, _ := field.Parent.Result.(*model.Company); c.Registration != nil && field.Field.Name != "company_admin" {
			return fault.Denied()
		}
	}
	return err
}

// callerOf returns the customer whom admit has let in.
func callerOf(ctx context.Context) *authn.Caller {
	caller, _ := gql.Caller(ctx)
	return caller
}

// requireSelf refuses the fields that answer for the caller on a Customer who is someone else.
func requireSelf(ctx context.Context, c *model.Customer) error {
	caller, err := gql.Caller(ctx) // An applicant may be a guest.
	if err == nil && (caller.Customer.ID != c.Customer.ID || c.Applicant()) {
		return fault.Denied()
	}
	return err
}
