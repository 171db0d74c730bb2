// Package event is the log of changes: who did what, and when. Each change records its
// events in its own transaction, so the log holds exactly what was stored.
package event

import (
	"encoding/json"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/store"
)

// Type says what happened. Its first word names the subject.
type Type string

// The types are part of the API: add to them, never rename one.
const (
	RoleCreated  Type = "role.created"
	RoleUpdated  Type = "role.updated"
	RoleDeleted  Type = "role.deleted"
	RoleRestored Type = "role.restored"

	MemberInvited         Type = "member.invited"
	MemberAdded           Type = "member.added"
	MemberApproved        Type = "member.approved"
	MemberDelegateChanged Type = "member.delegate_changed"
	MemberUpdated         Type = "member.updated"
	MemberRolesChanged    Type = "member.roles_changed"
	MemberDeactivated     Type = "member.deactivated"
	MemberReactivated     Type = "member.reactivated"
	MemberRemoved         Type = "member.removed"
	MemberMoved           Type = "member.moved"
	InvitationCancelled   Type = "invitation.cancelled"

	TeamCreated Type = "team.created"
	TeamUpdated Type = "team.updated"
	TeamMoved   Type = "team.moved"
	TeamDeleted Type = "team.deleted"

	CompanyCreated       Type = "company.created"
	CompanyUpdated       Type = "company.updated"
	CompanyStatusChanged Type = "company.status_changed"
	CompanyAdminChanged  Type = "company.admin_changed"
	CompanyDeleted       Type = "company.deleted"

	RuleCreated Type = "approval_rule.created"
	RuleUpdated Type = "approval_rule.updated"
	RuleDeleted Type = "approval_rule.deleted"

	OrderSubmitted Type = "purchase_order.submitted"
	OrderValidated Type = "purchase_order.validated"
	OrderApproved  Type = "purchase_order.approved"
	// OrderAnswered is one person's approval of an order that still waits for others.
	OrderAnswered  Type = "purchase_order.answered"
	OrderRejected  Type = "purchase_order.rejected"
	OrderCancelled Type = "purchase_order.cancelled"
	OrderCommented Type = "purchase_order.commented"
	OrderPlaced    Type = "purchase_order.placed"
	OrderFailed    Type = "purchase_order.failed"
	// OrderAmended says that a placed order has another total or number, after a refund or an edit.
	OrderAmended Type = "purchase_order.amended"

	// These are the entries of a company's ledger, and a change to one's reference.
	CreditAllocated  Type = "credit.allocated"
	CreditUpdated    Type = "credit.updated"
	CreditCharged    Type = "credit.charged"
	CreditReimbursed Type = "credit.reimbursed"
	CreditRefunded   Type = "credit.refunded"
	CreditReverted   Type = "credit.reverted"
	CreditAnnotated  Type = "credit.annotated"

	AddressCreated Type = "address.created"
	AddressUpdated Type = "address.updated"
	AddressDeleted Type = "address.deleted"

	// These belong to no company.
	CustomerCreated Type = "customer.created"
	CustomerUpdated Type = "customer.updated"
	CustomerDeleted Type = "customer.deleted"
	ManifestApplied Type = "manifest.applied"
	TokenCreated    Type = "token.created"
	TokenRevoked    Type = "token.revoked"
	WebhookAdded    Type = "webhook.added"
	WebhookUpdated  Type = "webhook.updated"
	WebhookRemoved  Type = "webhook.removed"
	KeyRotated      Type = "key.rotated"
	LinksMoved      Type = "customer.links_moved"
	RatesUpdated    Type = "currency_rates.updated"
)

