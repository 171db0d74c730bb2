package address

import (
	"cmp"
	"context"
	"fmt"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

const maxAddresses = 1000

// Service reads and changes address books.
type Service struct{ authz *authz.Service }

// New returns a service.
func New(authzService *authz.Service) *Service { return &Service{authzService} }

func errNoAddress(id int64) error { return fault.Missing(fault.AddressNotFound, "addressId", id) }

var (
	errBookOff  = fault.Input("Company address book is not enabled for this company.")
	errBookFull = fault.New(fault.Invalid, fault.LimitExceeded,
		"A company can have at most %d addresses. Delete one first.", maxAddresses)
)

func (s *Service) read(ctx context.Context, caller *authn.Caller, fn func(book *gorm.DB) error) error {
	return s.authz.Read(ctx, caller, acl.ViewAddress, func(tx *store.Tx, access *authz.Access) error {
		return fn(tx.Model(&store.CompanyAddress{}).Where("company_id = ?", access.Company.ID))
	})
}

// write refuses a book that is turned off. An import does not come this way, so a file can restore such a book.
func (s *Service) write(ctx context.Context, caller *authn.Caller, fn authz.Step) error {
	return s.authz.WritePurchasing(ctx, caller, acl.EditAddress, func(tx *store.Tx, access *authz.Access) error {
		if access.Company.Terms.AddressBookOff {
			return errBookOff
		}
		return fn(tx, access)
	})
}

// List returns the book of the caller's company. The caller needs view_address.
func (s *Service) List(
	ctx context.Context, caller *authn.Caller, r page.Request,
) (addresses page.Of[*Address], err error) {
	err = s.read(ctx, caller, func(book *gorm.DB) error {
		rows, err := store.Page[store.CompanyAddress](book, "id", r)
		if err != nil {
			return err
		}
		addresses = page.Of[*Address]{Request: rows.Request, Total: rows.Total}
		addresses.Items, err = fromRows(rows.Items)
		return err
	})
	return addresses, err
}

// Default returns nil if the caller's company has no default of this type. The caller needs view_address.
func (s *Service) Default(ctx context.Context, caller *authn.Caller, t Type) (a *Address, err error) {
	err = s.read(ctx, caller, func(book *gorm.DB) error {
		a, err = first(book.Where("is_default AND type = ?", int(t)), nil)
		return err
	})
	return a, err
}

// Get returns an address of a company that the caller acts on. The caller needs view_address.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (a *Address, err error) {
	if caller, err = s.authz.ActingInCompanyOf(ctx, caller, &store.CompanyAddress{}, id, errNoAddress); err != nil {
		return nil, err
	}
	err = s.read(ctx, caller, func(book *gorm.DB) error {
		a, err = first(book.Where("id = ?", id), errNoAddress(id))
		return err
	})
	return a, err
}

func first(query *gorm.DB, missing error) (*Address, error) {
	found, err := find(query)
	if len(found) == 0 {
		return nil, cmp.Or(err, missing)
	}
	return found[0], nil
}

// ForBuyer returns the addresses that a member can choose at the shop. It has none for anyone who may not order.
func (s *Service) ForBuyer(ctx context.Context, caller *authn.Caller) (addresses []*Address, err error) {
	if caller == nil || caller.Membership == nil {
		return nil, nil
	}
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		if access.Check(acl.PlaceOrder).Allowed() && !access.LinkUnproved && !access.Company.Terms.AddressBookOff {
			addresses, err = All(tx, access.Company.ID)
		}
		return err
	})
	return addresses, err
}

// Create adds an address that edit fills in. The caller needs edit_address.
func (s *Service) Create(ctx context.Context, caller *authn.Caller, edit func(*Address) error) (a *Address, err error) {
	err = s.write(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		a, err = CreateTx(tx, access, edit)
		return err
	})
	return a, err
}

