package company

import (
	"context"
	"net/netip"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

var errRegistrationOff = fault.New(fault.Invalid, fault.RegistrationOff,
	"This shop does not take registrations of companies. Ask it to add yours.")

// Application asks for a new company.
type Application struct {
	ProfileEdit
	Admin               member.CustomerDetails
	JobTitle, Telephone *string
}

// Registration is what an applicant has sent. It is all that they are shown of the new company.
type Registration struct {
	Admin   *member.Member
	profile *Profile
}

// Register makes a pending company. The caller is nil for a guest. Its administrator is a new customer, or the caller.
// Their membership is unconfirmed until the company is approved, so that an application costs nobody anything.
func (s *Service) Register(
	ctx context.Context, caller *authn.Caller, client netip.Addr, a Application,
) (c *Summary, err error) {
	switch {
	case !s.config.AllowRegistration:
		return nil, errRegistrationOff
	case !s.registrations.Take(throttle.Client(client)):
		return nil, fault.New(fault.Throttled, fault.TooManyRequests,
			"Too many registrations have come from your address. Try again later.")
	}
	e, err := a.edit()
	if err != nil {
		return nil, err
	}
	admin, err := a.Admin.NewRow()
	if err != nil {
		return nil, err
	}
	joining := member.MembershipEdit{JobTitle: a.JobTitle, Telephone: a.Telephone}
	var profile core.MemberProfile
	if err := joining.ApplyTo(&profile); err != nil {
		return nil, err
	}
	e.Status, e.Application = new(core.Pending), true
	sent, actor := *admin, authn.Anonymous("A visitor")
	// Of a shop's customer whom Rolebook does not know, the email is not proved: they are mailed a link like a guest.
	known := caller != nil && caller.Customer.ID != 0 && !caller.LinkUnproved
	if known {
		actor = caller
	}
	own := known &&
		slices.Contains([]string{text.EmailKey(caller.Customer.Email), text.EmailKey(caller.ShopAccount.Email)}, admin.EmailKey)
	err = s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) (err error) {
		if own {
			admin, err = member.LockCustomer(tx, caller.Customer.ID)
		} else {
			err = s.members.InsertApplicant(tx, actor, admin)
		}
		if err == nil && known { // The token may have been revoked during the wait.
			_, err = s.authn.Recheck(tx, caller)
		}
		if err != nil {
			return err
		}
		if err := authn.SetLanguage(tx, admin.ID); err != nil {
			return err
		}
		first := member.FirstAdmin{
			Customer:       member.CustomerFromRow(admin),
			MembershipEdit: joining,
			Applicant:      true,
			SelfApplied:    own,
		}
		created, err := s.Insert(tx, actor, Draft{Edit: e, Admin: first, NewAccount: !own})
		if err != nil {
			return err
		}
		sent.ID, sent.CreatedAt = admin.ID, admin.CreatedAt
		c = &Summary{
			ID:        created.ID,
			Name:      created.Name,
			legalName: created.LegalName,
			email:     created.Email,
			Registration: &Registration{
				Admin:   member.NewApplicant(member.CustomerFromRow(&sent), profile),
				profile: profileOf(core.ReadExtra(created.Extra)),
			},
		}
		return nil
	})
	return c, err
}

// withdraw deletes an application that was never approved, for the sake of its applicant.
// For any other company it returns the refusal.
func withdraw(tx *store.Tx, access *authz.Access, refusal error) error {
	c := access.Company
	others := tx.Model(&store.Membership{}).
		Select("1").
		Where("company_id = ? AND (confirmed OR customer_id <> ?)", c.ID, c.AdminID)
	only, err := store.Exists(tx.Model(&store.Company{}).Where("id = ? AND is_application AND NOT EXISTS (?)", c.ID, others))
	if err != nil {
		return err
	} else if !only || c.Status.Open() {
		return refusal
	}
	return deleteCompany(tx, access)
}
