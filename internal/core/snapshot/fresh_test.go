package snapshot_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/core/snapshot"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// observer reads a member's session and company, from memory and from the database.
type observer struct {
	*fixture.Fixture
	t     *testing.T
	cache *snapshot.Cache
	key   snapshot.SessionKey
}

func newObserver(t *testing.T) observer {
	f := fixture.New(t)
	return observer{f, t, snapshot.NewCache(f.Store), snapshot.SessionKey{Customer: f.Member().ID, TokenID: "token"}}
}

// read fails the test unless memory and the database agree.
func (o observer) read() string {
	o.t.Helper()
	var remembered, stored [2]any
	state, err := o.cache.Session(o.t.Context(), o.key)
	rig.Must(o.t, err)
	remembered[0] = state
	rig.Must(o.t, o.Store.Read(o.t.Context(), func(tx *store.Tx) (err error) {
		if stored[0], err = snapshot.ReadSessionFor(o.t.Context(), tx, o.key); err != nil || state.In(o.Company) == nil {
			return err
		}
		company, err := o.cache.Load(tx, o.Company, state.In(o.Company).Version)
		rig.Must(o.t, err)
		remembered[1] = company
		stored[1], err = snapshot.Read(tx, o.Company, company.Tree)
		return err
	}))
	rig.Equal(o.t, rig.JSON(remembered), rig.JSON(stored))
	return rig.JSON(stored)
}

func (o observer) exec(statement string) {
	o.t.Helper()
	rig.Must(o.t, o.Store.WriteTx(o.t.Context(), store.Lock{}, func(tx *store.Tx) error { return tx.Exec(statement).Error }))
}

// columnEdits has a statement for each column of a table that is no key.
func (o observer) columnEdits(table string) (statements []string) {
	rig.Must(o.t, o.Store.Read(o.t.Context(), func(tx *store.Tx) error {
		// On PostgreSQL the first statement is sent together with BEGIN, and its rows do not name their types.
		rig.Must(o.t, tx.Exec("SELECT 1").Error)
		rows, err := tx.Table(table).Rows()
		rig.Must(o.t, err)
		defer rows.Close()
		columns, err := rows.ColumnTypes()
		for _, c := range columns {
			value := map[string]string{"TEXT": "%s || ' '", "BOOL": "NOT %s", "BOOLEAN": "NOT %s"}[c.DatabaseTypeName()]
			if value == "" {
				value = "%s + 1"
			}
			if !strings.HasSuffix(c.Name(), "id") && !slices.Contains([]string{"revision", "grants"}, c.Name()) {
				statements = append(statements, fmt.Sprintf("UPDATE %s SET %s = "+value, table, c.Name(), c.Name()))
			}
		}
		return err
	}))
	return statements
}

