package gateway

import (
	"errors"
	"slices"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
)

// guardEvaluator decides the guards of one step, on the state as it is just before the step is sent.
type guardEvaluator struct {
	*operation
	// member is nil for a guest and for an ordinary customer, whom no role binds.
	member *authz.MemberAccess
	// unknown is why it is not known who the caller is. No guarded field is sent then.
	unknown error
	// buyer is the caller, and turn is set if an approval rule applies to them.
	buyer *authn.Caller
	turn  *purchase.Turn
	// cart is the one that the step orders, once it has been read. ordering says that its purchase order is in progress.
	cart     *purchase.Checkout
	ordering bool
}

func (o *operation) newGuardEvaluator(step *plan.Step) *guardEvaluator {
	if len(step.Guards) == 0 {
		return &guardEvaluator{operation: o}
	}
	return o.evaluatorOfCaller()
}

// MayPayOnAccount implements plan.Caller.
func (o *operation) MayPayOnAccount() bool {
	return o.evaluatorOfCaller().require(acl.PayOnAccount) == nil
}

func (o *operation) evaluatorOfCaller() *guardEvaluator {
	e := &guardEvaluator{operation: o}
	if o.caller.Authorization == "" {
		return e
	}
	caller, err := o.authenticate()
	if err == nil {
		e.member, err = o.authz.ShopperAccess(o.request.Context(), caller)
	}
	e.buyer, e.unknown = caller, err
	if fault.Is(err, fault.PermissionDenied) {
		e.unknown = refusal("You cannot buy for the company that you have chosen. Choose another, or ask its administrator.")
	}
	return e
}

// looksAtCarts reports whether an order's cart must be checked for a method that pays on account.
func (e *guardEvaluator) looksAtCarts() bool {
	return e.unknown == nil && len(e.config.Rules.AccountMethods) > 0 && e.require(acl.PayOnAccount) != nil
}

// refusals returns the errors of the guarded fields that must not be sent.
func (e *guardEvaluator) refusals(step *plan.Step) plan.Refusals {
	refused := plan.Refusals{}
	for _, guard := range step.Guards {
		err := e.decide(guard)
		if err == nil {
			continue
		}
		refused[guard.Key] = err
		if guard.Chooses {
			e.chosenWrongly = err
		}
		code := "SHOP_ERROR"
		if f, ok := errors.AsType[*fault.Error](err); ok {
			code = string(f.Code)
		}
		e.refused.WithLabelValues(guard.Field, code).Inc()
	}
	return refused
}

func (e *guardEvaluator) decide(guard *plan.Guard) error {
	if e.unknown != nil {
		return e.unknown
	}
	var needs []string
	if e.member != nil {
		needs = slices.Clone(guard.Resources)
	} else if e.config.MembersOnly && slices.Contains(guard.Resources, acl.PlaceOrder) {
		return errMembersOnly
	}
	if guard.OnAccount {
		needs = append(needs, acl.PayOnAccount)
	}
	switch err := e.require(needs...); {
	case err != nil:
		return err
	case guard.Orders && e.chosenWrongly != nil: // The order would be paid in a way that the buyer did not choose.
		return e.chosenWrongly
	case guard.Cart == nil:
		return nil
	}
	if err := e.checkPayment(guard); err != nil || e.member == nil {
		return err
	}
	return e.judge(guard)
}

// checkPayment looks at the cart's method for an order that names none.
func (e *guardEvaluator) checkPayment(guard *plan.Guard) (err error) {
	switch {
	case !guard.Orders || guard.Chooses || !e.looksAtCarts():
		return nil
	case *guard.Cart == "":
		return refusal("This order names no cart, so it cannot be told how it is paid.", acl.PayOnAccount)
	}
	var cart purchase.Checkout
	if e.member != nil { // A member's whole cart is needed anyway.
		cart, err = e.readCart(*guard.Cart)
	}
	if e.member == nil || err != nil {
		cart.PaymentMethod, err = e.methodOf(*guard.Cart)
	}
	if err != nil || !e.config.Rules.IsAccountMethod(cart.PaymentMethod) {
		return err
	}
	return e.require(acl.PayOnAccount)
}

// require refuses a caller who may not use all of these resources, in words that a buyer can act on.
func (e *guardEvaluator) require(resources ...string) error {
	if e.member == nil {
		if len(resources) == 0 {
			return nil
		}
		return refusal("Only a company's buyers can pay on account. Choose another payment method.", resources...)
	}
	var lacking []string
	var first authz.Decision
	for _, resource := range resources {
		if d := e.member.Check(resource); !d.Allowed() {
			if lacking = append(lacking, resource); len(lacking) == 1 {
				first = d
			}
		}
	}
	if lacking == nil {
		return nil
	}
	return refusal(denialMessage(first), lacking...)
}

func denialMessage(d authz.Decision) string {
	switch {
	case d.Reason == authz.MemberInactive:
		return "Your company account is inactive. Ask your company's administrator."
	case d.Reason == authz.CompanyStatus:
		return "Your company cannot buy at present. Ask the shop."
	case d.Resource == acl.PlaceOrder:
		return "Your role does not allow checkout. Ask your company's administrator."
	case d.Resource == acl.PayOnAccount:
		return "Your role does not allow paying on account. Choose another payment method, or ask your company's administrator."
	case d.Resource == acl.ViewOrders:
		return "Your role does not allow viewing orders. Ask your company's administrator."
	}
	return "Your role does not allow this. Ask your company's administrator."
}

// refusal is of the kind Invalid, because storefronts take the category of a Forbidden for an ended session.
func refusal(sentence string, resources ...string) error {
	f := fault.New(fault.Invalid, fault.PermissionDenied, "%s", sentence)
	if resources == nil {
		return f
	}
	return f.With("resources", resources)
}

var errMembersOnly = fault.New(fault.Invalid, fault.MembersOnly,
	"Only members of a company can order here. Sign in, and open the link in your company's invitation. If you have none, ask its administrator or the shop.")
