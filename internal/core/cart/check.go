package cart

import (
	"strings"
	"unicode/utf8"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
)

const (
	maxLines = 1000
	// MaxOptionLength is how many characters the value of an option can have.
	MaxOptionLength = 2000
)

// Check refuses a cart that an engine has described wrongly, and trims its texts.
func (c *Cart) Check() (err error) {
	if c.Currency, err = money.Currency(c.Currency); err != nil {
		return err
	}
	switch {
	case c.Total < 0 || c.Shipping < 0:
		return fault.Input("The total and the shipping of a cart cannot be negative.")
	case len(c.Lines) == 0:
		return fault.Required("lines")
	case len(c.Lines) > maxLines:
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"A purchase order can have at most %d lines, but has %d.", maxLines, len(c.Lines))
	}
	for i := range c.Lines {
		if err := c.Lines[i].check(); err != nil {
			return err
		}
	}
	for _, err := range []error{
		trim("shipping_method", &c.ShippingMethod),
		trim("pickup_location", &c.PickupLocation),
		trim("payment_method", &c.PaymentMethod),
		c.ShipTo.check("shipping_address"),
		c.BillTo.check("billing_address"),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *Line) check() error {
	if err := trim("sku", &l.SKU); err != nil {
		return err
	}
	if err := trim("name", &l.Name); err != nil {
		return err
	}
	switch {
	case l.SKU == "" && l.Name == "":
		return fault.Input("A line needs a sku or a name.")
	case l.Quantity <= 0:
		return fault.Input("The quantity of %q must be more than 0.", l.Label())
	}
	for i := range l.Options {
		if err := l.Options[i].check(); err != nil {
			return err
		}
	}
	return nil
}

// check allows a value of several lines, such as the text for a sign.
func (o *Option) check() error {
	o.Value = strings.TrimSpace(strings.ReplaceAll(o.Value, "\r\n", "\n"))
	switch length := utf8.RuneCountInString(o.Value); {
	case length > MaxOptionLength:
		return fault.Input("The value of an option must have at most %d characters, but has %d.", MaxOptionLength, length)
	case !text.PlainLines(o.Value):
		return fault.Input("The value of an option must be UTF-8 text without control characters.")
	}
	return trim("label of an option", &o.Label)
}

func (a *Address) check(field string) error {
	if a == nil {
		return nil
	}
	parts := []*string{
		&a.Firstname,
		&a.Lastname,
		&a.Company,
		&a.City,
		&a.Region,
		&a.Postcode,
		&a.Country,
		&a.Telephone,
		&a.VatID,
	}
	for i := range a.Street {
		parts = append(parts, &a.Street[i])
	}
	return trim(field, parts...)
}

// trim checks that each value is one short line of text, and removes the spaces around it.
func trim(field string, values ...*string) (err error) {
	for _, value := range values {
		if *value, err = text.Optional(field, *value); err != nil {
			return err
		}
	}
	return nil
}
