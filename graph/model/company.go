package model

import (
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// Company is the company that the caller acts in.
type Company struct {
	*company.Summary
}

func (c *Company) ID() string { return uid.Encode(c.Summary.ID) }

func (c *Company) LegalName() (*string, error) {
	name, err := c.Summary.LegalName()
	return OrNull(name), err
}

// CompanyBasicInfo is one of a customer's companies.
type CompanyBasicInfo struct {
	*company.Summary
}

func (c *CompanyBasicInfo) ID() string { return uid.Encode(c.Summary.ID) }

// LegalName is null and no error where the caller may not read it,
// so that one such company does not fail the whole list.
func (c *CompanyBasicInfo) LegalName() *string {
	name, _ := c.Summary.LegalName()
	return OrNull(name)
}

func (c *CompanyBasicInfo) Status() CompanyStatusEnum {
	return CompanyStatusEnum(strings.ToUpper(c.Summary.Status.String()))
}

// Customer is a customer as the caller sees them. The membership's fields are null for someone in no company.
type Customer struct {
	*member.Member
}

func (c *Customer) ID() string { return uid.Encode(c.Customer.ID) }

func (c *Customer) CreatedAt() string { return text.Time(c.Customer.CreatedAt) }

func (c *Customer) JobTitle() *string {
	if c.Membership == nil {
		return nil
	}
	return &c.Membership.Profile.JobTitle
}

func (c *Customer) Telephone() *string {
	if c.Membership == nil {
		return nil
	}
	return &c.Membership.Profile.Telephone
}

func (c *Customer) Status() *CompanyUserStatusEnum {
	switch {
	case c.Membership == nil:
		return nil
	case c.Membership.Active:
		return new(CompanyUserStatusEnumActive)
	}
	return new(CompanyUserStatusEnumInactive)
}

func (c *Customer) Confirmed() *bool {
	if c.Membership == nil {
		return nil
	}
	return &c.Membership.Confirmed
}

func (c *Customer) Role() *CompanyRole {
	if assigned := c.Member.Roles(); len(assigned) > 0 {
		return newAssignedRole(assigned[0])
	}
	return nil
}

func (c *Customer) Roles() (roles []*CompanyRole) {
	for _, assigned := range c.Member.Roles() {
		roles = append(roles, newAssignedRole(assigned))
	}
	return roles
}

// OrNull turns an empty text into null.
func OrNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

func (c *Company) Config() *CompanyConfig {
	terms := c.Terms()
	return &CompanyConfig{
		AddressBookEnabled: !terms.AddressBookOff, AddressBookCustomShippingAddressEnabled: !terms.OnlyToAddressBook,
	}
}

func (c *Company) Calendar() *CompanyCalendar { return NewCalendar(c.Summary.Calendar()) }

// NewCalendar shows a calendar.
func NewCalendar(c core.Calendar) *CompanyCalendar {
	return &CompanyCalendar{TimeZone: c.TimeZone, FiscalYearStartMonth: c.FiscalYearStart}
}

// fromProfile shows one part of a company's profile.
func fromProfile[T any](c *Company, needs string, part func(*company.Profile) T) (value T, err error) {
	profile, err := c.Profile(needs)
	if err != nil {
		return value, err
	}
	return part(profile), nil
}

func (c *Company) VatTaxID() (*string, error) {
	return fromProfile(c, acl.ViewAccount, func(p *company.Profile) *string { return OrNull(p.VATTaxID) })
}

func (c *Company) ResellerID() (*string, error) {
	return fromProfile(c, acl.ViewAccount, func(p *company.Profile) *string { return OrNull(p.ResellerID) })
}

func (c *Company) LegalAddress() (*CompanyLegalAddress, error) {
	return fromProfile(c, acl.ViewAddress, func(p *company.Profile) *CompanyLegalAddress { return NewAddress(p.Address) })
}

func (c *Company) PaymentMethods() ([]*string, error) {
	return fromProfile(c, acl.ViewPayment, func(p *company.Profile) []*string { return Strings(p.PaymentMethods) })
}

func (c *Company) SalesRepresentative() (*CompanySalesRepresentative, error) {
	return fromProfile(c, acl.Contacts, func(p *company.Profile) *CompanySalesRepresentative {
		return NewRepresentative(p.Representative)
	})
}

func (c *Company) AvailableShippingMethods() ([]*CompanyAvailableShippingMethod, error) {
	return fromProfile(c, acl.ViewShipping, func(p *company.Profile) []*CompanyAvailableShippingMethod {
		methods := []*CompanyAvailableShippingMethod{}
		for _, code := range p.ShippingMethods {
			methods = append(methods, &CompanyAvailableShippingMethod{Code: code, Title: code})
		}
		return methods
	})
}
