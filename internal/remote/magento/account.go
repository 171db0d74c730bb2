package magento

import (
	"context"
	"encoding/json"

	"rolebook/internal/lib/fault"
)

// SignIn returns a customer's token. A refusal is a fault in the shop's own words.
func (s *Shop) SignIn(ctx context.Context, caller Caller, email, password string) (string, error) {
	var data struct{ GenerateCustomerToken struct{ Token string } }
	const query = "mutation($email:String!,$password:String!){generateCustomerToken(email:$email,password:$password){token}}"
	err := s.mutate(ctx, caller, query, map[string]any{"email": email, "password": password}, fault.SignInFailed, &data)
	return data.GenerateCustomerToken.Token, err
}

// SignUpInput is what a customer gives to sign up.
type SignUpInput struct {
	Email     string `json:"email"`
	Password  string `json:"password"`
	Firstname string `json:"firstname"`
	Lastname  string `json:"lastname"`
}

// SignUp makes a customer's account. A refusal is a fault in the shop's own words.
func (s *Shop) SignUp(ctx context.Context, caller Caller, a SignUpInput) error {
	const query = "mutation($input:CustomerCreateInput!){createCustomerV2(input:$input){customer{email}}}"
	return s.mutate(ctx, caller, query, map[string]any{"input": a}, fault.InvalidInput, new(any))
}

func (s *Shop) mutate(
	ctx context.Context, caller Caller, query string, variables map[string]any, refusal fault.Code, data any,
) error {
	reply, err := s.Ask(ctx, Call{Query: query, Variables: variables, Mutation: true, Caller: caller})
	switch {
	case err != nil:
		return err
	case len(reply.Errors) > 0:
		return fault.New(fault.Invalid, refusal, "%s", reply.Errors[0].Message)
	}
	return json.Unmarshal(reply.Data, data)
}

// AllowsGuests reports whether a guest may check out.
func (s *Shop) AllowsGuests(ctx context.Context) (bool, error) {
	reply, err := s.Ask(ctx, Call{Query: "{storeConfig{allowed:is_guest_checkout_enabled}}"})
	if err != nil {
		return false, err
	} else if len(reply.Errors) > 0 {
		return false, reply.Errors[0]
	}
	var data struct{ StoreConfig struct{ Allowed bool } }
	err = json.Unmarshal(reply.Data, &data)
	return data.StoreConfig.Allowed, err
}
