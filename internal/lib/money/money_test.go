package money_test

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
)

func TestAmountsAreExact(t *testing.T) {
	for given, want := range map[string]string{"0.10": "0.1", "0.30000000000000004": "0.3", "1e3": "1000", "99999999999.9999": "99999999999.9999", "0.00005": "0.0001"} {
		if got, err := money.Parse("total", given); err != nil || got.String() != want {
			t.Errorf("%s: got %s, %v", given, got, err)
		}
	}
	for _, bad := range []string{"", "-0.01", "1e12", "1,5", "NaN", "1/3", "0x10", "1e999"} {
		if _, err := money.Parse("total", bad); !strings.Contains(fmt.Sprint(err), "The total must be") {
			t.Errorf("%q: got %v", bad, err)
		}
	}
	if got := money.Format(12205000, "USD", "") + " " + money.Format(12205000, "EUR", "de"); got != "1,220.50 USD 1.220,50 EUR" {
		t.Error(got)
	}
}

func FuzzAnAmountReadsBackAsItself(f *testing.F) {
	for _, seed := range []string{"0.10", "99999999999.9999", "1e3", "-0", "0.00005"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, given string) {
		amount, err := money.Parse("total", given)
		if err != nil {
			if fault.From(err).Code != fault.InvalidInput {
				t.Fatalf("%q: %v", given, err)
			}
			return
		}
		if again, err := money.Parse("total", amount.String()); err != nil || again != amount || amount < 0 {
			t.Fatalf("%q is %d, and reads back as %d, %v", given, amount, again, err)
		}
	})
}
