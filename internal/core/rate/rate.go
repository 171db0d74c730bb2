// Package rate keeps the latest exchange rates, by which a rule in one currency applies to orders in another.
package rate

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"gorm.io/gorm/clause"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/store"
)

// No real rate is outside these bounds.
const lowest, highest = 1e-9, 1e9

// Quote says what one unit of a base currency is worth in other currencies.
type Quote struct {
	Base  string             `json:"base"`
	Rates map[string]float64 `json:"rates"`
}

// Service stores rates.
type Service struct {
	authn *authn.Service
}

// New returns a service.
func New(authnService *authn.Service) *Service { return &Service{authn: authnService} }

// Set stores a quote's rates. Rates that the quote does not name stay as they are. The caller must be global.
func (s *Service) Set(ctx context.Context, caller *authn.Caller, quote Quote) error {
	return s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		rows, err := quote.rows()
		if err != nil {
			return err
		}
		return save(tx, caller, rows)
	})
}

func (q Quote) rows() (rows []store.CurrencyRate, err error) {
	base, err := money.Currency(q.Base)
	if err != nil {
		return nil, err
	}
	rates := map[string]float64{}
	for code, rate := range q.Rates {
		currency, err := money.Currency(code)
		switch {
		case err != nil:
			return nil, err
		case rate < lowest || rate > highest:
			return nil, fault.Input("The rate of %s must be a number from %g to %g, not %g.", currency, lowest, highest, rate)
		case currency == base && rate != 1:
			return nil, fault.Input("The rate of the base currency %s must be 1, not %g.", base, rate)
		case rates[currency] != 0:
			return nil, fault.Input("The rate of %s is given twice.", currency)
		}
		rates[currency] = rate
	}
	delete(rates, base)
	for _, currency := range slices.Sorted(maps.Keys(rates)) {
		rows = append(rows, store.CurrencyRate{Base: base, Currency: currency, Rate: rates[currency]})
	}
	return rows, nil
}

func save(tx *store.Tx, actor event.Actor, rows []store.CurrencyRate) error {
	before, err := Read(tx)
	if err != nil {
		return err
	}
	var changes event.Changes
	for i, row := range rows {
		rows[i].QuotedAt = tx.Now().UnixMicro()
		changes = changes.With(row.Base+"/"+row.Currency, format(before[row.Base][row.Currency].Rate), format(row.Rate))
	}
	if len(rows) == 0 {
		return nil
	}
	if err := tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&rows).Error; err != nil {
		return err
	}
	if changes == nil {
		return nil
	}
	return event.Record(tx, actor, event.Event{Type: event.RatesUpdated, Changes: changes})
}

// format writes "" for a rate that is not known.
func format(rate float64) string {
	if rate == 0 {
		return ""
	}
	return strconv.FormatFloat(rate, 'f', -1, 64)
}
