package role

import (
	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// CancelOffers deletes the offers of a role that a query on the invitations finds, and tells each one's company.
// It leaves the links of new members, which offer nothing.
func CancelOffers(tx *store.Tx, actor *authn.Caller, condition string, args ...any) error {
	var offers []struct {
		ID, CompanyID, CustomerID int64
		Email                     string
	}
	err := tx.Table("invitations").
		Joins("JOIN customers ON customers.id = customer_id").
		Where("NOT new_member").
		Where(condition, args...).
		Select("invitations.id, company_id, customer_id, email").
		Order("invitations.id").
		Find(&offers).Error
	if err != nil {
		return err
	}
	for _, o := range offers {
		if err := tx.Delete(&store.Invitation{ID: o.ID}).Error; err != nil {
			return err
		}
		invitee := &core.Customer{ID: o.CustomerID, Email: o.Email}
		err := event.Record(
			tx, actor, event.Event{Type: event.InvitationCancelled, Company: o.CompanyID, Customer: invitee},
		)
		if err != nil {
			return err
		}
	}
	return nil
}
