package purchase

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Action is something that a member can do to a purchase order.
type Action string

// The actions.
const (
	Approve  Action = "APPROVE"
	Reject   Action = "REJECT"
	Cancel   Action = "CANCEL"
	Validate Action = "VALIDATE"
	// Place is done by OrderApproved, and not by Act.
	Place Action = "PLACE_ORDER"
)

const (
	maxBatch = 100
	// stuckAfter is when the administrator may cancel an order that is still in progress.
	stuckAfter = time.Hour
)

// actionsFor is what Act goes by, so that an order lists exactly what would succeed.
func (o *Order) actionsFor(access *authz.Access, mayAnswer bool, now time.Time) (actions []Action) {
	if o.hasLapsed(now) {
		return nil
	}
	own := access.Is(o.BuyerID)
	if mayAnswer {
		actions = append(actions, Approve, Reject)
	}
	if o.isUsable() && own && o.CartCopy != "" && access.Check(acl.PlaceOrder).Allowed() {
		actions = append(actions, Place)
	}
	// A company cannot call off what it may owe.
	stuck := o.isStuck(now) && !o.Cart.OnAccount
	if (o.isOpen() && own) || ((o.isOpen() || stuck) && access.Admin) {
		actions = append(actions, Cancel)
	}
	if o.Status == Waiting && access.Check(acl.ManageRules).Allowed() {
		actions = append(actions, Validate)
	}
	return actions
}

// Act does one thing to several orders. It returns those that it has changed, and a refusal for each of the others.
// A reason is added to each as a comment. The caller must be a member.
func (s *Service) Act(
	ctx context.Context, caller *authn.Caller, action Action, ids []int64, reason string,
) (orders []*Order, refusals []error, err error) {
	if len(ids) > maxBatch {
		return nil, nil, fault.New(fault.Invalid, fault.LimitExceeded,
			"Max purchase orders at once should be %d but got %d.", maxBatch, len(ids))
	}
	if reason = strings.TrimSpace(reason); reason != "" {
		if reason, err = checkComment(reason); err != nil {
			return nil, nil, err
		}
	}
	err = s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		orders, refusals = nil, nil
		if err := caller.RequireCustomer(); err != nil {
			return err
		}
		for _, id := range ids {
			switch o, err := s.act(tx, access, action, id, reason); {
			case fault.Is(err, fault.OrderNotFound), fault.Is(err, fault.NotApplicable): // Those come before any write.
				refusals = append(refusals, err)
			case err != nil:
				return err
			default:
				orders = append(orders, o)
			}
		}
		return addActions(tx, access, orders...)
	})
	return orders, refusals, err
}

func (s *Service) act(tx *store.Tx, access *authz.Access, action Action, id int64, reason string) (*Order, error) {
	o, err := s.loadToChange(tx, access, id)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(o.Actions, action) {
		if o.Status == Waiting && (action == Approve || action == Reject) {
			return nil, fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s does not wait for your answer.",
				o.Number())
		}
		return nil, fault.New(fault.Conflict, fault.NotApplicable, "You cannot %s purchase order %s, whose status is %s.",
			strings.ToLower(string(action)), o.Number(), o.Status)
	}
	if reason != "" {
		comment := &store.OrderComment{
			OrderID:  o.ID,
			AuthorID: access.Caller.Customer.ID,
			Text:     reason,
			IsReason: action == Reject,
		}
		if err := tx.Create(comment).Error; err != nil {
			return nil, err
		}
		o.comment = comment.ID
	}
	switch action {
	case Approve:
		return o, s.approve(tx, access, o)
	case Reject:
		return o, s.reject(tx, access, o)
	case Validate:
		return o, s.validate(tx, access, o)
	case Cancel:
		return o, s.cancelAndTell(tx, access.Caller, o, "", mail.OrderCanceled)
	case Place:
	}
	return nil, fmt.Errorf("%s is not done by Act", action)
}

func (s *Service) approve(tx *store.Tx, access *authz.Access, o *Order) error {
	if err := o.answer(tx, access, given); err != nil {
		return err
	}
	left, err := o.pendingApprovers(tx)
	if err != nil {
		return err
	}
	if len(left) == 0 { // The rules may have changed meanwhile, and other orders may have used the budgets up.
		if err := s.judgeWaiting(tx, o); err != nil {
			return err
		}
		if err := o.answer(tx, access, given); err != nil {
			return err
		}
	}
	if err := s.conclude(tx, access, o, event.OrderAnswered); err != nil {
		return err
	}
	if o.Status != Waiting || o.comment == 0 {
		return nil
	}
	return s.mailConcerned(tx, o, mail.OrderCommented, access.Caller)
}

func (s *Service) validate(tx *store.Tx, access *authz.Access, o *Order) error {
	if err := s.judgeWaiting(tx, o); err != nil {
		return err
	}
	return s.conclude(tx, access, o, event.OrderValidated)
}

// JudgeWaitingOf holds a member's waiting orders to today's rules, in a locked company. It checks no caller.
func (s *Service) JudgeWaitingOf(tx *store.Tx, actor *authz.Access, buyer int64) error {
	waiting := tx.Where(&store.PurchaseOrder{CompanyID: actor.Company.ID, BuyerID: buyer, Status: Waiting})
	return eachOrder(tx, waiting, func(o *Order) error { return s.validate(tx, actor, o) })
}

func (s *Service) judgeWaiting(tx *store.Tx, o *Order) error {
	buyer, err := s.authz.AccessOf(tx, o.BuyerID, o.CompanyID)
	if err != nil {
		return err
	}
	v, err := o.judge(tx, buyer)
	if err != nil {
		return err
	}
	return o.storeApprovals(tx, v)
}

// conclude approves an order that waits for nobody any more.
// Otherwise it records an event of the given type, and asks those who are newly needed.
func (s *Service) conclude(tx *store.Tx, actor *authz.Access, o *Order, t event.Type) error {
	left, err := o.pendingApprovers(tx)
	switch {
	case err != nil:
		return err
	case len(left) > 0:
		if err := o.move(tx, actor.Caller, t, Waiting); err != nil {
			return err
		}
		return s.askApprovers(tx, o)
	case o.isUsable():
		return o.save(tx, o.Status)
	}
	if err := o.move(tx, actor.Caller, event.OrderApproved, Approved); err != nil {
		return err
	}
	if actor.Is(o.BuyerID) {
		return nil
	}
	return s.mailBuyer(tx, o, mail.OrderApproved)
}

func (s *Service) reject(tx *store.Tx, access *authz.Access, o *Order) error {
	if err := o.answer(tx, access, refused); err != nil {
		return err
	}
	if err := o.move(tx, access.Caller, event.OrderRejected, Rejected); err != nil {
		return err
	}
	return s.mailBuyer(tx, o, mail.OrderRejected)
}
