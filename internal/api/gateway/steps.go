package gateway

import (
	"context"
	"net/http"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
)

// task is a step that is ready to run. For the shop's steps, operation is nil.
type task struct {
	*plan.Step
	handler   *gql.Handler
	operation *graphql.OperationContext
}

// serveSteps answers an operation that has guards or fields of Rolebook's.
func (o *operation) serveSteps(w http.ResponseWriter) {
	tasks, refused := o.prepare()
	if refused != nil {
		o.own.WriteRefusal(w, o.request, refused)
		return
	}
	assembly := o.plan.Assemble(o)
	if !o.plan.Mutation {
		if o.runQuery(w, assembly, tasks) {
			o.write(w, assembly)
		}
		return
	}
	// A client that leaves must not stop a mutation between two of its fields.
	o.request = o.request.WithContext(context.WithoutCancel(o.request.Context()))
	for _, t := range tasks {
		if assembly.Stopped() {
			break
		}
		if t.Side != plan.Shop {
			assembly.Add(t.Step, nil, o.note(o.run(t)))
		} else if !o.runShopStep(w, assembly, t.Step) {
			return
		}
	}
	o.write(w, assembly)
}

// prepare checks Rolebook's steps and the shop's variables before anything runs,
// so that bad input in a later field does not leave a mutation half done.
func (o *operation) prepare() (tasks []task, refused *gql.Refusal) {
	for _, step := range o.plan.Steps {
		t := task{Step: step, handler: o.own}
		if step.Side == plan.Introspection {
			t.handler = o.schema.introspection
		}
		if step.Side != plan.Shop {
			if t.operation, refused = t.handler.Prepare(o.paramsOf(o.plan.Request(step, nil))); refused != nil {
				return nil, refused
			}
		}
		tasks = append(tasks, t)
	}
	if o.plan.Mutation && !o.plan.Forwardable() {
		if err := gql.CheckShapes(o.schema.Merged, o.plan.Operation(), o.variables); err != nil {
			return nil, gql.Refuse(0, err)
		}
	}
	return tasks, nil
}

// runQuery runs the steps side by side. It reports false if the reply has been sent.
func (o *operation) runQuery(w http.ResponseWriter, assembly *plan.Assembly, tasks []task) bool {
	results := make([]gql.Result, len(tasks))
	var own sync.WaitGroup
	for i, t := range tasks {
		if t.Side != plan.Shop {
			own.Go(func() { results[i] = o.run(t) })
		}
	}
	unsent := true
	for _, t := range tasks {
		if t.Side == plan.Shop {
			unsent = o.runShopStep(w, assembly, t.Step)
		}
	}
	own.Wait()
	for i, t := range tasks {
		if t.Side != plan.Shop {
			assembly.Add(t.Step, nil, o.note(results[i]))
		}
	}
	return unsent
}

func (o *operation) run(t task) gql.Result {
	return t.handler.Run(o.request, authn.Shoppers, t.operation)
}

// note keeps the status of one of Rolebook's results.
func (o *operation) note(result gql.Result) plan.Reply {
	o.status = max(o.status, result.Status)
	return plan.Reply{Data: result.Data, Errors: result.Errors}
}

// paramsOf copies the variables, because checking them changes them, and the shop's request may have the same ones.
func (o *operation) paramsOf(r *plan.Request) *gql.Params {
	p := &gql.Params{Query: r.Query, OperationName: r.Name}
	// They have been decoded once, so this cannot fail.
	_ = httpx.DecodeJSON("variables", httpx.Marshal(r.Variables(o.rawVariables)), &p.Variables)
	return p
}

// runShopStep judges a step's guards and sends what is left.
// It reports false if the shop's reply has gone to the client as it is.
func (o *operation) runShopStep(w http.ResponseWriter, assembly *plan.Assembly, step *plan.Step) bool {
	for _, part := range o.plan.SplitAtCheckouts(step) {
		if assembly.Stopped() {
			break
		}
		var reply plan.Reply
		refused := o.refusals(part)
		switch {
		case part.Checkout() != nil:
			reply = o.checkOut(part, part.Checkout(), refused)
		case o.plan.Forwardable() && len(refused) == 0:
			if reply.Failure = o.forward(w, part); reply.Failure == nil {
				return false
			}
		default:
			failure := o.changeCart(part, func() error {
				reply = o.askShop(part, refused)
				return reply.Failure
			})
			reply.Failure = failure
		}
		assembly.Add(part, refused, reply)
	}
	return true
}
