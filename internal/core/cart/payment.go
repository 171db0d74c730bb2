package cart

import (
	"slices"
	"strings"
)

// AccountMethods are the codes of the payment methods that pay on account.
type AccountMethods []string

// Has ignores case and spaces, in case the shop ignores them.
func (m AccountMethods) Has(code string) bool {
	code = strings.TrimSpace(code)
	return slices.ContainsFunc(m, func(method string) bool { return strings.EqualFold(method, code) })
}

// offlineMethods are the shop's methods that need nothing from the buyer at checkout. "" is a cart without a method.
var offlineMethods = []string{"", "free", "checkmo", "banktransfer", "cashondelivery", "purchaseorder"}

// SetPaymentMethod sets the method, and what follows from it.
func (c *Cart) SetPaymentMethod(code string, accountMethods AccountMethods) {
	c.PaymentMethod, c.OnAccount = code, accountMethods.Has(code)
	if c.AtShop != nil {
		c.AtShop.PaysOnline = !c.OnAccount && !slices.Contains(offlineMethods, code)
	}
}