// Readers has every type, under the resource that a member needs to read it. A type under "" is shown to no company.
var Readers = map[string][]Type{
	acl.RolesView: {RoleCreated, RoleUpdated, RoleDeleted, RoleRestored},
	acl.ViewRules: {RuleCreated, RuleUpdated, RuleDeleted},
	// These are shown to whoever may see their order.
	acl.ViewPurchaseOrders: {
		OrderSubmitted, OrderValidated, OrderAnswered, OrderApproved, OrderRejected, OrderCancelled, OrderCommented,
		OrderPlaced, OrderFailed, OrderAmended,
	},
	acl.UsersView: {
		MemberInvited,
		MemberAdded,
		MemberApproved,
		MemberUpdated,
		MemberRolesChanged,
		MemberDeactivated,
		MemberReactivated,
		MemberRemoved,
		MemberMoved,
		MemberDelegateChanged,
		InvitationCancelled,
		TeamCreated,
		TeamUpdated,
		TeamMoved,
		TeamDeleted,
	},
	acl.ViewAccount: {CompanyCreated, CompanyUpdated, CompanyStatusChanged, CompanyAdminChanged},
	acl.ViewAddress: {AddressCreated, AddressUpdated, AddressDeleted},
	acl.CreditHistory: {
		CreditAllocated, CreditUpdated, CreditCharged, CreditReimbursed, CreditRefunded, CreditReverted, CreditAnnotated,
	},
	"": {
		CompanyDeleted, CustomerCreated, CustomerUpdated, CustomerDeleted, LinksMoved, ManifestApplied,
		TokenCreated, TokenRevoked, WebhookAdded, WebhookUpdated, WebhookRemoved, KeyRotated, RatesUpdated,
	},
}

// Types lists them all, in alphabetical order.
func Types() []Type {
	return slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(Readers))...)))
}

// Event is a change to be recorded. It must hold no secret.
type Event struct {
	Type    Type
	Company int64
	// Customer and Role are whom and what the event is about. Either may be nil.
	Customer *core.Customer
	Role     *core.Role
	// SubjectID is the team, rule, purchase order, ledger entry, address, token or webhook that the event is about.
	SubjectID int64
	// Node is the place of a member or a team that is made, moved or removed.
	Node    store.Node
	Changes Changes
	// Roles says what the change did to each role. Record fills in their event, position and company.
	Roles []store.EventRole
}

// The actions of the entries in Roles that are about a member, and not about a version of the role.
const (
	Assigned   = "ASSIGNED"
	Unassigned = "UNASSIGNED"
)

// Change is one field's old and new value.
type Change struct {
	Field string `json:"field"`
	From  string `json:"from"`
	To    string `json:"to"`
}

// Changes lists the fields that an event changed.
type Changes []Change

// With adds a field, unless its value has stayed the same.
func (c Changes) With(field, from, to string) Changes {
	if from == to {
		return c
	}
	return append(c, Change{field, from, to})
}

// CustomerChange returns an event for each of these companies, or else one that is in none.
func CustomerChange(c *core.Customer, changes Changes, companies []int64) (events []Event) {
	if len(companies) == 0 {
		return []Event{{Type: CustomerUpdated, Customer: c, Changes: changes}}
	}
	for _, company := range companies {
		events = append(events, Event{Type: MemberUpdated, Company: company, Customer: c, Changes: changes})
	}
	return events
}

// Actor is whoever makes a change.
type Actor interface {
	// Actor returns a customer's id, or 0 for anyone else, and what the log calls them.
	Actor() (customer int64, name string)
}

// Record stores events as part of the change that they describe.
func Record(tx *store.Tx, actor Actor, events ...Event) error {
	rows := make([]store.Event, len(events))
	for i, e := range events {
		rows[i] = e.row(actor)
	}
	webhooks, err := enabledWebhooks(tx)
	if err != nil {
		return err
	}
	if err := store.Insert(tx, rows); err != nil {
		return err
	}
	var roles []store.EventRole
	for i, e := range events {
		for position, r := range e.Roles {
			r.EventID, r.Position, r.CompanyID = rows[i].ID, position, e.Company
			roles = append(roles, r)
		}
	}
	if err := store.Insert(tx.Queued(), roles); err != nil {
		return err
	}
	return queueDeliveries(tx, *webhooks, rows, events)
}

func (e Event) row(actor Actor) store.Event {
	row := store.Event{
		CompanyID: e.Company,
		Type:      string(e.Type),
		SubjectID: e.SubjectID,
		NodeID:    e.Node.ID,
		ParentID:  e.Node.ParentID,
	}
	row.ActorID, row.Actor = actor.Actor()
	if e.Customer != nil {
		row.CustomerID, row.CustomerEmail = e.Customer.ID, e.Customer.Email
	}
	if e.Role != nil {
		row.RoleID, row.RoleName = e.Role.ID, e.Role.Name
	}
	if len(e.Changes) > 0 {
		encoded, _ := json.Marshal(e.Changes) // Strings always encode.
		row.Changes = string(encoded)
	}
	return row
}
