package member

import (
	"slices"
	"strings"

	"gorm.io/gorm"

	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Filter narrows a list of members. What is nil or empty does not.
type Filter struct {
	Active, Confirmed, Approved, AwaitsApproval *bool
	RoleID                                      *int64
	// TeamID matches the members anywhere below a team.
	TeamID *int64
	// Search matches part of the name, email or job title, ignoring case and accents.
	Search string
	// SortBy is NAME, EMAIL or JOB_TITLE. Without it, members are in id order.
	SortBy string
}

// order is the SQL that sorts the members.
func (f Filter) order(tx *store.Tx) string {
	ofCustomer := func(column string) string {
		return "(SELECT " + column + " FROM customers c WHERE c.id = customer_id), "
	}
	return map[string]string{
		"NAME":      ofCustomer("lastname_key") + ofCustomer("firstname_key"),
		"EMAIL":     ofCustomer("email_key"),
		"JOB_TITLE": tx.LowerASCII("job_title") + ", ",
	}[f.SortBy] + "customer_id"
}

// query selects the customer ids of the members who match.
func (f Filter) query(tx *store.Tx, access *authz.Access) (*gorm.DB, error) {
	query := tx.Model(&store.Membership{}).Select("customer_id").Where("company_id = ?", access.Company.ID)
	if f.Active != nil {
		query = query.Where("active = ?", *f.Active)
	}
	if f.Confirmed != nil {
		query = query.Where("confirmed = ?", *f.Confirmed)
	}
	if f.Approved != nil {
		query = query.Where("unapproved <> ?", *f.Approved)
	}
	if f.AwaitsApproval != nil {
		query = query.Where("(unapproved AND ?) = ?", len(access.Company.EnabledRules()) > 0, *f.AwaitsApproval)
	}
	switch {
	case f.RoleID == nil:
	case *f.RoleID == role.AdministratorID:
		query = query.Where("customer_id = ?", access.Company.AdminID)
	default:
		if _, err := role.Find(access, *f.RoleID); err != nil {
			return nil, err
		}
		query = query.Where("memberships.id IN (SELECT membership_id FROM member_roles WHERE role_id = ?)", *f.RoleID)
	}
	if f.TeamID != nil {
		found, err := team.Load(tx, access, *f.TeamID)
		if err != nil {
			return nil, err
		}
		query = query.Where("customer_id IN (?)", structure.MembersFrom(tx, found.NodeID))
	}
	key, err := text.Search(f.Search)
	if key == "" {
		return query, err
	}
	// Job titles have no key column, and a company has few different ones.
	var titles []string
	err = tx.Model(&store.Membership{}).
		Where("company_id = ?", access.Company.ID).
		Distinct().
		Pluck("job_title", &titles).Error
	titles = slices.DeleteFunc(titles, func(title string) bool { return !strings.Contains(text.SearchKey(title), key) })
	query = query.Joins("JOIN customers ON customers.id = customer_id")
	return query.Where(`(search_key LIKE ? ESCAPE '\' OR job_title IN ?)`, store.Containing(key), titles), err
}
