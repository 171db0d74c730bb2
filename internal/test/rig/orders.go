package rig

import (
	"errors"
	"time"

	"rolebook/internal/core"
)

// AddOrders copies the first purchase order 100,000 times, as placed orders of the past year, which 50 buyers share.
func AddOrders(location string) error {
	db, closeDB, err := OpenRaw(location)
	if err != nil {
		return err
	}
	const same = "company_id, lines_digest, currency, total, content, address, cart_copy, pays_online, budget_month, notices, order_id, created_at, updated_at"
	err = db.Exec(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
		INSERT INTO purchase_orders (buyer_id, reference, status, rules, order_number, order_status, order_total, order_currency, placed_at, placed_month, ` + same + `)
		SELECT buyer_id + i % 50, 'old ' || i, 'ORDER_PLACED', '', 'N' || i, 'placed', total, currency, created_at - (100000 - i) * 280, budget_month / 100 * 100 + 1 + i * 12 / 100001, ` + same + `
		FROM n, purchase_orders WHERE id = 1`).Error
	if db.Name() == "postgres" {
		err = errors.Join(err, db.Exec("VACUUM ANALYZE").Error)
	}
	return errors.Join(err, closeDB())
}

// AddCreditEntries adds 100,000 charges of one cent to the ledger of company 1, over the past year.
func AddCreditEntries(location string) error {
	db, closeDB, err := OpenRaw(location)
	if err != nil {
		return err
	}
	const cent = int64(100) // Amounts have four decimals.
	const same = "company_id, currency, operation_currency, rate, credit_limit, due_on, order_id, customer_id, actor, comment, request_digest"
	err = errors.Join(
		db.Exec(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
			INSERT INTO credit_entries (type, amount, balance, reference, idempotency_key, needs_mail, created_at, `+same+`)
			SELECT 3, -CAST(@cent AS BIGINT), balance - i * CAST(@cent AS BIGINT), 'old ' || i, '', FALSE, created_at - (100000 - i) * 300, `+same+`
			FROM n, credit_entries WHERE id = (SELECT MAX(id) FROM credit_entries WHERE company_id = 1) ORDER BY i`, map[string]any{"cent": cent}).Error,
		db.Exec("UPDATE credits SET balance = balance - ? WHERE company_id = 1", 100_000*cent).Error,
	)
	for daysAgo := 1; daysAgo <= 250 && err == nil; daysAgo++ {
		day := core.DayOf(time.Now().AddDate(0, 0, -daysAgo))
		err = db.Exec("INSERT INTO credit_charges (company_id, charged_on, due_on, amount) VALUES (1, ?, 0, ?)", day, 400*cent).Error
	}
	if db.Name() == "postgres" {
		err = errors.Join(err, db.Exec("VACUUM ANALYZE").Error)
	}
	return errors.Join(err, closeDB())
}
