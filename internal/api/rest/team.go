package rest

import (
	"slices"

	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
)

type teamJSON struct {
	ID          int64  `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

func showTeam(t *team.Team) teamJSON { return teamJSON{t.ID, t.Name, t.Description} }

// nothing is how Adobe's API says that a call without a result has worked.
var nothing = []any{}

func (r request) team() (id *int64, e team.Edit, err error) {
	body := r.body().require("team").object("team")
	id, e = body.integer("id"), team.Edit{Name: body.text("name"), Description: body.text("description")}
	body.done("extension_attributes", "custom_attributes")
	return id, e, body.Err()
}

func (a *API) createTeam(r request) (any, error) {
	_, edit, err := r.team()
	if err != nil {
		return nil, err
	}
	t, err := a.Teams.Create(r.Context(), r.caller, edit, nil)
	if err != nil {
		return nil, err
	}
	return t.ID, nil
}

func (a *API) updateTeam(r request) (any, error) {
	bodyID, edit, err := r.team()
	if err != nil {
		return nil, err
	}
	id, err := r.target(bodyID)
	if err != nil {
		return nil, err
	}
	_, err = a.Teams.Update(r.Context(), r.caller, *id, edit)
	return true, err
}

type nodeJSON struct {
	ID       int64  `json:"structure_id"`
	EntityID int64  `json:"entity_id"`
	Type     string `json:"entity_type"`
	ParentID int64  `json:"structure_parent_id"`
}

// hierarchy lists children before their parents, as Adobe does.
func (a *API) hierarchy(r request) (any, error) {
	nodes, err := a.Teams.Nodes(r.Context(), r.caller, nil, structure.MaxLevels)
	shown := make([]nodeJSON, 0, len(nodes))
	for _, n := range slices.Backward(nodes) {
		if n.TeamID != nil {
			shown = append(shown, nodeJSON{n.ID, *n.TeamID, "team", n.ParentID})
		} else {
			shown = append(shown, nodeJSON{n.ID, *n.CustomerID, "customer", n.ParentID})
		}
	}
	return shown, err
}

func (a *API) move(r request, id int64) (any, error) {
	body := r.body().require("new_parent_id")
	parent := body.integer("new_parent_id")
	if err := body.Err(); err != nil {
		return nil, err
	}
	return nothing, a.Teams.Move(r.Context(), r.caller, id, *parent)
}
