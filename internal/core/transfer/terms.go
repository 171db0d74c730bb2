package transfer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/address"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/credit"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// These read and write a company's calendar, credit and address book.

type creditEntry struct {
	line int
	credit.Settings
}

type addressEntry struct {
	line int
	address.Address
}

var addressTypes = []string{address.Billing: "billing", address.Shipping: "shipping"}

// whole returns nil for a value that is absent or wrong.
func (r *reader) whole(keys map[string]*yaml.Node, key string) *int {
	given := r.value(keys, key)
	if given == nil {
		return nil
	}
	n, err := strconv.ParseUint(*given, 10, 31)
	if err != nil {
		r.ok(yamlfile.At(keys[key].Line, "the %s must be a whole number, without a point or a comma", key))
		return nil
	}
	return new(int(n))
}

func (r *reader) credit(c *companyEntry, node *yaml.Node) {
	if yamlfile.IsNull(node) {
		return
	}
	keys, err := yamlfile.Mapping(
		node, "a credit", "limit", "currency", "exceed_limit", "payment_term_days", "hold_when_overdue",
	)
	if !r.ok(err) {
		return
	}
	optional := func(key string) *bool {
		if yamlfile.IsNull(keys[key]) {
			return nil
		}
		return new(r.truth(keys, key, false))
	}
	c.credit = &creditEntry{
		node.Line,
		credit.Settings{
			Limit:           r.value(keys, "limit"),
			Currency:        r.value(keys, "currency"),
			PaymentTermDays: r.whole(keys, "payment_term_days"),
			ExceedLimit:     optional("exceed_limit"),
			HoldWhenOverdue: optional("hold_when_overdue"),
		},
	}
	if term := keys["payment_term_days"]; term != nil && yamlfile.IsNull(term) { // As over REST.
		c.credit.PaymentTermDays = new(credit.NoTerm)
	}
}

func (r *reader) address(c *companyEntry, node *yaml.Node) {
	e := addressEntry{line: node.Line}
	texts := e.Texts()
	keys, err := yamlfile.Mapping(node, "an address",
		append(slices.Sorted(maps.Keys(texts)), "type", "default", "street", "region_id")...)
	if !r.ok(err) {
		return
	}
	for key, field := range texts {
		*field = r.text(keys, key)
	}
	for _, line := range r.list(keys["street"], "street") {
		e.Street = append(e.Street, line.Text)
	}
	e.IsDefault, e.RegionID = r.truth(keys, "default", false), *cmp.Or(r.whole(keys, "region_id"), new(0))
	if e.Type = address.Type(slices.Index(addressTypes, cmp.Or(r.text(keys, "type"), "shipping"))); e.Type < 0 {
		r.ok(yamlfile.At(node.Line, "the type of an address must be shipping or billing"))
		return
	}
	for _, earlier := range c.addresses {
		if e.IsDefault && earlier.IsDefault && earlier.Type == e.Type {
			r.ok(yamlfile.At(node.Line, "the default %s address is in line %d already", addressTypes[e.Type], earlier.line))
			return
		}
	}
	c.addresses = append(c.addresses, e)
}

// terms sets a company's calendar and credit, and adds or replaces its addresses.
func (r *run) terms(c *companyEntry, access *authz.Access) error {
	if c.calendar != (company.CalendarEdit{}) {
		calendar, err := company.SetCalendarTx(r.tx, access, c.calendar)
		if calendar != access.Company.Calendar {
			r.report.Calendars.Updated++
		}
		if err := r.report.add(Mistake{Row: c.line}, err); err != nil {
			return err
		}
	}
	if c.credit != nil {
		changed, err := credit.SetTx(r.tx, access, c.credit.Settings)
		if changed {
			r.report.Credits.Updated++
		}
		if err := r.report.add(Mistake{Row: c.credit.line}, err); err != nil {
			return err
		}
	}
	if len(c.addresses) == 0 {
		return nil
	}
	book, err := address.All(r.tx, access.Company.ID)
	if err != nil {
		return err
	}
	for _, e := range c.addresses {
		edit := func(a *address.Address) error {
			a.Type, a.IsDefault, a.Details = e.Type, e.IsDefault, e.Details
			return nil
		}
		if i := slices.IndexFunc(book, e.replaces); i >= 0 {
			var changed bool
			if changed, err = address.UpdateTx(r.tx, access, book[i].ID, edit); changed {
				r.report.Addresses.Updated++
			}
			book = slices.Delete(book, i, i+1)
		} else if _, err = address.CreateTx(r.tx, access, edit); err == nil {
			r.report.Addresses.Added++
		}
		if err := r.report.add(Mistake{Row: e.line}, err); err != nil {
			return err
		}
	}
	return nil
}

// replaces goes by the type and the nickname, or for an address without a nickname by its text.
func (e addressEntry) replaces(a *address.Address) bool {
	return a.Type == e.Type && text.Key(cmp.Or(a.Nickname, a.String())) == text.Key(cmp.Or(e.Nickname, e.String()))
}

type creditOutput struct {
	Limit           string `json:"limit" yaml:"limit"`
	Currency        string `json:"currency" yaml:"currency"`
	ExceedLimit     bool   `json:"exceed_limit" yaml:"exceed_limit"`
	PaymentTermDays *int   `json:"payment_term_days,omitempty" yaml:"payment_term_days,omitempty"`
	HoldWhenOverdue bool   `json:"hold_when_overdue" yaml:"hold_when_overdue"`
}

type addressOutput struct {
	Type            string `json:"type" yaml:"type"`
	Default         bool   `json:"default,omitempty" yaml:"default,omitempty"`
	address.Details `yaml:",inline"`
}

// addPurchasing adds the calendar, and the credit and the address book if the caller may read them.
func (c *source) addPurchasing(out *companyOutput) error {
	co := c.access.Company
	out.TimeZone, out.FiscalYearStart = co.TimeZone, co.FiscalYearStart
	if co.HasCreditLimit && (c.row != nil || c.access.Require(acl.Credit) == nil) {
		a, err := credit.Read(c.tx, co)
		if err != nil {
			return err
		}
		out.Credit = &creditOutput{a.CreditLimit.String(), a.Currency, a.ExceedLimit, a.PaymentTermDays, a.HoldWhenOverdue}
	}
	if c.row == nil && c.access.Require(acl.ViewAddress) != nil {
		return nil
	}
	book, err := address.All(c.tx, co.ID)
	for _, a := range book {
		out.Addresses = append(out.Addresses, addressOutput{addressTypes[a.Type], a.IsDefault, a.Details})
	}
	return err
}
