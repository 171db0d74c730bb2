package store

import (
	"context"
	"database/sql"
	"fmt"

	"rolebook/internal/lib/text"
)

// rekey makes the keys of stored emails and names as format 4 compares them.
// The SQL before it has done those in plain ASCII.
func rekey(ctx context.Context, tx *sql.Tx) (notes []string, err error) {
	for _, table := range []string{"companies", "roles", "teams"} {
		err := eachRow(ctx, tx, "SELECT id, name, name_key FROM "+table, func(id int64, row []string) error {
			if key := text.SearchKey(row[0]); key != row[1] {
				_, err := tx.ExecContext(
					ctx, "UPDATE "+table+" SET search_key = $1 WHERE id = $2", key, id, //nolint:gosec // The names are above.
				)
				return err
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	err = eachRow(ctx, tx, "SELECT id, email, email_key FROM companies", func(id int64, row []string) (err error) {
		if key := text.EmailKey(row[0]); key != row[1] {
			_, err = tx.ExecContext(ctx, "UPDATE companies SET email_key = $1 WHERE id = $2", key, id)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	err = eachRow(
		ctx,
		tx,
		"SELECT id, email, firstname, lastname, email_key FROM customers",
		func(id int64, row []string) error {
			c := Customer{ID: id, Email: row[0], Firstname: row[1], Lastname: row[2], EmailKey: row[3]}
			note, err := rekeyCustomer(ctx, tx, c)
			if note != "" {
				notes = append(notes, note)
			}
			return err
		},
	)
	return notes, err
}

// rekeyCustomer leaves an email its old key if another account has the new one. WithEmail finds it under that.
func rekeyCustomer(ctx context.Context, tx *sql.Tx, c Customer) (note string, err error) {
	key := text.EmailKey(c.Email)
	if key == c.EmailKey && text.ASCII(key+c.Firstname+c.Lastname) {
		return "", nil
	}
	var other int64
	err = tx.QueryRowContext(ctx, "SELECT COALESCE(MAX(id), 0) FROM customers WHERE email_key = $1 AND id <> $2", key, c.ID).
		Scan(&other)
	switch {
	case err != nil:
		return "", err
	case other == 0:
		c.EmailKey = key
	default:
		note = fmt.Sprintf("customers %d and %d have the same address, %q: both stay, and %[2]d is found only as %+[4]q",
			other, c.ID, key, c.Email)
	}
	c.SetSearchKeys()
	_, err = tx.ExecContext(ctx,
		"UPDATE customers SET email_key = $1, search_key = $2, firstname_key = $3, lastname_key = $4 WHERE id = $5",
		c.EmailKey, c.SearchKey, c.FirstnameKey, c.LastnameKey, c.ID)
	return note, err
}

// eachRow visits the query's rows in id order. It reads in batches, so that visit may write.
func eachRow(ctx context.Context, tx *sql.Tx, query string, visit func(id int64, texts []string) error) error {
	for after := int64(0); ; {
		var ids []int64
		var batch [][]string
		err := scan(ctx, tx, query+" WHERE id > $1 ORDER BY id LIMIT 1000", []any{after}, func(rows *sql.Rows) error {
			columns, _ := rows.Columns() // Scan reports the same error.
			texts, places := make([]string, len(columns)-1), []any{&after}
			for i := range texts {
				places = append(places, &texts[i])
			}
			err := rows.Scan(places...)
			ids, batch = append(ids, after), append(batch, texts)
			return err
		})
		if err != nil {
			return err
		}
		if len(ids) == 0 {
			return nil
		}
		for i, id := range ids {
			if err := visit(id, batch[i]); err != nil {
				return err
			}
		}
	}
}