func TestAWriteToAnyTableThatIsCachedOutdatesIt(t *testing.T) {
	o := newObserver(t)
	writes := []string{
		`INSERT INTO settings (name, value) VALUES ('tree_revision', '1')`,
		`UPDATE settings SET value = '2' WHERE name = 'tree_revision'`,
		`INSERT INTO revoked_tokens (id, expires_at) VALUES ('token', 1)`,
		`INSERT INTO approval_rules (company_id, name_key, definition) VALUES (1, 'a', '{}')`,
		`UPDATE approval_rules SET definition = '{"name": "a"}'`,
		`DELETE FROM approval_rules`,
		`UPDATE companies SET admin_id = 2, uuid = 'another'`,
	}
	mayChangeNothing := map[string]bool{}
	for _, table := range []string{"customers", "credentials", "memberships", "companies", "roles"} {
		for _, statement := range o.columnEdits(table) {
			writes, mayChangeNothing[statement] = append(writes, statement), true
		}
	}
	writes = append(writes,
		`INSERT INTO roles (company_id, uuid, name, name_key, version, users_count, is_default, predefined, edited, grants)
			VALUES (1, 'u', 'b', 'b', 1, 0, FALSE, FALSE, FALSE, '')`,
		`UPDATE member_roles SET role_id = 2`,
		`DELETE FROM member_roles`,
		`INSERT INTO member_roles (membership_id, role_id) VALUES (2, 1)`,
		`DELETE FROM roles WHERE id = 2`,
		`DELETE FROM memberships WHERE customer_id = 2`,
		`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid) VALUES (1, 2, TRUE, '', '', 'u')`,
		`DELETE FROM credentials WHERE customer_id = 2`,
	)

	changed, before := map[string]bool{}, o.read()
	for _, statement := range writes {
		t.Log(statement)
		o.read()
		o.exec(statement)
		if after := o.read(); after != before {
			changed[regexp.MustCompile(`[a-z_]+`).FindString(statement)], before = true, after
		} else if !mayChangeNothing[statement] {
			t.Errorf("%s proves nothing", statement)
		}
	}
	var read []string
	for _, match := range regexp.MustCompile(`(?:FROM|JOIN) ([a-z_]+)`).FindAllStringSubmatch(snapshot.CachedSQL, -1) {
		read = append(read, match[1])
	}
	rig.Equal(t, slices.Sorted(maps.Keys(changed)), slices.Compact(slices.Sorted(slices.Values(read))))
}

// cost counts the statements of a session's next use.
func (o observer) cost() uint64 {
	before := o.Store.Statements()
	_, err := o.cache.Session(o.t.Context(), o.key)
	rig.Must(o.t, err)
	return o.Store.Statements() - before
}

func TestASessionOutlastsWritesToOthersButNotALogThatIsLostOnIt(t *testing.T) {
	o := newObserver(t)
	o.read()
	o.read()
	o.exec("UPDATE customers SET firstname = 'Other' WHERE id = 1")
	rig.Equal(t, o.cost(), 1)

	const many = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) INSERT INTO changes (subject) SELECT 'customer:1' FROM n`
	o.exec(fmt.Sprintf(many, 100_001))
	o.exec("UPDATE customers SET firstname = 'Behind a backlog'")
	o.read()

	o.read()
	o.exec("UPDATE customers SET firstname = 'Trimmed away'")
	o.exec("INSERT INTO changes (position, subject) VALUES (1000000000000, 'restored-from-another-cluster')")
	rig.Must(t, o.Store.TrimChanges(t.Context()))
	o.read()
	var left int64
	rig.Must(t, o.Store.Read(t.Context(), func(tx *store.Tx) error { return tx.Table("changes").Count(&left).Error }))
	rig.Equal(t, left, 1)
}

func TestAChangeThatCommitsAfterALaterOneIsNotMissed(t *testing.T) {
	if !rig.OnPostgres() {
		t.Skip("SQLite has one writer")
	}
	o := newObserver(t)
	rig.Must(t, o.Store.WriteTx(t.Context(), store.Lock{}, func(tx *store.Tx) error {
		rig.Must(t, tx.Exec("UPDATE customers SET firstname = 'Slow' WHERE id = 2").Error)
		o.exec("UPDATE customers SET firstname = 'Quick' WHERE id = 1")
		for range 3 {
			o.read()
		}
		return nil
	}))
	o.read()
}

func TestAChangeFromAnotherSearchPathIsLogged(t *testing.T) {
	if !rig.OnPostgres() {
		t.Skip("SQLite has one schema")
	}
	o := newObserver(t)
	for _, table := range []string{"customers", "companies"} {
		before := o.read()
		o.exec(fmt.Sprintf(`DO $$ DECLARE own text := current_schema(); BEGIN
			SET LOCAL search_path = pg_catalog;
			EXECUTE format('UPDATE %%I.%s SET email = ''a'' || email', own);
			ASSERT current_schema() = 'pg_catalog';
		END $$`, table))
		rig.Equal(t, o.read() == before, false)
	}
}
