package company

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
)

// Profile is a company as one of its members sees it.
type Profile struct {
	ID     int64
	UUID   string
	Name   string
	Status core.Status

	legalName, email string
	viewer           *authz.Access
}

// Profile returns the company that the caller acts in. The caller must be a member.
func (s *Service) Profile(ctx context.Context, caller *authn.Caller) (*Profile, error) {
	access, err := s.authz.View(ctx, caller)
	if err != nil {
		return nil, err
	}
	return profileOf(access), nil
}

func profileOf(access *authz.Access) *Profile {
	c := access.Company
	return &Profile{ID: c.ID, UUID: c.UUID, Name: c.Name, Status: c.Status, legalName: c.LegalName, email: c.Email, viewer: access}
}

// LegalName returns the company's legal name, or "". The caller needs view_account.
func (p *Profile) LegalName() (string, error) { return p.account(p.legalName) }

// Email returns the company's address. The caller needs view_account.
func (p *Profile) Email() (string, error) { return p.account(p.email) }

func (p *Profile) account(value string) (string, error) {
	if err := p.viewer.Require(acl.ViewAccount); err != nil {
		return "", err
	}
	return value, nil
}
