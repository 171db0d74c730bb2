// Package company holds the rules for companies, customers and memberships.
package company

import (
	"context"
	"encoding/json"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/remote/mail"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// Service reads and changes companies and their people.
type Service struct {
	store *store.Store
	authn *authn.Service
	authz *authz.Service
	roles *role.Service
	mail  *mail.Mailer
	// invitations limits the mail that one company can send to one customer.
	invitations *throttle.Limiter
}

// New returns a service on an open store. The mailer may be nil for callers that cause no mail.
func New(st *store.Store, authnService *authn.Service, authzService *authz.Service, roles *role.Service, mailer *mail.Mailer) *Service {
	return &Service{store: st, authn: authnService, authz: authzService, roles: roles, mail: mailer, invitations: throttle.New(10, 10*time.Minute)}
}

// Record is a company's whole record, as a back office sees it.
type Record struct {
	ID         int64
	Name       string
	LegalName  string
	Email      string
	Status     core.Status
	AdminID    int64
	AdminEmail string
	// Extra holds the fields that Rolebook keeps but does not use.
	Extra map[string]json.RawMessage
}

var companyFields = search.Fields{
	"id":            {Column: "id"},
	"entity_id":     {Column: "id"},
	"company_name":  {Column: "name_key", Key: text.Key},
	"company_email": {Column: "email_key", Key: text.EmailKey},
	"status":        {Column: "status"},
	"super_user_id": {Column: "admin_id"},
}

// Get returns a company's record. The caller must be an integration.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (c *Record, err error) {
	if err := s.requireBackOffice(ctx, caller); err != nil {
		return nil, err
	}
	if caller, err = caller.In(id); err != nil {
		return nil, err
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		c, err = loadCompany(tx, caller.Company())
		return err
	})
	return c, err
}

// Search finds companies among those that the caller acts on. The caller must be an integration.
func (s *Service) Search(ctx context.Context, caller *authn.Caller, c search.Criteria) (results search.Results[*Record], err error) {
	if err := s.requireBackOffice(ctx, caller); err != nil {
		return results, err
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		query := tx.Model(&store.Company{})
		if !caller.Global() {
			query = query.Where("id = ?", caller.Company())
		}
		ids, total, err := c.Match(query, companyFields)
		results = search.NewResults(ids, total, reading(ctx, s.store, loadCompanies))
		return err
	})
	return results, err
}

// reading turns a loader that needs a transaction into one that starts its own.
func reading[T any](ctx context.Context, st *store.Store, load func(*store.Tx, []int64) (map[int64]T, error)) func([]int64) (map[int64]T, error) {
	return func(ids []int64) (found map[int64]T, err error) {
		err = st.Read(ctx, func(tx *store.Tx) error {
			found, err = load(tx, ids)
			return err
		})
		return found, err
	}
}

func integrationIn(caller *authn.Caller, company int64) (*authn.Caller, error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	return caller.In(company)
}

func loadCompany(tx *store.Tx, id int64) (*Record, error) {
	found, err := loadCompanies(tx, []int64{id})
	if err == nil && found[id] == nil {
		return nil, core.NoCompany(id)
	}
	return found[id], err
}

func loadCompanies(tx *store.Tx, ids []int64) (map[int64]*Record, error) {
	var rows []struct {
		store.Company
		AdminEmail string
	}
	err := tx.Table("companies").Select("companies.*, customers.email AS admin_email").
		Joins("JOIN customers ON customers.id = companies.admin_id").Where("companies.id IN ?", ids).Find(&rows).Error
	if err != nil {
		return nil, err
	}
	found := make(map[int64]*Record, len(rows))
	for _, r := range rows {
		c := &Record{
			ID: r.ID, Name: r.Name, LegalName: r.LegalName, Email: r.Email, Status: core.Status(r.Status), AdminID: r.AdminID, AdminEmail: r.AdminEmail,
		}
		if err := json.Unmarshal([]byte(r.Extra), &c.Extra); err != nil {
			return nil, err
		}
		found[r.ID] = c
	}
	return found, nil
}
