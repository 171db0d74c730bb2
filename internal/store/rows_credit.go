package store

import "rolebook/internal/lib/money"

// Credit is a company's limit, terms and balance. Package credit writes it and its entries.
type Credit struct {
	CompanyID int64 `gorm:"primaryKey;autoIncrement:false"`
	Currency  string
	// Balance is the sum of the company's entries. Debt is negative.
	CreditLimit, Balance money.Amount
	ExceedLimit          bool
	// PaymentTermDays is nil if charges never fall due.
	PaymentTermDays *int
	HoldWhenOverdue bool
	// ToldOverdue says that the administrator has been mailed since the company was last on time.
	ToldOverdue bool
}

// CreditEntry is one line of a company's ledger.
type CreditEntry struct {
	ID, CompanyID int64
	Type          int
	// Amount is in Currency, which is the credit's. One unit of OperationCurrency was worth Rate units of that.
	Amount                      money.Amount
	Currency, OperationCurrency string
	Rate                        float64
	// Balance and CreditLimit are as the entry has left them.
	Balance, CreditLimit money.Amount
	// DueOn is a core.Day, or 0.
	DueOn int
	// OrderID and CustomerID are the purchase order and its buyer, or 0. Actor names anyone who is no customer.
	OrderID, CustomerID       int64
	Actor, Reference, Comment string
	// RequestDigest tells whether a request with the same IdempotencyKey is a repeat.
	IdempotencyKey, RequestDigest string
	NeedsMail                     bool
	CreatedAt                     int64
}

// Charge is what an order has put on a company's credit.
type Charge struct {
	// Charged is in the credit's currency.
	Charged money.Amount
	// ChargeRate converts the order's currency to the credit's. It is 0 for an order that is not on credit.
	ChargeRate float64
	// These are core.Days. DueOn is 0 for a charge that never falls due.
	ChargedOn, DueOn int
}

// CompanyAddress is an entry of a company's address book. Package address writes it.
type CompanyAddress struct {
	ID, CompanyID int64
	Type          int
	IsDefault     bool
	// PlaceKey is what two spellings of one place have in common. Details is an address.Details, as JSON.
	PlaceKey, Details string
}
