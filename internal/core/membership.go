package core

// Membership is a customer's place in one company.
type Membership struct {
	ID        int64
	CompanyID int64
	UUID      string
	Active    bool
	// TokenPredatesRevocation marks a membership that is inactive only for the token at hand,
	// which was issued before the customer last lost access to the company.
	TokenPredatesRevocation bool
	// Confirmed is false while a company has made the membership and the customer has not agreed to it.
	Confirmed bool
	// Unapproved marks a member whom no rule manager has added or approved.
	Unapproved bool
	// LinkUnproved marks the membership as it is for a token of the shop,
	// whose account nobody has proved to be the member's.
	LinkUnproved bool
	// RoleIDs are in id order. The administrator has none.
	RoleIDs []int64
	Profile MemberProfile
}

// MemberProfile is what a company notes about a member. No permission depends on it.
type MemberProfile struct {
	JobTitle  string
	Telephone string
}

// Status is the word for the membership's state in a list.
func (m *Membership) Status() string {
	switch {
	case !m.Active:
		return "inactive"
	case !m.Confirmed:
		return "unconfirmed"
	}
	return "active"
}
