package gateway

import (
	"crypto/rand"
	"encoding/base64"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
)

// maxAsks bounds the work of a reply that has the caller in many places, since each run has Rolebook's limits afresh.
const maxAsks = 20

// authenticate asks who the caller is, on fresh state.
func (o *operation) authenticate() (*authn.Caller, error) {
	credentials, badHeader := httpx.AdobeCredentials(o.request)
	caller, err := o.Authn.Authenticate(o.request.Context(), credentials, authn.Shoppers)
	if err != nil {
		return caller, err
	}
	return caller, badHeader
}

// Identity implements plan.Caller.
func (o *operation) Identity() (id, email string, err error) {
	caller, err := o.identity()
	switch {
	case err != nil:
		return "", "", err
	case caller.Customer.ID == 0:
		return foreignID("shop/" + caller.ShopAccount.Subject), caller.ShopAccount.Email, nil
	}
	return uid.Encode(caller.Customer.ID), caller.ShopAccount.Email, nil
}

// NewID implements plan.Caller. An email would not do: each of a shop's websites can have its own account with it.
func (o *operation) NewID() string { return foreignID("unknown/" + rand.Text()) }

// foreignID cannot equal one of Rolebook's, which encode a number.
func foreignID(s string) string { return base64.StdEncoding.EncodeToString([]byte(s)) }

// Ask implements plan.Caller.
func (o *operation) Ask(r *plan.Request) plan.Reply {
	if o.asks++; o.asks > maxAsks {
		return plan.Reply{
			Failure: fault.New(fault.Invalid, fault.LimitExceeded,
				"Max different selections of the caller's company fields should be %d but got more.", maxAsks),
		}
	}
	operation, refused := o.own.Prepare(o.paramsOf(r))
	if refused != nil {
		return plan.Reply{Failure: refused.Err()}
	}
	return o.note(o.run(task{handler: o.own, operation: operation}))
}
