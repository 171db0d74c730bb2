package transfer

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/member"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/table"
	"rolebook/internal/store"
)

// Format is a kind of file, named by its ending.
type Format string

// The formats.
const (
	CSV  Format = ".csv"
	TSV  Format = ".tsv"
	XLSX Format = ".xlsx"
	YAML Format = ".yaml"
	JSON Format = ".json"
)

// FormatOf returns "" for a name with another ending.
func FormatOf(name string) Format {
	ending := Format(strings.Replace(strings.ToLower(filepath.Ext(name)), ".yml", ".yaml", 1))
	if slices.Contains([]Format{CSV, TSV, XLSX, YAML, JSON}, ending) {
		return ending
	}
	return ""
}

// exporter writes one format, company by company.
type exporter interface {
	company(*source) error
	Close() error
}

// source is a company as one caller may see it.
type source struct {
	tx     *store.Tx
	access *authz.Access
	// row is nil unless the caller is global.
	row *store.Company
	*team.Chart
	Members map[int64]*member.CustomerRecord
	teams   teamIndex
	// links is empty unless the caller is global.
	links map[int64]authn.ExternalLink
	// namesake marks a company whose name another has too.
	namesake bool
}

// Export writes one moment of one company, or with 0 of all. The caller must be global.
func (s *Service) Export(
	ctx context.Context, caller *authn.Caller, only int64, format Format, w io.Writer, progress store.Progress,
) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	return s.store.ReadLong(ctx, func(tx *store.Tx) (err error) {
		var ids []int64
		var shared []string
		query := tx.Model(&store.Company{}).Order("id")
		if only != 0 {
			query = query.Where("id = ?", only)
		}
		tree, err := s.authz.Tree(tx)
		if err == nil {
			err = query.Pluck("id", &ids).Error
		}
		if err == nil {
			err = tx.Model(&store.Company{}).
				Where("NOT is_application OR status = ?", int(core.Blocked)).
				Group("name_key").
				Having("COUNT(*) > 1").
				Pluck("name_key", &shared).Error
		}
		if err != nil {
			return err
		} else if only != 0 && len(ids) == 0 {
			return core.NoCompany(only)
		}
		slices.Sort(shared)
		out := newExporter(tx, format, w, tree, true)
		defer func() { err = errors.Join(err, out.Close()) }()
		for i, id := range ids {
			c, err := readSource(tx, caller, id, tree)
			if err != nil {
				return err
			}
			_, c.namesake = slices.BinarySearch(shared, c.row.NameKey)
			if err := export(out, c); err != nil {
				return err
			}
			progress(int64(i+1), int64(len(ids)))
		}
		return nil
	})
}

// ExportOwn writes the caller's company.
// They need users_view, and get the roles and events as far as they may read them.
func (s *Service) ExportOwn(ctx context.Context, caller *authn.Caller, format Format, w io.Writer) error {
	needs := []string{acl.UsersView}
	if format == YAML || format == JSON {
		needs = append(needs, acl.RolesView)
	}
	if _, err := s.authz.CurrentAccess(ctx, caller, needs...); err != nil {
		return err
	}
	leave, err := s.admit(caller)
	if err != nil {
		return err
	}
	defer leave()
	return s.authz.Read(store.WithLongTimeout(ctx), caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(needs...); err != nil {
			return err
		}
		out := newExporter(tx, format, w, access.Company.Tree, access.Require(acl.RolesView) == nil)
		return errors.Join(export(out, &source{tx: tx, access: access}), out.Close())
	})
}

func newExporter(tx *store.Tx, format Format, w io.Writer, tree *acl.Tree, withRoles bool) exporter {
	switch format {
	case XLSX:
		return newReview(w, tree, withRoles)
	case YAML, JSON:
		return newDocument(tx, w, format, tree)
	case TSV:
		return newPeopleList(table.NewDelimited(w, '\t'))
	case CSV:
	}
	return newPeopleList(table.NewDelimited(w, ','))
}

func readSource(tx *store.Tx, caller *authn.Caller, id int64, tree *acl.Tree) (*source, error) {
	c, err := snapshot.Read(tx, id, tree)
	if err != nil {
		return nil, err
	}
	s := &source{tx: tx, access: authz.AsAdmin(caller, c), row: &store.Company{}, links: map[int64]authn.ExternalLink{}}
	// An import takes an external id for the operator's word, so an unproved link stays out.
	const query = `SELECT m.customer_id, external_source, external_id FROM memberships m
		JOIN credentials k ON k.customer_id = m.customer_id WHERE company_id = $1 AND NOT link_unproved`
	if err := tx.Where("id = ?", id).Take(s.row).Error; err != nil {
		return s, err
	}
	return s, tx.Query(tx.Context(), query, []any{id}, func(rows *sql.Rows) error {
		var k store.Credential
		err := rows.Scan(&k.CustomerID, &k.ExternalSource, &k.ExternalID)
		if k.ExternalID != nil {
			s.links[k.CustomerID] = authn.LinkOf(&k)
		}
		return err
	})
}

func export(out exporter, c *source) (err error) {
	if c.Chart, err = team.ReadChart(c.tx, c.access.Company.ID); err != nil {
		return err
	}
	if c.Members, err = member.LoadAll(c.tx, c.access.Company.ID); err != nil {
		return err
	}
	c.teams = indexTeams(c.Chart)
	return out.company(c)
}

// people yields the members in id order, with their fields as a file has them.
func (c *source) people() iter.Seq2[*member.CustomerRecord, [fieldCount]string] {
	co, separator := c.access.Company, roleSeparator(c.access.Company)
	return func(yield func(*member.CustomerRecord, [fieldCount]string) bool) {
		for _, id := range slices.Sorted(maps.Keys(c.Members)) {
			m, node := c.Members[id], c.NodeOf(id)
			values := [fieldCount]string{
				companyName:    co.Name,
				email:          m.Email,
				firstname:      m.Firstname,
				lastname:       m.Lastname,
				roles:          strings.Join(c.roleNames(m.Membership.RoleIDs), separator),
				status:         "active",
				jobTitle:       m.Membership.Profile.JobTitle,
				telephone:      m.Membership.Profile.Telephone,
				externalID:     c.links[id].ID,
				externalSource: c.links[id].Source,
				teamPath:       c.teams.path(c.TeamAbove(node)),
				manager:        emailOf(c.Members[c.Manager(node)]),
			}
			if id == co.AdminID {
				values[administrator] = "yes"
			}
			if !m.Membership.Active {
				values[status] = "inactive"
			}
			values[confirmed] = map[bool]string{true: "yes", false: "no"}[m.Membership.Confirmed]
			if m.Membership.Unapproved {
				values[unapproved] = "yes"
			}
			if c.namesake || (c.row != nil && c.row.IsApplication) {
				values[companyID] = fmt.Sprint(co.ID)
			}
			if !yield(m, values) {
				return
			}
		}
	}
}

// roleNames leaves out the ids that are no role of the company, such as that of the manager as an approver.
func (c *source) roleNames(ids []int64) (names []string) {
	for _, id := range ids {
		if role := c.access.Company.Role(id); role != nil {
			names = append(names, role.Name)
		}
	}
	return names
}

func emailOf(m *member.CustomerRecord) string {
	if m == nil {
		return ""
	}
	return m.Email
}
