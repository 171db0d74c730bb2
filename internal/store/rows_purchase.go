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
	// Reference names the cart. A later request for the same cart has the same reference.
	Reference        string
	Status, Currency string
	Total            money.Amount
	// Content, Address and BillingAddress are parts of a cart.Cart, as JSON.
	Content, Address, BillingAddress string
	// FromShop marks a cart of the shop behind the gateway. The fields after it are those of a cart.AtShop.
	FromShop                      bool
	CartID, LinesDigest, CartCopy string
	PaysOnline                    bool
	// Rules holds the rules that matched, as JSON. It is "" if none ever did.
	Rules string
	// JudgedBudgets holds the ids of the budgets that the order was approved under, as JSON.
	JudgedBudgets string
	// BudgetMonth is the month of ApprovedAt, in the company's calendar.
	BudgetMonth int
	ApprovedAt  int64
	// Asked holds the members who were last asked for their answer, as JSON. It is "" if that is not known.
	Asked string
	// Notices counts the reminders that have gone out in this status.
	Notices int
	// NeedsTrace marks an order that was sent to the shop, while it is not known which of the shop's orders it became.
	NeedsTrace bool
	// These describe the engine's order, once it is placed. OrderTotal is what it finally cost.
	OrderID, OrderNumber, OrderStatus, OrderCurrency string
	OrderTotal                                       money.Amount
	PlacedAt                                         int64
	PlacedMonth                                      int
	Charge
	CreatedAt int64
	// UpdatedAt is when the purchase order got its status.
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
	// AnsweredFor is the member for whom a delegate has answered, or 0.
	AnsweredFor int64
	// BySettling marks an answer by someone who is not this approver, and has settled the whole order.
	BySettling bool
	// WaitsForTurn marks a step of an ordered rule, while an earlier step is pending.
	WaitsForTurn bool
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

// CurrencyRate is what one unit of a base currency is worth in another currency. Package rate writes it.
type CurrencyRate struct {
	Base     string `gorm:"primaryKey"`
	Currency string `gorm:"primaryKey"`
	Rate     float64
	// QuotedAt is in Unix microseconds.
	QuotedAt int64
}

// Delegation names who answers for a member who is away. The days are core.Days. Package delegate writes it.
type Delegation struct {
	MembershipID         int64 `gorm:"primaryKey;autoIncrement:false"`
	DelegateMembershipID int64
	StartsOn, EndsOn     int
	// NamedBlindly marks a delegate whom a member has named by id, without the right to see who that is.
	NamedBlindly bool
}
