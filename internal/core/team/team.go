// Package team holds the rules for teams, and for moving teams and members in a company's structure.
package team

import (
	"cmp"
	"context"
	"errors"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

const maxTeams = 5000

// Service reads and changes teams.
type Service struct {
	store *store.Store
	authz *authz.Service
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service) *Service {
	return &Service{store: st, authz: authzService}
}

// Team is a named group in a company's structure.
type Team struct {
	ID, NodeID        int64
	Name, Description string
}

// Edit is a new team, or a change to one. What is nil stays as it was.
type Edit struct {
	Name, Description *string
}

func (e Edit) applyTo(row *store.Team) error {
	err := errors.Join(
		text.Set(&row.Name, e.Name, text.RequiredField("name")),
		text.Set(&row.Description, e.Description, text.OptionalField("description")),
	)
	row.NameKey, row.SearchKey = text.Key(row.Name), text.SearchKey(row.Name)
	return err
}

func errNoTeam(id int64) error { return fault.Missing(fault.TeamNotFound, "teamId", id) }

// Create makes a team below a node, or with nil below the root. The caller needs users_edit.
func (s *Service) Create(ctx context.Context, caller *authn.Caller, e Edit, target *int64) (team *Team, err error) {
	err = s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		parent, err := structure.Root(tx, access.Company.ID)
		if target != nil {
			parent, err = structure.AncestorsOfNode(tx, access.Company.ID, *target)
		}
		if err != nil {
			return err
		}
		var count int64
		if err := tx.Model(&store.Team{}).Where("company_id = ?", access.Company.ID).Count(&count).Error; err != nil {
			return err
		}
		team, err = CreateTx(tx, access, e, parent, int(count))
		return err
	})
	return team, err
}

// CreateTx makes a team in a company that has so many already. The caller's users_edit is checked already.
func CreateTx(tx *store.Tx, access *authz.Access, e Edit, parent structure.Ancestors, count int) (*Team, error) {
	row := &store.Team{CompanyID: access.Company.ID}
	e.Name = cmp.Or(e.Name, new(""))
	if err := e.applyTo(row); err != nil {
		return nil, err
	}
	if err := parent.RequireRoom(1); err != nil {
		return nil, err
	}
	if count >= maxTeams {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "A company can have at most %d teams. Delete one first.",
			maxTeams)
	}
	if err := store.InsertOne(tx, row); err != nil {
		return nil, err
	}
	node := &store.Node{CompanyID: row.CompanyID, TeamID: &row.ID}
	if err := structure.Insert(tx, node, parent); err != nil {
		return nil, err
	}
	team := &Team{row.ID, node.ID, row.Name, row.Description}
	return team, event.Record(tx, access.Caller, teamEvent(event.TeamCreated, &Team{}, team, *node))
}

// Update changes a team. The caller needs users_edit.
func (s *Service) Update(ctx context.Context, caller *authn.Caller, id int64, e Edit) (team *Team, err error) {
	err = s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access, old *Team) error {
		team, err = UpdateTx(tx, access, old, e)
		return err
	})
	return team, err
}

// UpdateTx returns the same team if there is nothing to change. The caller's users_edit is checked already.
func UpdateTx(tx *store.Tx, access *authz.Access, old *Team, e Edit) (*Team, error) {
	row := &store.Team{ID: old.ID, CompanyID: access.Company.ID, Name: old.Name, Description: old.Description}
	if err := e.applyTo(row); err != nil {
		return nil, err
	}
	team := &Team{old.ID, old.NodeID, row.Name, row.Description}
	if *team == *old {
		return old, nil
	}
	if err := tx.Save(row).Error; err != nil {
		return nil, err
	}
	return team, event.Record(
		tx, access.Caller, teamEvent(event.TeamUpdated, old, team, store.Node{CompanyID: row.CompanyID}),
	)
}

// Delete removes a team that has nothing below it. The caller needs users_edit.
func (s *Service) Delete(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access, team *Team) error {
		for _, rule := range access.Company.Rules {
			if rule.TeamID == id {
				return fault.New(fault.Invalid, fault.TeamInUse,
					"An approval rule names this team. Change the rule, then delete the team.")
			}
		}
		if branch, err := structure.MeasureBranch(tx, team.NodeID); err != nil {
			return err
		} else if branch.Levels > 1 {
			return fault.New(fault.Invalid, fault.TeamInUse,
				"This team has members or teams below it. Move them, then delete it.")
		}
		ancestors, err := structure.AncestorsOfNode(tx, access.Company.ID, team.NodeID)
		if err != nil {
			return err
		}
		if err := tx.Where("id = ?", id).Delete(&store.Team{}).Error; err != nil {
			return err
		}
		return event.Record(tx, access.Caller, teamEvent(event.TeamDeleted, team, &Team{}, ancestors[0]))
	})
}

// Get returns one team. The caller needs users_view.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (team *Team, err error) {
	if caller, err = s.authz.ActingInCompanyOf(ctx, caller, &store.Team{}, id, errNoTeam); err != nil {
		return nil, err
	}
	err = s.authz.Read(ctx, caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		team, err = Load(tx, access, id)
		return err
	})
	return team, err
}

// change runs fn as one change to the company that has the team. The caller needs users_edit.
func (s *Service) change(
	ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *authz.Access, *Team) error,
) error {
	caller, err := s.authz.ActingInCompanyOf(ctx, caller, &store.Team{}, id, errNoTeam)
	if err != nil {
		return err
	}
	return s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		team, err := Load(tx, access, id)
		if err != nil {
			return err
		}
		return fn(tx, access, team)
	})
}

// Load returns a team of the caller's company. Any other is missing.
func Load(tx *store.Tx, access *authz.Access, id int64) (*Team, error) {
	found, err := loadTeams(tx.Where("teams.id = ? AND teams.company_id = ?", id, access.Company.ID))
	if err != nil {
		return nil, err
	} else if found[id] == nil {
		return nil, errNoTeam(id)
	}
	return found[id], nil
}

func loadTeams(query *gorm.DB) (map[int64]*Team, error) {
	query = query.Table("teams").Joins("JOIN nodes ON team_id = teams.id")
	return store.ByID(query.Select("teams.id, nodes.id AS node_id, name, description"), func(t *Team) int64 { return t.ID })
}

// teamEvent lists the team's name first, even if that has not changed.
func teamEvent(t event.Type, old, now *Team, at store.Node) event.Event {
	changes := event.Changes{{Field: "team", From: old.Name, To: now.Name}}.
		With("description", old.Description, now.Description)
	return event.Event{Type: t, Company: at.CompanyID, SubjectID: cmp.Or(old.ID, now.ID), Node: at, Changes: changes}
}
