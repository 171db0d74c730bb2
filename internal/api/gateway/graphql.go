package gateway

import (
	"encoding/json"
	"net/http"
	"sync"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/remote/magento"
)

// operation is the state of one request.
type operation struct {
	*Gateway
	request      *http.Request
	schema       *schema
	plan         *plan.Plan
	variables    map[string]any
	rawVariables map[string]json.RawMessage
	caller       magento.Caller

	// identity asks who the caller is, once and in no particular company. Guards ask anew each time.
	identity func() (*authn.Caller, error)
	// refusedMethod is the refusal of a payment method, after which no order follows.
	refusedMethod error
	// outage fails the shop's remaining steps at once. An earlier one may still be running there.
	outage error
	// asks counts the runs of Rolebook's fields for a Customer from the shop.
	asks int
	// status is the highest that a side has answered with.
	status      int
	replyHeader http.Header
}

func (g *Gateway) serveGraphQL(w http.ResponseWriter, r *http.Request) {
	params, refused := gql.ReadParams(r, &limits)
	if refused != nil {
		g.own.WriteRefusal(w, r, refused)
		return
	}
	o := &operation{
		Gateway:      g,
		request:      r,
		variables:    params.Variables,
		rawVariables: params.RawVariables(),
		status:       http.StatusOK,
	}
	var err error
	if o.caller, err = callerOf(r); err == nil {
		o.schema, err = g.schemas.get(r.Context())
	}
	if err != nil {
		g.fail(w, r, err)
		return
	}
	if o.plan, refused = o.schema.plan(params); refused != nil && refused.Invalid() {
		if newer := g.schemas.newerThan(r.Context(), o.schema); newer != nil {
			o.schema = newer
			o.plan, refused = newer.plan(params)
		}
	}
	if refused != nil {
		g.own.WriteRefusal(w, r, refused)
		return
	}
	o.identity = sync.OnceValues(func() (*authn.Caller, error) {
		return g.Authn.Authenticate(o.request.Context(), httpx.Credentials(r), authn.Shoppers)
	})
	o.serve(w)
}

func (o *operation) serve(w http.ResponseWriter) {
	if !o.plan.Static {
		o.serveSteps(w)
		return
	}
	failure := o.forward(w, o.plan.Steps[0])
	if failure == nil {
		return
	}
	detailed, err := o.plan.Detailed(o.variables)
	if err != nil || len(detailed.Steps) == 0 {
		o.fail(w, o.request, failure)
		return
	}
	o.plan = detailed
	o.writeFailure(w, failure)
}

// writeFailure gives each field of the plan's one step the same error.
func (o *operation) writeFailure(w http.ResponseWriter, failure error) {
	assembly := o.plan.Assemble(o)
	assembly.Add(o.plan.Steps[0], nil, plan.Reply{Failure: failure})
	o.write(w, assembly)
}

// write sends an assembled reply. As on Rolebook's own endpoint, the status tells of an error only if there is no data.
func (o *operation) write(w http.ResponseWriter, assembly *plan.Assembly) {
	result := gql.Result{Status: o.status, Errors: assembly.Errors}
	for _, f := range assembly.Faults {
		shown, status := o.own.Present(o.request.Context(), f)
		result.Status, result.Errors = max(result.Status, status), append(result.Errors, shown)
	}
	data, hasValue := assembly.Data()
	result.Data = data
	if hasValue || len(result.Errors) == 0 {
		result.Status = http.StatusOK
	}
	if id := o.replyHeader[CacheIDHeader]; id != nil {
		w.Header()[CacheIDHeader] = id
	}
	result.Write(w, o.request)
}
