package authn

import (
	"context"
	"database/sql"

	"rolebook/internal/core"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Integration describes a program's token, but does not hold it.
type Integration struct {
	ID   int64
	Name string
	// CompanyID is nil for a token that acts on every company.
	CompanyID *int64
	CreatedAt int64
}

// CreateIntegration returns a new token for one company, or with nil for all. The caller must be global.
func (s *Service) CreateIntegration(ctx context.Context, caller *Caller, name string, company *int64) (string, error) {
	name, err := text.Required("name", name)
	if err != nil {
		return "", err
	}
	secret, hash := NewSecret()
	return secret, s.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if company != nil {
			if _, err := store.One[store.Company](tx.Where("id = ?", *company), core.NoCompany(*company)); err != nil {
				return err
			}
		}
		row := store.Integration{Name: name, Hash: hash, CompanyID: company}
		if err := tx.Create(&row).Error; err != nil {
			return err
		}
		return event.Record(tx, caller,
			event.Event{Type: event.TokenCreated, SubjectID: row.ID, Changes: event.Changes{}.With("name", "", name)})
	})
}

// Integrations lists the tokens in id order. The caller must be global.
func (s *Service) Integrations(ctx context.Context, caller *Caller) (list []Integration, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Model(&store.Integration{}).Order("id").Find(&list).Error
	})
	return list, err
}

// RevokeIntegration ends a token. The caller must be global.
func (s *Service) RevokeIntegration(ctx context.Context, caller *Caller, id int64) error {
	return s.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		row, err := store.One[store.Integration](tx.Where("id = ?", id), fault.Missing(fault.TokenNotFound, "tokenId", id))
		if err != nil {
			return err
		}
		if err := tx.Delete(row).Error; err != nil {
			return err
		}
		return event.Record(tx, caller,
			event.Event{Type: event.TokenRevoked, SubjectID: id, Changes: event.Changes{}.With("name", row.Name, "")})
	})
}

const integrationSQL = `SELECT CAST($1 AS BIGINT), i.id, i.name, COALESCE(c.id, 0), COALESCE(c.status, 0)
	FROM integrations i LEFT JOIN companies c ON c.id = i.company_id WHERE i.hash = $2`

type integrationRow struct {
	id, company int64
	name        string
	status      core.Status
}

func scanIntegration(rows *sql.Rows, r *integrationRow) (place int, err error) {
	err = rows.Scan(&place, &r.id, &r.name, &r.company, &r.status)
	return place, err
}

// integration makes a caller of an integration token.
// A company's token works only while the company's members have access.
func (s *Service) integration(ctx context.Context, secret string) (*Caller, error) {
	hash := HashSecret(secret)
	row, err := s.integrations.Get(ctx, hash, func() (fresh store.Fresh[integrationRow], err error) {
		found, err := s.integrationQuery.Query(hash)
		for _, row := range found {
			fresh.Value, fresh.Bytes = row, 150+len(row.name)
			fresh.Subjects = []store.Subject{store.SubjectOf("integration", row.id), store.SubjectOf("company", row.company)}
		}
		return fresh, err
	})
	caller, status := Caller{Name: row.name, kind: integrationKind, integration: row.id, scope: row.company}, row.status
	switch {
	case err != nil:
		return nil, err
	case caller.integration == 0:
		return nil, errTokenInvalid
	case caller.scope != 0 && !status.Open():
		return nil, fault.New(fault.Unauthenticated, fault.PermissionDenied, "This token is for a company that is %s.",
			status)
	}
	caller.company = caller.scope
	return &caller, nil
}

// WriteGlobally runs fn as one change that locks what it needs itself. The caller must be global, and still valid.
func (s *Service) WriteGlobally(ctx context.Context, caller *Caller, fn func(*store.Tx) error) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	return s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
		if err := requireLiveIntegration(tx, caller); err != nil {
			return err
		}
		return fn(tx)
	})
}

func requireLiveIntegration(tx *store.Tx, caller *Caller) error {
	if caller.integration == 0 {
		return nil
	}
	const query = "SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM integrations WHERE id = $1)"
	return tx.Query(tx.Context(), query, []any{caller.integration}, func(*sql.Rows) error { return errTokenRevoked })
}
