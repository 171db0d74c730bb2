package rig

import "errors"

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
