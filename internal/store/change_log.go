package store

import (
	"database/sql"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A company's change log, in its column trail, lists its last changes, newest first. Each is written as ";REVISION:ID ID": the revision
// that it replaced, and the roles that it touched. With it, a large company's snapshot is amended and not read anew.
const changeLogLength = 600

// TouchRoles notes that a change makes, changes or deletes these roles. Whatever writes a role calls it.
func (tx *Tx) TouchRoles(ids ...int64) {
	if len(tx.companies) > 0 { // Any other change to roles outdates all snapshots, or is of a new company.
		tx.touched = append(tx.touched, ids...)
	}
}

// TouchedRoles lists them so far, in id order.
func (tx *Tx) TouchedRoles() []int64 { return slices.Compact(slices.Sorted(slices.Values(tx.touched))) }

// HasLocked reports whether the change has locked a company, and so knows which of its roles it has touched.
func (tx *Tx) HasLocked(company int64) bool { return slices.Contains(tx.companies, company) }

// renewRevisions gives the locked companies a new revision.
func (tx *Tx) renewRevisions() error {
	if tx.keepRevision {
		return nil
	}
	ids := strings.Trim(fmt.Sprint(tx.TouchedRoles()), "[]")
	const statement = "UPDATE companies SET trail = SUBSTR(';' || CAST(revision AS TEXT) || ':' || $1 || CASE WHEN trail = '' THEN ';' ELSE trail END, 1, $2), revision = $3 WHERE id = $4"
	tx.revision = NewRevision()
	for _, company := range tx.companies {
		if err := tx.Run(statement, ids, changeLogLength, tx.revision, company); err != nil {
			return err
		}
	}
	return nil
}

// RolesChangedSince reads a company's change log. It is false if that does not reach back to the revision.
func (tx *Tx) RolesChangedSince(company, revision int64) (roles []int64, known bool, err error) {
	var trail string
	err = tx.Query(tx.Context(), "SELECT trail FROM companies WHERE id = $1", []any{company}, func(rows *sql.Rows) error { return rows.Scan(&trail) })
	// What follows the last semicolon may be cut short.
	for write := range strings.SplitSeq(trail[:max(strings.LastIndexByte(trail, ';'), 0)], ";") {
		replaced, touched, _ := strings.Cut(write, ":")
		for digits := range strings.FieldsSeq(touched) {
			id, _ := strconv.ParseInt(digits, 10, 64)
			roles = append(roles, id)
		}
		if replaced == strconv.FormatInt(revision, 10) {
			return roles, true, err
		}
	}
	return nil, false, err
}

// Revision is the one that the locked companies have got. It is for an AfterCommit hook.
func (tx *Tx) Revision() int64 { return tx.revision }
