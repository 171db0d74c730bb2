package rate

import (
	"maps"
	"math"
	"slices"

	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// Table holds the stored rates, by base currency and then by currency.
type Table map[string]map[string]store.CurrencyRate

// Read returns all rates.
func Read(tx *store.Tx) (Table, error) {
	var rows []store.CurrencyRate
	if err := tx.Find(&rows).Error; err != nil {
		return nil, err
	}
	table := Table{}
	for _, row := range rows {
		if table[row.Base] == nil {
			table[row.Base] = map[string]store.CurrencyRate{row.Base: {Rate: 1, QuotedAt: math.MaxInt64}}
		}
		table[row.Base][row.Currency] = row
	}
	return table, nil
}

// Between returns what one unit of a currency is worth in another. It goes through
// the base currency that has the latest rates for both, and reports false if none has.
func (t Table) Between(from, to string) (rate float64, known bool) {
	if from == to {
		return 1, true
	}
	var latest int64
	for _, base := range slices.Sorted(maps.Keys(t)) {
		source, target := t[base][from], t[base][to]
		if quotedAt := min(source.QuotedAt, target.QuotedAt); quotedAt > latest {
			latest, rate = quotedAt, target.Rate/source.Rate
		}
	}
	return rate, latest > 0
}

// Convert returns what an amount is worth in another currency, and reports false if there is no rate.
func (t Table) Convert(amount money.Amount, from, to string) (converted money.Amount, known bool) {
	if from == to {
		return amount, true
	}
	rate, known := t.Between(from, to)
	return amount.Times(rate), known
}
