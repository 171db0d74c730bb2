package model

import (
	"rolebook/internal/core/member"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/uid"
)

// CompanyStructureEntity is a CompanyTeam or a Customer.
type CompanyStructureEntity interface{ IsCompanyStructureEntity() }

func (Customer) IsCompanyStructureEntity()    {}
func (CompanyTeam) IsCompanyStructureEntity() {}

// CompanyTeam is a team.
type CompanyTeam struct {
	*team.Team
}

// NewTeam returns nil for nil.
func NewTeam(t *team.Team) *CompanyTeam {
	if t == nil {
		return nil
	}
	return &CompanyTeam{t}
}

func (t *CompanyTeam) ID() string { return uid.Encode(t.Team.ID) }

func (t *CompanyTeam) StructureID() string { return uid.Encode(t.NodeID) }

func (t *CompanyTeam) Description() *string { return OrNull(t.Team.Description) }

// CompanyStructureItem is a node.
type CompanyStructureItem struct {
	member.Item
}

func (i *CompanyStructureItem) ID() string { return uid.Encode(i.Item.ID) }

func (i *CompanyStructureItem) ParentID() string { return uid.Encode(i.Item.ParentID) }

func (i *CompanyStructureItem) Entity() CompanyStructureEntity {
	if i.Member != nil {
		return &Customer{i.Member}
	}
	return NewTeam(i.Team)
}
