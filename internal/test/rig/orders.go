package rig

import (
	"fmt"
	"time"

	"rolebook/internal/core"
)

const manyRows = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000) "

// AddOrders copies the first purchase order 100,000 times, as placed orders of the past year, which 50 buyers share.
// Each gets an event.
func AddOrders(location string) error {
	const same = "company_id, lines_digest, currency, total, content, address, cart_copy, pays_online, budget_month, notices, order_id"
	const placedAt = "created_at - (100000 - i) * 280"
	return Populate(location, manyRows+`
		INSERT INTO purchase_orders (buyer_id, reference, status, rules, order_number, order_status, order_total, order_currency, placed_at, created_at, updated_at, placed_month, `+same+`)
		SELECT buyer_id + i % 50, 'old ' || i, 'ORDER_PLACED', '', 'N' || i, 'placed', total, currency, `+placedAt+`, `+placedAt+`, `+placedAt+`,
			budget_month / 100 * 100 + 1 + i * 12 / 100001, `+same+`
		FROM n, purchase_orders WHERE id = 1`,
		`INSERT INTO events (company_id, type, created_at, actor_id, actor, customer_id, customer_email, role_id, role_name, changes, subject_id, position)
		SELECT company_id, 'purchase_order.placed', placed_at, 0, 'The shop', 0, '', 0, '', '', id, id FROM purchase_orders WHERE reference LIKE 'old %'`)
}

// AddCreditEntries adds 100,000 charges of one cent to the ledger of company 1, over the past year.
// Those of the last 50 days are not paid yet.
func AddCreditEntries(location string) error {
	const same = "company_id, currency, operation_currency, rate, credit_limit, due_on, order_id, customer_id, actor, comment, request_digest"
	statements := []string{manyRows + `
		INSERT INTO credit_entries (type, amount, balance, reference, idempotency_key, needs_mail, created_at, ` + same + `)
		SELECT 3, CASE WHEN i = 80000 THEN 7999900 ELSE -100 END, balance - 100 * CASE WHEN i < 80000 THEN i ELSE i - 80000 END,
			'old ' || i, '', FALSE, created_at - (100000 - i) * 216, ` + same + `
		FROM n, credit_entries WHERE id = (SELECT MAX(id) FROM credit_entries WHERE company_id = 1) ORDER BY i`,
		"UPDATE credit_entries SET type = 4 WHERE reference = 'old 80000'",
		"UPDATE credits SET balance = balance - 2000000 WHERE company_id = 1",
	}
	for daysAgo := 1; daysAgo <= 250; daysAgo++ {
		const charge = "INSERT INTO credit_charges (company_id, charged_on, due_on, amount) VALUES (1, %d, 0, 40000)"
		statements = append(statements, fmt.Sprintf(charge, core.DayOf(time.Now().AddDate(0, 0, -daysAgo))))
	}
	return Populate(location, statements...)
}