// CreateTx is Create as a step of a larger change.
func CreateTx(tx *store.Tx, access *authz.Access, edit func(*Address) error) (*Address, error) {
	book, err := editableBook(tx, access)
	if err != nil {
		return nil, err
	}
	if err := store.Refuse(book.Offset(maxAddresses-1), errBookFull); err != nil {
		return nil, err
	}
	a := &Address{CompanyID: access.Company.ID}
	_, err = save(tx, access, a, edit)
	return a, err
}

// Update lets edit change an address. The caller needs edit_address.
func (s *Service) Update(
	ctx context.Context, caller *authn.Caller, id int64, edit func(*Address) error,
) (a *Address, err error) {
	err = s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access) error {
		if a, err = editable(tx, access, id); err == nil {
			_, err = save(tx, access, a, edit)
		}
		return err
	})
	return a, err
}

// UpdateTx is Update as a step of a larger change.
func UpdateTx(tx *store.Tx, access *authz.Access, id int64, edit func(*Address) error) (changed bool, err error) {
	a, err := editable(tx, access, id)
	if err != nil {
		return false, err
	}
	return save(tx, access, a, edit)
}

// change runs fn as one change to the company that has an address.
func (s *Service) change(ctx context.Context, caller *authn.Caller, id int64, fn authz.Step) error {
	caller, err := s.authz.ActingInCompanyOf(ctx, caller, &store.CompanyAddress{}, id, errNoAddress)
	if err != nil {
		return err
	}
	return s.write(ctx, caller, fn)
}

func editable(tx *store.Tx, access *authz.Access, id int64) (*Address, error) {
	book, err := editableBook(tx, access)
	if err != nil {
		return nil, err
	}
	return first(book.Where("id = ?", id), errNoAddress(id))
}

func editableBook(tx *store.Tx, access *authz.Access) (*gorm.DB, error) {
	if err := access.Require(acl.EditAddress); err != nil {
		return nil, err
	}
	return tx.Model(&store.CompanyAddress{}).Where("company_id = ?", access.Company.ID), nil
}

// save stores what edit makes of an address. An address without an id is new.
func save(tx *store.Tx, access *authz.Access, a *Address, edit func(*Address) error) (changed bool, err error) {
	old, oldRow := *a, a.row()
	if err := edit(a); err != nil {
		return false, err
	}
	switch err := a.check(); {
	case a.Type != Billing && a.Type != Shipping:
		return false, fault.Input("The type of an address must be 1 (billing) or 2 (shipping).")
	case old.ID != 0 && a.Type != old.Type:
		return false, fault.Input("The type of an address cannot change. Add another address.")
	case a.CompanyID != old.CompanyID:
		return false, fault.Input("The company address does not belong to the specified company.")
	case err != nil:
		return false, err
	}
	row := a.row()
	if *row == *oldRow {
		return false, nil
	}
	if a.IsDefault {
		former := tx.Model(&store.CompanyAddress{}).Where("company_id = ? AND type = ? AND is_default", a.CompanyID, row.Type)
		if err := former.Update("is_default", false).Error; err != nil {
			return false, err
		}
	}
	if err := tx.Save(row).Error; err != nil {
		return false, err
	}
	a.ID = row.ID
	e := event.Event{Type: event.AddressUpdated, Company: a.CompanyID, SubjectID: a.ID}
	e.Changes = event.Changes{{Field: "address", From: old.String(), To: a.String()}}.
		With("is_default", fmt.Sprint(old.IsDefault), fmt.Sprint(a.IsDefault))
	if old.ID == 0 {
		e.Type = event.AddressCreated
	}
	return true, event.Record(tx, access.Caller, e)
}

// Delete removes an address. The caller needs edit_address.
func (s *Service) Delete(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access) error {
		a, err := editable(tx, access, id)
		if err != nil {
			return err
		}
		if err := tx.Delete(a.row()).Error; err != nil {
			return err
		}
		changes := event.Changes{}.With("address", a.String(), "")
		return event.Record(
			tx, access.Caller, event.Event{Type: event.AddressDeleted, Company: a.CompanyID, SubjectID: id, Changes: changes},
		)
	})
}

// MakeDefault is an edit for Update.
func MakeDefault(a *Address) error {
	a.IsDefault = true
	return nil
}
