-- +goose Up

ALTER TABLE credentials ADD COLUMN chosen_membership INTEGER NOT NULL DEFAULT 0;

-- One unit of base is worth rate units of currency.
CREATE TABLE currency_rates (
    base TEXT NOT NULL,
    currency TEXT NOT NULL,
    rate REAL NOT NULL,
    quoted_at INTEGER NOT NULL,
    PRIMARY KEY (base, currency)
);

-- Whoever holds the lease on a buyer or a cart may change that cart at the shop. order_id is set while the cart is being ordered.
CREATE TABLE leases (
    subject TEXT PRIMARY KEY,
    holder TEXT NOT NULL,
    order_id INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
);
INSERT INTO leases SELECT 'buyer:' || customer_id, holder, order_id, expires_at FROM turns;
DROP TABLE turns;

ALTER TABLE purchase_orders RENAME COLUMN digest TO lines_digest;
ALTER TABLE purchase_orders RENAME COLUMN refill TO cart_copy;
ALTER TABLE purchase_orders DROP COLUMN orders_before;
ALTER TABLE purchase_orders ADD COLUMN billing_address TEXT NOT NULL DEFAULT 'null';
ALTER TABLE purchase_orders ADD COLUMN from_shop BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE purchase_orders ADD COLUMN cart_id TEXT NOT NULL DEFAULT '';
ALTER TABLE purchase_orders ADD COLUMN judged_budgets TEXT NOT NULL DEFAULT '[]';
ALTER TABLE purchase_orders ADD COLUMN needs_trace BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE purchase_orders ADD COLUMN order_currency TEXT NOT NULL DEFAULT '';

-- Only a shop's cart had no digest. Its reference was cart-LINES-ADDRESS-CURRENCY, and is now cart-LINES.
UPDATE purchase_orders SET from_shop = TRUE, lines_digest = substr(reference, 6, 32), reference = substr(reference, 1, 37) WHERE lines_digest = '';
UPDATE purchase_orders SET lines_digest = '' WHERE NOT from_shop;
UPDATE purchase_orders SET needs_trace = TRUE WHERE status = 'ORDER_IN_PROGRESS';
UPDATE purchase_orders SET order_currency = currency WHERE placed_at > 0;
-- A status with a capital letter is the shop's label. The shop's code replaces it when the order next changes.
UPDATE purchase_orders SET order_status = 'placed' WHERE order_status <> lower(order_status);

-- An approved order has been judged against the budgets that its company has.
UPDATE purchase_orders SET judged_budgets = (SELECT json_group_array(id) FROM approval_rules WHERE company_id = purchase_orders.company_id)
WHERE status IN ('APPROVED', 'ORDER_FAILED', 'ORDER_IN_PROGRESS');

-- What an approval now covers was in the content, or in the shop's copy of the cart.
UPDATE purchase_orders SET content = json_set(content, '$.on_account', json('true'))
WHERE lower(content ->> '$.payment_method') IN ('purchaseorder', 'companycredit');
UPDATE purchase_orders SET cart_id = cart_copy ->> '$.ID' WHERE cart_copy <> '';
UPDATE purchase_orders SET content = json_set(content, '$.pickup_location', '(unnamed)')
WHERE NULLIF(cart_copy, '') ->> '$.shipping_addresses[0].selected_shipping_method.carrier_code' = 'instore';
UPDATE purchase_orders SET billing_address = json_object(
    'firstname', cart_copy -> '$.billing_address.Firstname',
    'lastname', cart_copy -> '$.billing_address.Lastname',
    'company', cart_copy -> '$.billing_address.Company',
    'street', cart_copy -> '$.billing_address.Street',
    'city', cart_copy -> '$.billing_address.City',
    'region', cart_copy -> '$.billing_address.Region.Code',
    'postcode', cart_copy -> '$.billing_address.Postcode',
    'country', cart_copy -> '$.billing_address.Country.Code',
    'telephone', cart_copy -> '$.billing_address.Telephone')
WHERE NULLIF(cart_copy, '') ->> '$.billing_address' IS NOT NULL;

DROP INDEX purchase_orders_buyer;
DROP INDEX purchase_orders_in_progress;
CREATE INDEX purchase_orders_buyer ON purchase_orders (buyer_id, company_id, reference, status, id);
CREATE INDEX purchase_orders_needing_trace ON purchase_orders (buyer_id) WHERE needs_trace;
