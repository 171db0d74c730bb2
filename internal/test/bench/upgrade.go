package main

import (
	"errors"
	"fmt"
	"os/exec"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// firstFormat fills a database of format 1 with 10,000 companies, 100,000 members and 1,000,000 rows of history.
// Half of the rows are versions of roles, and one member in ten has accepted an invitation.
var firstFormat = []string{
	`CREATE TABLE numbers AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
		SELECT i, (i - 1) / 10 + 1 AS company, 'member' || i || '@example.com' AS email FROM n`,
	`INSERT INTO customers SELECT i, email, email, 'Bench', 'Member', 1, email FROM numbers`,
	`INSERT INTO credentials SELECT i, 0, '', 0, 0, NULL, NULL FROM numbers`,
	`INSERT INTO companies SELECT company, 1, 1, i, '', '', '', '', '', '', 1, '{}' FROM numbers WHERE i % 10 = 1`,
	`INSERT INTO memberships SELECT i, company, i, TRUE, '', '', '' FROM numbers`,
	`INSERT INTO role_changes (company_id, role_id, version, action, name, actor, member, created_at, grants, granted, revoked)
		SELECT n.company, n.i, k.i, CASE WHEN k.i <= 5 THEN 'ASSIGNED' ELSE 'UPDATED' END, 'Buyer',
			CASE WHEN k.i = 1 AND n.i % 10 = 5 THEN n.email ELSE 'member' || (n.company * 10 - 9) || '@example.com' END,
			CASE WHEN k.i <= 5 THEN n.email ELSE '' END, k.i,
			CASE WHEN k.i <= 5 THEN '' ELSE '` + acl.NewTree(nil).DefaultRoleSet().Encode() + `' END, '', ''
		FROM (SELECT i FROM numbers WHERE i <= 10) k, numbers n ORDER BY k.i, n.i`,
	`DROP TABLE numbers`,
}

// upgrade times the first command that opens such a database.
func (b *bench) upgrade(engine, location string) error {
	db, closeDB, err := rig.OpenRaw(location)
	if err != nil {
		return err
	}
	err = rig.MigrateTo(db, 1)
	for _, statement := range firstFormat {
		if err == nil {
			err = db.Exec("?", gorm.Expr(statement)).Error
		}
	}
	if err := errors.Join(err, closeDB()); err != nil {
		return err
	}
	began := time.Now()
	if said, err := exec.Command(*binary, "token", "list", "--db", location).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, said)
	}
	fmt.Printf("\n%s: format 1 with 100000 members and 1000000 rows of history upgraded in %.1f s\n", engine, time.Since(began).Seconds())
	return nil
}

func (b *bench) upgrades() error {
	if err := b.upgrade("SQLite", b.file("upgrade")); err != nil {
		return err
	}
	return withPostgres(func(url string) error { return b.upgrade("PostgreSQL", url) })
}
