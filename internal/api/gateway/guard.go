package gateway

import (
	"errors"
	"slices"
	"sync"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
)

// shopper asks who the caller is, on fresh state, since an earlier field may have changed their role. A guest is nil.
func (o *operation) shopper() (*authn.Caller, error) {
	if o.caller.Authorization == "" {
		return nil, nil
	}
	caller, err := o.authenticate()
	if fault.Is(err, fault.PermissionDenied) {
		return nil, authz.Refusal(
			"You cannot buy for the company that you have chosen. Choose another, or ask its administrator.",
		)
	}
	return caller, err
}

// access returns what the caller may do at the shop just now.
func (o *operation) access() (authz.Shopper, error) {
	caller, err := o.shopper()
	if err != nil {
		return authz.Shopper{}, err
	}
	return o.Authz.Shopper(o.request.Context(), caller)
}

// Methods implements plan.Caller. If it is not known who the caller is, only paying on account is left out.
func (o *operation) Methods() (terms core.Terms, mayPayOnAccount bool) {
	shopper, err := o.access()
	if err == nil && shopper.Member != nil {
		terms = shopper.Member.Company.Terms
	}
	return terms, err == nil && shopper.Require(acl.PayOnAccount) == nil
}

// refusals returns the errors of a step's guarded fields that must not be sent. It leaves a checkout to checkOut.
// If it is not known who the caller is, no guarded field is sent.
func (o *operation) refusals(step *plan.Step) plan.Refusals {
	refused, access := plan.Refusals{}, sync.OnceValues(o.access)
	for _, guard := range step.Guards {
		if len(guard.Addresses) > 0 {
			if err := o.useAddresses(guard); err != nil {
				o.refuse(refused, guard, err)
				continue
			}
		}
		needs := guard.Resources
		if o.config.Rules.AccountMethods.Has(guard.PaymentMethod) {
			needs = append(slices.Clip(needs), acl.PayOnAccount)
		}
		if guard.IsCheckout() || len(needs) == 0 {
			continue
		}
		shopper, err := access()
		if err == nil {
			err = shopper.Require(needs...)
		}
		if err != nil {
			o.refuse(refused, guard, err)
		}
	}
	return refused
}

func (o *operation) refuse(refused plan.Refusals, guard *plan.Guard, err error) {
	refused[guard.Key] = err
	if guard.PaymentMethod != "" || len(guard.Addresses) > 0 {
		o.refusedMethod = err
	}
	code := "SHOP_ERROR"
	if f, ok := errors.AsType[*fault.Error](err); ok {
		code = string(f.Code)
	}
	o.refused.WithLabelValues(guard.Field, code).Inc()
}
