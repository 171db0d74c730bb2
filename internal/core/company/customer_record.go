package company

import (
	"maps"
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

func (c *CustomerRecord) grants(access *authz.Access) authz.Grants {
	return authz.NewGrants(access.Company, c.ID, c.Membership)
}

// loadMember returns a member of the caller's company. Anyone else is missing.
func loadMember(tx *store.Tx, access *authz.Access, id int64) (*CustomerRecord, error) {
	found, err := loadCustomers(tx, access.Company.ID, []int64{id})
	if c := found[id]; err != nil || (c != nil && c.Membership != nil) {
		return c, err
	}
	return nil, core.NoCustomer(id)
}

// loadCustomers reads customers with their membership of a company, or
// for company 0 their oldest, a confirmed one first. It takes three queries however many they are.
func loadCustomers(tx *store.Tx, company int64, ids []int64) (map[int64]*CustomerRecord, error) {
	var (
		customers   []store.Customer
		memberships []store.Membership
		assigned    []store.MemberRole
	)
	if err := tx.Where("id IN ?", ids).Find(&customers).Error; err != nil {
		return nil, err
	}
	query := tx.Where("id IN (?)", tx.OfMembers("memberships", company, ids))
	if company == 0 { // Anyone can apply in anyone's name, so that must not look like their company.
		query = tx.Where("customer_id IN ?", ids).
			Where("(confirmed OR EXISTS (SELECT 1 FROM companies WHERE companies.id = company_id AND status IN (?, ?)))", int(core.Approved), int(core.Blocked))
	}
	if err := query.Order("confirmed DESC, id").Find(&memberships).Error; err != nil {
		return nil, err
	}

	found := make(map[int64]*CustomerRecord, len(customers))
	for _, c := range customers {
		found[c.ID] = &CustomerRecord{Customer: *newCustomer(&c)}
	}
	chosen := make(map[int64]*core.Membership, len(customers))
	for _, m := range memberships {
		if c := found[m.CustomerID]; c != nil && c.Membership == nil {
			c.Membership = newMembership(&m)
			chosen[m.ID] = c.Membership
		}
	}
	err := tx.Where("membership_id IN ?", slices.Collect(maps.Keys(chosen))).Order("role_id").Find(&assigned).Error
	for _, h := range assigned {
		m := chosen[h.MembershipID]
		m.RoleIDs = append(m.RoleIDs, h.RoleID)
	}
	return found, err
}

func newMembership(row *store.Membership) *core.Membership {
	return &core.Membership{
		ID: row.ID, CompanyID: row.CompanyID, Active: row.Active, Confirmed: row.Confirmed,
		Profile: core.MemberProfile{JobTitle: row.JobTitle, Telephone: row.Telephone},
	}
}

func newCustomer(row *store.Customer) *core.Customer {
	return &core.Customer{ID: row.ID, Email: row.Email, Firstname: row.Firstname, Lastname: row.Lastname, CreatedAt: row.CreatedAt}
}

// loadMembers reads the memberships m that a query finds in one company, in one statement. It scans by hand, because reflection would take most of the time.
func loadMembers(query *gorm.DB) (map[int64]*CustomerRecord, error) {
	rows, err := query.Table("memberships m").Joins("JOIN customers c ON c.id = m.customer_id LEFT JOIN member_roles ON membership_id = m.id").
		Select("c.id, email, firstname, lastname, created_at, m.id, company_id, active, confirmed, job_title, telephone, COALESCE(role_id, 0)").Rows()
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := map[int64]*CustomerRecord{}
	for rows.Next() {
		c, m, role := core.Customer{}, &core.Membership{}, int64(0)
		err := rows.Scan(&c.ID, &c.Email, &c.Firstname, &c.Lastname, &c.CreatedAt, &m.ID, &m.CompanyID, &m.Active, &m.Confirmed, &m.Profile.JobTitle, &m.Profile.Telephone, &role)
		if err != nil {
			return nil, err
		}
		if found[c.ID] == nil {
			found[c.ID] = &CustomerRecord{Customer: c, Membership: m}
		}
		if m = found[c.ID].Membership; role != 0 {
			m.RoleIDs = append(m.RoleIDs, role)
			slices.Sort(m.RoleIDs)
		}
	}
	return found, rows.Err()
}
