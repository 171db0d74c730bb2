package store

import (
	"database/sql"
	"time"
)

// InsertEvents fills in the ids and times, and reports whether there may be a webhook.
// Every change has one event, so that case is plain SQL, and asks about webhooks in the same statement.
func (tx *Tx) InsertEvents(rows []Event) (webhooks bool, err error) {
	if len(rows) != 1 || tx.inBulk() {
		return true, Insert(tx, rows)
	}
	const statement = `INSERT INTO events (company_id, type, created_at, actor_id, actor, customer_id, customer_email,
		role_id, role_name, changes, subject_id, node_id, parent_id)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13) RETURNING id, EXISTS (SELECT 1 FROM webhooks)`
	e := &rows[0]
	e.CreatedAt = time.Now().Unix()
	args := []any{
		e.CompanyID, e.Type, e.CreatedAt, e.ActorID, e.Actor, e.CustomerID, e.CustomerEmail,
		e.RoleID, e.RoleName, e.Changes, e.SubjectID, e.NodeID, e.ParentID,
	}
	err = tx.Query(tx.Context(), statement, args, func(rows *sql.Rows) error { return rows.Scan(&e.ID, &webhooks) })
	return webhooks, err
}

// InsertEventRoles is Insert, and plain SQL for one row.
func (tx *Tx) InsertEventRoles(rows []EventRole) error {
	if len(rows) != 1 || tx.inBulk() {
		return Insert(tx, rows)
	}
	r := rows[0]
	return tx.Run(`INSERT INTO event_roles (event_id, position, company_id, role_id, version, action, name, description, grants, granted, revoked)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
		r.EventID, r.Position, r.CompanyID, r.RoleID, r.Version, r.Action, r.Name, r.Description, r.Grants, r.Granted, r.Revoked)
}
