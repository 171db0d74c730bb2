package acl

import (
	"strings"
	"testing"

	"rolebook/internal/lib/fault"
)

const (
	sales      = "Magento_Sales::all"
	placeOrder = "Magento_Sales::place_order"
	onAccount  = "Magento_Sales::payment_account"
	credit     = "Magento_Company::credit"
)

// outcome is a set's stored form, or the code of the refusal.
func outcome(s Set, err error) string {
	if err != nil {
		return string(fault.From(err).Code)
	}
	return s.Encode()
}

func list(ids ...string) string { return strings.Join(ids, " ") }

func TestExactly(t *testing.T) {
	const orders = "Magento_PurchaseOrder::all"
	for _, row := range []struct{ name, allow, deny, want string }{
		{"nothing", "", "", ""},
		{"any order, with repeats", list(sales, Root, sales), "", list(Root, sales)},
		{"denied ids add nothing", Root, credit, Root},
		{"Adobe's other spellings", list(Root, orders, "Magento_PurchaseOrder:view_approval_rules"), "", list(Root, orders, "Magento_PurchaseOrderRule::view_approval_rules")},
		{"a missing ancestor", list(Root, placeOrder), "", "ANCESTOR_MISSING"},
		{"both allowed and denied", Root, Root, "INVALID_INPUT"},
		{"an unknown allowed id", "nothing", "", "UNKNOWN_RESOURCE"},
		{"an unknown denied id", Root, "nothing", "UNKNOWN_RESOURCE"},
	} {
		if got := outcome(NewTree(nil).Exactly(strings.Fields(row.allow), strings.Fields(row.deny))); got != row.want {
			t.Errorf("%s: got %q, want %q", row.name, got, row.want)
		}
	}
}

func TestAmend(t *testing.T) {
	for _, row := range []struct{ name, before, grant, revoke, want string }{
		{"a grant brings its ancestors", "", onAccount, "", list(Root, sales, placeOrder, onAccount)},
		{"a grant brings no descendants", "", sales, "", list(Root, sales)},
		{"a revoke takes the descendants", list(Root, sales, placeOrder, onAccount), "", placeOrder, list(Root, sales)},
		{"both at once", list(Root, sales), credit, sales, list(Root, credit)},
		{"revoking what is not allowed", Root, "", credit, Root},
		{"revoking above a grant", "", placeOrder, sales, "INVALID_INPUT"},
		{"an unknown id", "", "", "nothing", "UNKNOWN_RESOURCE"},
	} {
		if got := outcome(NewTree(nil).Decode(row.before).Amend(strings.Fields(row.grant), strings.Fields(row.revoke))); got != row.want {
			t.Errorf("%s: got %q, want %q", row.name, got, row.want)
		}
	}
}

func TestDecodeDropsWhatNoLongerFitsTheTree(t *testing.T) {
	tree := NewTree([]Resource{{ID: "Acme::moved", ParentID: credit, Number: FirstCustomNumber}})
	for stored, want := range map[string]string{
		list(Root, "Acme::removed"):       Root,
		list(Root, sales, "Acme::moved"):  list(Root, sales),
		list("Acme::moved", credit, Root): list(Root, credit, "Acme::moved"),
	} {
		if got := tree.Decode(stored).Encode(); got != want {
			t.Errorf("%q decodes as %q, want %q", stored, got, want)
		}
	}
}

func TestAResourceBelowCheckoutIsBuyingToo(t *testing.T) {
	tree := NewTree([]Resource{{ID: "below", ParentID: onAccount, Number: FirstCustomNumber}, {ID: "beside", ParentID: sales, Number: FirstCustomNumber + 1}})
	for id, want := range map[string]bool{placeOrder: true, "below": true, "beside": false, sales: false} {
		if got := tree.Node(id).Buying; got != want {
			t.Errorf("%s is buying: %v, want %v", id, got, want)
		}
	}
}

func TestNearest(t *testing.T) {
	for typed, want := range map[string]string{"Magento_Sales::place_ordr": placeOrder, "PLACE_ORDER": placeOrder, "magento_company:credit": credit} {
		if got := NewTree(nil).Nearest(typed); got != want {
			t.Errorf("the nearest to %q is %q, want %q", typed, got, want)
		}
	}
}
