package magento

import (
	"context"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Region is a state or a province that the shop knows.
type Region struct {
	ID         int
	Code, Name string
}

type knownRegions struct {
	regions []Region
	readAt  time.Time
}

// Regions lists a country's regions. It asks the shop at most once an hour for each country.
func (b Buyer) Regions(ctx context.Context, country string) ([]Region, error) {
	if known, ok := b.shop.regions.Get(country); ok && time.Since(known.readAt) < time.Hour {
		return known.regions, nil
	}
	var data struct {
		Country struct {
			Regions []Region `json:"available_regions"`
		}
	}
	const query = "query($id:String){country(id:$id){available_regions{id code name}}}"
	// The shop refuses a country to which it does not deliver.
	err := b.query(ctx, query, map[string]any{"id": country}, &data, func(*gqlerror.Error) bool { return true })
	if err == nil {
		b.shop.regions.Put(country, knownRegions{data.Country.Regions, time.Now()}, 64*len(data.Country.Regions))
	}
	return data.Country.Regions, err
}
