package company

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
)

// Summary is a company as one of its members sees it.
type Summary struct {
	ID     int64
	UUID   string
	Name   string
	Status core.Status
	// Registration is set in the reply to an applicant, who is no member yet.
	Registration *Registration

	legalName, email string
	viewer           *authz.Access
}

// Summary returns the company that the caller acts in. The caller must be a member.
func (s *Service) Summary(ctx context.Context, caller *authn.Caller) (*Summary, error) {
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	return summaryOf(access), nil
}

func summaryOf(access *authz.Access) *Summary {
	c := access.Company
	return &Summary{
		ID:        c.ID,
		UUID:      c.UUID,
		Name:      c.Name,
		Status:    c.Status,
		legalName: c.LegalName,
		email:     c.Email,
		viewer:    access,
	}
}

// LegalName returns the company's legal name, or "". The caller needs view_account.
func (c *Summary) LegalName() (string, error) { return c.ifMayViewAccount(c.legalName) }

// Email returns the company's email address. The caller needs view_account.
func (c *Summary) Email() (string, error) { return c.ifMayViewAccount(c.email) }

func (c *Summary) ifMayViewAccount(value string) (string, error) {
	if c.Registration != nil {
		return value, nil
	}
	if err := c.viewer.Require(acl.ViewAccount); err != nil {
		return "", err
	}
	return value, nil
}

// Terms returns what restricts the company's orders. Every member may know that.
func (c *Summary) Terms() core.Terms {
	if c.Registration != nil {
		return core.Terms{}
	}
	return c.viewer.Company.Terms
}

// Calendar returns the company's calendar. Every member may know it.
func (c *Summary) Calendar() core.Calendar {
	if c.Registration != nil {
		return core.DefaultCalendar
	}
	return c.viewer.Company.Calendar
}
