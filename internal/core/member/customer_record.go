package member

import (
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/store"
)

// CustomerRecord is a customer, with their membership of the company in question if they have one.
type CustomerRecord struct {
	core.Customer
	Membership *core.Membership
	// ExternalID is their id at the shop's own sign-in. Only a global caller is shown it.
	ExternalID string
}

func (c *CustomerRecord) accessIn(access *authz.Access) authz.MemberAccess {
	return authz.NewMemberAccess(access.Company, c.ID, c.Membership)
}

// Load returns a member of the caller's company. Anyone else is missing.
func Load(tx *store.Tx, access *authz.Access, id int64) (*CustomerRecord, error) {
	found, err := loadCustomers(tx, access.Company.ID, []int64{id})
	c := found[id]
	if err != nil {
		return c, err
	}
	if c != nil && c.Membership != nil {
		return c, nil
	}
	return nil, core.NoCustomer(id)
}

// loadCustomers reads customers with their membership of a company,
// or for company 0 their oldest, a confirmed one first.
func loadCustomers(tx *store.Tx, company int64, ids []int64) (map[int64]*CustomerRecord, error) {
	// Each is looked up by itself, because PostgreSQL takes every company for an average one, and would read all its rows.
	pick := tx.Raw("SELECT id FROM memberships WHERE company_id = ? AND customer_id = c.id", company)
	if company == 0 { // Anyone can apply in anyone's name, so that must not look like their company.
		pick = tx.Raw(`SELECT memberships.id FROM memberships JOIN companies ON companies.id = company_id
	WHERE customer_id = c.id AND (confirmed OR status IN (?, ?)) ORDER BY confirmed DESC, memberships.id LIMIT 1`, int(core.Approved), int(core.Blocked))
	}
	return scanCustomers(tx.Table("customers c").Joins("LEFT JOIN memberships m ON m.id = (?)", pick).Where("c.id IN ?", ids))
}

// LoadAll reads a company's members. It checks no caller.
func LoadAll(tx *store.Tx, company int64) (map[int64]*CustomerRecord, error) {
	return scanCustomers(
		tx.Table("memberships m").Joins("JOIN customers c ON c.id = m.customer_id").Where("m.company_id = ?", company),
	)
}

func newMembership(row *store.Membership) *core.Membership {
	return &core.Membership{
		ID: row.ID, CompanyID: row.CompanyID, Active: row.Active, Confirmed: row.Confirmed, Unapproved: row.Unapproved,
		Profile: core.MemberProfile{JobTitle: row.JobTitle, Telephone: row.Telephone},
	}
}

// CustomerFromRow reads a stored customer.
func CustomerFromRow(row *store.Customer) *core.Customer {
	return &core.Customer{
		ID:        row.ID,
		Email:     row.Email,
		Firstname: row.Firstname,
		Lastname:  row.Lastname,
		CreatedAt: row.CreatedAt,
	}
}

// scanCustomers runs a query for customers c with memberships m.
// It scans by hand, because reflection would take most of the time.
func scanCustomers(query *gorm.DB) (map[int64]*CustomerRecord, error) {
	rows, err := query.Joins("LEFT JOIN member_roles ON membership_id = m.id").
		Select(`c.id, email, firstname, lastname, created_at, COALESCE(m.id, 0), COALESCE(m.company_id, 0), COALESCE(active, FALSE),
COALESCE(confirmed, FALSE), COALESCE(unapproved, FALSE), COALESCE(job_title, ''), COALESCE(telephone, ''), COALESCE(role_id, 0)`).
		Rows()
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := map[int64]*CustomerRecord{}
	for rows.Next() {
		c, m, role := core.Customer{}, &core.Membership{}, int64(0)
		err := rows.Scan(&c.ID, &c.Email, &c.Firstname, &c.Lastname, &c.CreatedAt, &m.ID, &m.CompanyID, &m.Active,
			&m.Confirmed, &m.Unapproved, &m.Profile.JobTitle, &m.Profile.Telephone, &role)
		if err != nil {
			return nil, err
		}
		if m.ID == 0 {
			m = nil
		}
		if found[c.ID] == nil {
			found[c.ID] = &CustomerRecord{Customer: c, Membership: m}
		}
		m = found[c.ID].Membership
		if role != 0 {
			m.RoleIDs = append(m.RoleIDs, role)
			slices.Sort(m.RoleIDs)
		}
	}
	return found, rows.Err()
}
