package store

import "rolebook/internal/lib/money"

// Package purchase writes these tables.

// ApprovalRule holds a core.Rule as JSON.
type ApprovalRule struct {
	ID, CompanyID       int64
	NameKey, Definition string
}

// PurchaseOrder is a member's request to buy, and then the record of their order.
type PurchaseOrder struct {
	ID, CompanyID, BuyerID int64
	// Reference names the cart, and Digest what was in it.
	Reference, Digest string
	Status, Currency  string
	Total             money.Amount
	// Content, Address and Rules are JSON. Rules, those that matched, is "" if none ever did.
	Content, Address, Rules string
	// Refill is the shop's own description of the cart, from which it can be filled again. It is "" for another engine's.
	Refill     string
	PaysOnline bool
	// BudgetMonth is that of the approval.
	BudgetMonth int
	// Notices counts the reminders that have gone out in this status.
	Notices int
	// OrdersBefore has the buyer's latest order numbers at the shop while it is in progress, between spaces. Any other is its own.
	OrdersBefore string
	// These are set once it is placed.
	OrderID, OrderNumber, OrderStatus string
	OrderTotal                        money.Amount
	PlacedAt                          int64
	PlacedMonth                       int
	CreatedAt                         int64
	// UpdatedAt is when it got its status.
	UpdatedAt int64
}

// Approval is one that a purchase order needs.
type Approval struct {
	OrderID  int64 `gorm:"primaryKey;autoIncrement:false"`
	Approver int64 `gorm:"primaryKey;autoIncrement:false"`
	// Label is the approver's name when the order was judged.
	Label, Status string
	// AnsweredBy is 0 while it is pending, and if it was automatic.
	AnsweredBy, AnsweredAt int64
}

// OrderComment is a member's remark on a purchase order.
type OrderComment struct {
	ID, OrderID, AuthorID int64
	Text                  string
	// IsReason marks the one that came with a rejection.
	IsReason  bool
	CreatedAt int64
}

// BudgetTotal is what counts against a buyer's budgets in one month and currency.
type BudgetTotal struct {
	CompanyID, BuyerID int64
	Month              int
	Currency           string
	Amount             money.Amount
}
