package rest

import (
	"cmp"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core"
	"rolebook/internal/core/credit"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
)

type creditJSON struct {
	ID             int64        `json:"id"`
	CompanyID      int64        `json:"company_id"`
	CreditLimit    money.Amount `json:"credit_limit"`
	Balance        money.Amount `json:"balance"`
	CurrencyCode   string       `json:"currency_code"`
	ExceedLimit    bool         `json:"exceed_limit"`
	AvailableLimit money.Amount `json:"available_limit"`
	Extension      struct {
		HasLimit        bool         `json:"has_limit"`
		PaymentTermDays *int         `json:"payment_term_days,omitempty"`
		HoldWhenOverdue bool         `json:"hold_when_overdue"`
		Overdue         money.Amount `json:"overdue"`
	} `json:"extension_attributes"`
}

func showCredit(a credit.Account) creditJSON {
	shown := creditJSON{
		ID: a.CompanyID, CompanyID: a.CompanyID, CreditLimit: a.CreditLimit, Balance: a.Balance,
		CurrencyCode: a.Currency, ExceedLimit: a.ExceedLimit, AvailableLimit: a.Available(),
	}
	shown.Extension.HasLimit, shown.Extension.Overdue = a.HasLimit, a.Overdue
	shown.Extension.PaymentTermDays, shown.Extension.HoldWhenOverdue = a.PaymentTermDays, a.HoldWhenOverdue
	return shown
}

type creditEntryJSON struct {
	ID                int64        `json:"id"`
	CreditID          int64        `json:"company_credit_id"`
	UserID            int64        `json:"user_id"`
	UserType          int          `json:"user_type"`
	CurrencyCredit    string       `json:"currency_credit"`
	CurrencyOperation string       `json:"currency_operation"`
	Rate              float64      `json:"rate"`
	RateCredit        float64      `json:"rate_credit"`
	Amount            money.Amount `json:"amount"`
	Balance           money.Amount `json:"balance"`
	CreditLimit       money.Amount `json:"credit_limit"`
	AvailableLimit    money.Amount `json:"available_limit"`
	Type              int          `json:"type"`
	Datetime          string       `json:"datetime"`
	PurchaseOrder     string       `json:"purchase_order"`
	Reference         string       `json:"custom_reference_number"`
	Comment           string       `json:"comment"`
	Extension         struct {
		DueOn       string `json:"due_on,omitempty"`
		OrderNumber string `json:"order_number,omitempty"`
	} `json:"extension_attributes"`
}

// Magento's numbers for who has acted.
const integrationUser, customerUser = 1, 3

func showCreditEntry(l credit.Line) creditEntryJSON {
	shown := creditEntryJSON{
		ID: l.ID, CreditID: l.CompanyID, UserID: l.CustomerID, UserType: integrationUser, Type: l.Type,
		CurrencyCredit: l.Currency, CurrencyOperation: l.OperationCurrency, Rate: 1 / l.Rate, RateCredit: l.Rate,
		Amount: l.Amount, Balance: l.Balance, CreditLimit: l.CreditLimit, AvailableLimit: l.CreditLimit + l.Balance,
		Datetime: text.Time(l.CreatedAt), PurchaseOrder: l.Reference, Reference: l.Reference,
	}
	if l.CustomerID != 0 {
		shown.UserType = customerUser
	}
	if l.Comment != "" {
		shown.Comment = string(httpx.Marshal(map[string]string{"custom": l.Comment}))
	}
	shown.Extension.DueOn, shown.Extension.OrderNumber = core.FormatDay(l.DueOn), l.OrderNumber
	return shown
}

func (a *API) getCredit(r request) (any, error) {
	account, err := a.Credits.Get(r.Context(), r.caller)
	return showCredit(account), err
}

func (a *API) setCredit(r request) (any, error) {
	outer := r.body().require("credit_limit")
	body := outer.object("credit_limit")
	id, err := r.target(body.integer("id"))
	if err != nil {
		return nil, err
	}
	if company := body.integer("company_id"); company != nil && *company != *id {
		return nil, fault.Input("A credit's id is its company's, so the company_id must be %d, not %d.", *id, *company)
	}
	extension := body.object("extension_attributes")
	settings := credit.Settings{
		Limit: body.text("credit_limit"), Currency: body.text("currency_code"), Comment: body.word("credit_comment"),
		ExceedLimit: body.boolean("exceed_limit"), HoldWhenOverdue: extension.boolean("hold_when_overdue"),
	}
	if _, named := extension.fields["payment_term_days"]; named { // A null ends the term.
		days := extension.integer("payment_term_days")
		if days != nil && *days < 0 {
			extension.wrongType("payment_term_days", "0 or more")
		}
		settings.PaymentTermDays = new(int(*cmp.Or(days, new(int64(credit.NoTerm)))))
	}
	settings.ZeroIsNoLimit = !*cmp.Or(extension.boolean("has_limit"), new(true))
	extension.done("overdue")
	body.done("balance", "available_limit")
	outer.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	account, err := a.Credits.Set(r.Context(), r.caller, *id, settings)
	return showCredit(account), err
}

func (a *API) adjustBalance(increases bool) endpoint {
	return withID(func(r request, id int64) (any, error) {
		body := r.body().require("value", "currency", "operation_type")
		options := body.object("options")
		adjustment := credit.Adjustment{
			Type:      credit.Type(*cmp.Or(body.integer("operation_type"), new(int64))),
			Increases: increases,
			Value:     body.amount("value"),
			Currency:  body.word("currency"),
			Comment:   body.word("comment"),
			Reference: cmp.Or(
				options.word("custom_reference_number"), options.word("purchase_order"), options.word("order_increment"),
			),
		}
		options.done("currency_display", "currency_base")
		body.done("credit_id")
		if err := body.Err(); err != nil {
			return nil, err
		}
		return true, a.Credits.Adjust(r.Context(), r.caller, id, adjustment, r.Header.Get("Idempotency-Key"))
	})
}

func (a *API) annotateCreditEntry(r request, id int64) (any, error) {
	body := r.body()
	reference, comment := cmp.Or(body.text("custom_reference_number"), body.text("purchase_order")), body.text("comment")
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	return true, a.Credits.Annotate(r.Context(), r.caller, id, reference, comment)
}
