package gateway

import (
	"io"
	"net/http"
	"slices"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/magento"
)

// CacheIDHeader is what a storefront sends back with its next request, for the shop's cache.
const CacheIDHeader = "X-Magento-Cache-Id"

func (o *operation) call(r *plan.Request) magento.Call {
	return magento.Call{
		Query: r.Query, Name: r.Name, Variables: r.Variables(o.rawVariables),
		Mutation: o.plan.Mutation, ByGet: o.request.Method == http.MethodGet, Whole: !o.plan.Static, Caller: o.caller,
	}
}

// forward streams the shop's reply to the client. If there is none, it has written nothing and says why.
func (o *operation) forward(w http.ResponseWriter, step *plan.Step) error {
	return o.changeCart(step, func() error { return o.stream(w, step) })
}

func (o *operation) stream(w http.ResponseWriter, step *plan.Step) error {
	done := o.noteSignOut()
	stream, err := o.config.Shop.Send(o.request.Context(), o.call(o.plan.Request(step, nil)))
	done()
	if err != nil {
		return err
	}
	defer stream.Close()
	header := w.Header()
	magento.SetCaching(header, stream.Header, o.plan.Static && o.caller.Authorization == "")
	for name, values := range stream.Header {
		if name == "Vary" {
			values = slices.Concat(header[name], values)
		}
		header[name] = values
	}
	w.WriteHeader(stream.Status)
	to := io.Writer(w)
	if stream.Header["Content-Length"] == nil {
		to = flusher{w}
	}
	if _, err := stream.WriteTo(to); err != nil {
		panic(http.ErrAbortHandler) // Half a reply must not look like a whole one.
	}
	return nil
}

// flusher passes on a reply of unknown length as it comes.
type flusher struct{ w http.ResponseWriter }

func (f flusher) Write(p []byte) (int, error) {
	n, err := f.w.Write(p)
	if err != nil {
		return n, err
	}
	return n, http.NewResponseController(f.w).Flush()
}

// askShop returns the shop's reply to what is left of a step.
func (o *operation) askShop(step *plan.Step, refused plan.Refusals) plan.Reply {
	request := o.plan.Request(step, refused)
	switch {
	case request == nil:
		return plan.Reply{}
	case o.outage != nil:
		return plan.Reply{Failure: o.outage}
	}
	defer o.noteSignOut()()
	reply, err := o.config.Shop.Ask(o.request.Context(), o.call(request))
	if err != nil {
		o.outage = errNotSent
		return plan.Reply{Failure: err}
	}
	o.status, o.replyHeader = max(o.status, reply.Status), reply.Header
	return plan.Reply{Data: reply.Data, Errors: reply.Errors}
}

var errNotSent = fault.New(fault.Unavailable, fault.ServiceUnavailable,
	"This field was not sent, because the shop did not answer an earlier one.")

// noteSignOut makes the end of a token at the shop count on every server at once.
// Call it before the call to the shop, and done after.
func (o *operation) noteSignOut() (done func()) {
	if !o.plan.Mutation ||
		!o.plan.Calls("revokeCustomerToken", "deleteCustomer", "changeCustomerPassword", "updateCustomerEmail") {
		return func() {}
	}
	ctx := o.request.Context()
	// After the call, the shop would no longer say whose the token is.
	account, _ := o.Authn.AccountOf(ctx, httpx.Credentials(o.request), authn.Shoppers)
	return func() {
		if account == nil {
			return
		}
		if err := o.Authn.NoteSignOut(ctx, account); err != nil {
			o.config.Log.Warn("sign-out not stored, so the token may work for 30 more seconds", "error", err)
		}
	}
}
