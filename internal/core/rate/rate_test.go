package rate_test

import (
	"testing"

	"rolebook/internal/core/rate"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestAnAmountIsConvertedAtTheLatestRate(t *testing.T) {
	f := fixture.New(t)
	convert := func(from, to string) (converted string) {
		rig.Must(t, f.Store.Read(t.Context(), func(tx *store.Tx) error {
			table, err := rate.Read(tx)
			if amount, known := table.Convert(money.Amount(120*10_000), from, to); known {
				converted = amount.String()
			}
			return err
		}))
		return converted
	}
	set := func(base string, rates map[string]float64) {
		rig.Must(t, f.Rates.Set(t.Context(), f.Operator, rate.Quote{Base: base, Rates: rates}))
	}
	set("USD", map[string]float64{"EUR": 0.8})
	set("USD", map[string]float64{"JPY": 150})
	rig.Equal(t, []string{convert("USD", "EUR"), convert("EUR", "USD"), convert("EUR", "JPY"), convert("GBP", "GBP"), convert("GBP", "USD")},
		[]string{"96", "150", "22500", "120", ""})
	set("EUR", map[string]float64{"USD": 2})
	rig.Equal(t, []string{convert("EUR", "USD"), convert("EUR", "JPY")}, []string{"240", "22500"})
}
