package member

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Invitation is an open invitation or new member's link, as a list shows it. It may have expired.
type Invitation struct {
	ID                   int64
	Email, InvitedBy     string
	Roles                []*core.Role
	CreatedAt, ExpiresAt int64
	// Mail is QUEUED, SENT or FAILED.
	Mail string
}

// Invitations lists the company's invitations in id order. The caller needs users_view.
func (s *Service) Invitations(
	ctx context.Context, caller *authn.Caller, r page.Request,
) (result page.Of[*Invitation], err error) {
	err = s.authz.Read(ctx, caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		rows, err := store.Page[store.Invitation](
			tx.Model(&store.Invitation{}).Where("company_id = ? AND new_email = ''", access.Company.ID), "id", r,
		)
		if err != nil {
			return err
		}
		var customerIDs, mailIDs []int64
		for _, i := range rows.Items {
			customerIDs, mailIDs = append(customerIDs, i.CustomerID, i.InviterID), append(mailIDs, i.MailID)
		}
		customers, err := loadCustomers(tx, access.Company.ID, customerIDs)
		if err != nil {
			return err
		}
		statuses, err := mail.Statuses(tx, mailIDs)
		result = page.Map(rows, func(i store.Invitation) *Invitation {
			invitee := customers[i.CustomerID]
			shown := &Invitation{
				ID:        i.ID,
				Email:     invitee.Email,
				InvitedBy: cmp.Or(i.InviterName, event.DeletedCustomer),
				CreatedAt: i.CreatedAt,
				ExpiresAt: i.ExpiresAt,
				Roles: role.OfMember(authz.MemberAccess{
					Company: access.Company,
					Admin:   invitee.ID == access.Company.AdminID,
					RoleIDs: rolesOf(&i, invitee),
				}),
				Mail: cmp.Or(statuses[i.MailID], "SENT"),
			}
			if inviter := customers[i.InviterID]; inviter != nil {
				shown.InvitedBy = inviter.Email
			}
			return shown
		})
		return err
	})
	return result, err
}

// ResendInvitation mails a new code, which replaces the old one.
// The caller becomes the inviter, and needs what an inviter needs.
func (s *Service) ResendInvitation(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeInvitation(ctx, caller, id,
		func(tx *store.Tx, access *authz.Access, i *store.Invitation, invitee *CustomerRecord) error {
			if err := s.mailInvitation(tx, access.Caller, i, invitee.Email); err != nil {
				return err
			}
			return recordInvited(tx, access, &invitee.Customer, rolesOf(i, invitee))
		})
}

// CancelInvitation ends an invitation, and with it a membership that is not confirmed yet.
// The caller needs what an inviter needs.
func (s *Service) CancelInvitation(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeInvitation(ctx, caller, id,
		func(tx *store.Tx, access *authz.Access, i *store.Invitation, invitee *CustomerRecord) error {
			if err := tx.Delete(i).Error; err != nil {
				return err
			}
			err := event.Record(tx, access.Caller, memberEvent(event.InvitationCancelled, access, &invitee.Customer))
			if err != nil {
				return err
			}
			if i.NewMember && !invitee.Membership.Confirmed {
				return s.removeMember(tx, access, invitee)
			}
			return nil
		})
}

// changeInvitation runs fn on one of the company's invitations, with its invitee locked.
func (s *Service) changeInvitation(ctx context.Context, caller *authn.Caller, id int64,
	fn func(*store.Tx, *authz.Access, *store.Invitation, *CustomerRecord) error,
) error {
	return s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		find := func() (*store.Invitation, error) {
			return store.One[store.Invitation](
				tx.Where("id = ? AND company_id = ? AND new_email = ''", id, access.Company.ID),
				fault.Missing(fault.InvitationNotFound, "invitationId", id),
			)
		}
		i, err := find()
		if err != nil {
			return err
		}
		if err := tx.LockCustomers(i.CustomerID); err != nil {
			return err
		}
		if i, err = find(); err != nil { // It may have ended during the wait.
			return err
		}
		customers, err := loadCustomers(tx, access.Company.ID, []int64{i.CustomerID})
		if err != nil {
			return err
		}
		if err := mayInvite(access, i, customers[i.CustomerID]); err != nil {
			return err
		}
		return fn(tx, access, i, customers[i.CustomerID])
	})
}
