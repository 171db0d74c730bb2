// Package address keeps each company's address book.
package address

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"

	"gorm.io/gorm"

	"rolebook/internal/core/cart"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Type says what an address is for. The numbers are those of Adobe's REST API.
type Type int

// The types.
const (
	Billing Type = iota + 1
	Shipping
)

const maxStreetLines = 4

// Address is an entry of a book.
type Address struct {
	ID, CompanyID int64
	Type          Type
	// IsDefault marks at most one address of each type.
	IsDefault bool
	Details
}

// Details is what is written on a parcel or an invoice. Its JSON is how it is stored, and how REST and files show it.
type Details struct {
	Nickname   string   `json:"nickname,omitempty" yaml:"nickname,omitempty"`
	Prefix     string   `json:"prefix,omitempty" yaml:"prefix,omitempty"`
	Firstname  string   `json:"firstname" yaml:"firstname"`
	Middlename string   `json:"middlename,omitempty" yaml:"middlename,omitempty"`
	Lastname   string   `json:"lastname" yaml:"lastname"`
	Suffix     string   `json:"suffix,omitempty" yaml:"suffix,omitempty"`
	Company    string   `json:"company,omitempty" yaml:"company,omitempty"`
	Street     []string `json:"street" yaml:"street,flow"`
	City       string   `json:"city" yaml:"city"`
	Region     string   `json:"region,omitempty" yaml:"region,omitempty"`
	RegionCode string   `json:"region_code,omitempty" yaml:"region_code,omitempty"`
	RegionID   int      `json:"region_id,omitempty" yaml:"region_id,omitempty"`
	Postcode   string   `json:"postcode,omitempty" yaml:"postcode,omitempty"`
	Country    string   `json:"country_id" yaml:"country_id"`
	Telephone  string   `json:"telephone,omitempty" yaml:"telephone,omitempty"`
	Fax        string   `json:"fax,omitempty" yaml:"fax,omitempty"`
	VatID      string   `json:"vat_id,omitempty" yaml:"vat_id,omitempty"`
}

// Texts returns the fields that hold one text, by their keys in JSON.
func (d *Details) Texts() map[string]*string {
	return map[string]*string{
		"nickname": &d.Nickname, "prefix": &d.Prefix, "firstname": &d.Firstname, "middlename": &d.Middlename,
		"lastname": &d.Lastname, "suffix": &d.Suffix, "company": &d.Company, "city": &d.City, "region": &d.Region,
		"region_code": &d.RegionCode, "postcode": &d.Postcode, "country_id": &d.Country, "telephone": &d.Telephone,
		"fax": &d.Fax, "vat_id": &d.VatID,
	}
}

// check also trims the texts.
func (d *Details) check() (err error) {
	texts := d.Texts()
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		clean := text.Optional
		if slices.Contains([]string{"firstname", "lastname", "city", "country_id"}, key) {
			clean = text.Required
		}
		if *texts[key], err = clean(key, *texts[key]); err != nil {
			return err
		}
	}
	for i := range d.Street {
		if d.Street[i], err = text.Optional("street", d.Street[i]); err != nil {
			return err
		}
	}
	d.Street, d.Country = slices.DeleteFunc(d.Street, func(line string) bool { return line == "" }), strings.ToUpper(d.Country)
	switch country, err := language.ParseRegion(d.Country); {
	case len(d.Street) == 0 || len(d.Street) > maxStreetLines:
		return fault.Input("The street must have 1 to %d lines, but has %d.", maxStreetLines, len(d.Street))
	case err != nil || len(d.Country) != 2 || !country.IsCountry() || country.Canonicalize() != country:
		return fault.Input("The country must be a code such as US, not %q.", fault.Clip(d.Country))
	case d.RegionID < 0 || d.RegionID > math.MaxInt32:
		return fault.Input("The region_id must be the shop's id of a region, not %d.", d.RegionID)
	}
	return nil
}

// folded leaves out case and spacing.
func folded(s string) string { return strings.Join(strings.Fields(text.Key(s)), "") }

// placeKey leaves out the region, which has several names.
func placeKey(street []string, city, postcode, country string) string {
	return folded(strings.Join([]string{strings.Join(street, ""), city, postcode, country}, "|"))
}

var number = regexp.MustCompile(`\d+`)

// numbersOf tells 12 3rd Ave from 1 23rd Ave, which have the same placeKey.
func numbersOf(street []string) []string { return number.FindAllString(strings.Join(street, " "), -1) }

// hasRegion takes a region's name, code or id, whichever the book has.
func (d Details) hasRegion(to *cart.Address) bool {
	own := []string{folded(d.Region), folded(d.RegionCode), strconv.Itoa(d.RegionID)}
	if cmp.Or(d.Region, d.RegionCode) == "" && d.RegionID == 0 {
		return to.Region == ""
	}
	return slices.ContainsFunc(append([]string{to.Region}, to.RegionAliases...), func(name string) bool {
		return name != "" && name != "0" && slices.Contains(own, folded(name))
	})
}

func (a *Address) row() *store.CompanyAddress {
	details, _ := json.Marshal(a.Details) // Strings and numbers always encode.
	return &store.CompanyAddress{
		ID: a.ID, CompanyID: a.CompanyID, Type: int(a.Type), IsDefault: a.IsDefault,
		PlaceKey: placeKey(a.Street, a.City, a.Postcode, a.Country), Details: string(details),
	}
}

func find(query *gorm.DB) ([]*Address, error) {
	var rows []store.CompanyAddress
	if err := query.Order("id").Find(&rows).Error; err != nil {
		return nil, err
	}
	return fromRows(rows)
}

func fromRows(rows []store.CompanyAddress) ([]*Address, error) {
	addresses := make([]*Address, len(rows))
	for i, row := range rows {
		addresses[i] = &Address{ID: row.ID, CompanyID: row.CompanyID, Type: Type(row.Type), IsDefault: row.IsDefault}
		if err := json.Unmarshal([]byte(row.Details), &addresses[i].Details); err != nil {
			return nil, err
		}
	}
	return addresses, nil
}

// All returns a company's addresses in id order. It checks no caller.
func All(tx *store.Tx, company int64) ([]*Address, error) {
	return find(tx.Where("company_id = ?", company))
}

// IsInBook compares the place, and not the recipient's name. It checks no caller.
func IsInBook(tx *store.Tx, company int64, to *cart.Address) (bool, error) {
	key := placeKey(to.Street, to.City, to.Postcode, to.Country)
	alike, err := find(tx.Where("company_id = ? AND place_key = ?", company, key))
	return slices.ContainsFunc(alike, func(a *Address) bool {
		return a.hasRegion(to) && slices.Equal(numbersOf(a.Street), numbersOf(to.Street))
	}), err
}

// String writes an address on one line, for the history.
func (d Details) String() string {
	return (&cart.Address{
		Firstname: d.Firstname, Lastname: d.Lastname, Company: d.Company, Street: d.Street, City: d.City,
		Region: cmp.Or(d.Region, d.RegionCode), Postcode: d.Postcode, Country: d.Country,
	}).String()
}
