package rest

import (
	"encoding/json"
	"strings"

	"rolebook/internal/core/rate"
	"rolebook/internal/lib/fault"
)

func (a *API) setRates(r request) (any, error) {
	body := r.body().require("base", "rates")
	quote := rate.Quote{Base: body.word("base"), Rates: map[string]float64{}}
	for currency, given := range body.object("rates").rest() {
		var value float64
		if json.Unmarshal([]byte(strings.Trim(string(given), `"`)), &value) != nil {
			body.fail(fault.Input("The rate of %s must be a number.", fault.Clip(currency)))
		}
		quote.Rates[currency] = value
	}
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	return true, a.Rates.Set(r.Context(), r.caller, quote)
}
