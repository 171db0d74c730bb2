-- +goose Up

-- An amount counts ten-thousandths of its currency's unit. A month is written as 202612.

ALTER TABLE companies ADD COLUMN purchase_orders_off BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE companies SET purchase_orders_off = TRUE
WHERE extra LIKE '%"is_purchase_order_enabled":false%' OR extra LIKE '%"is_purchase_order_enabled":0%';

-- A rule is read only with its company's snapshot, so it is stored whole, as JSON.
CREATE TABLE approval_rules (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    name_key TEXT NOT NULL,
    definition TEXT NOT NULL,
    UNIQUE (company_id, name_key)
);

-- An order outlives its buyer, so buyer_id is no foreign key.
CREATE TABLE purchase_orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    buyer_id INTEGER NOT NULL,
    reference TEXT NOT NULL,
    digest TEXT NOT NULL,
    status TEXT NOT NULL,
    currency TEXT NOT NULL,
    total INTEGER NOT NULL,
    content TEXT NOT NULL,
    address TEXT NOT NULL,
    refill TEXT NOT NULL,
    pays_online BOOLEAN NOT NULL,
    rules TEXT NOT NULL,
    budget_month INTEGER NOT NULL,
    notices INTEGER NOT NULL,
    orders_before TEXT NOT NULL DEFAULT '',
    order_id TEXT NOT NULL,
    order_number TEXT NOT NULL,
    order_status TEXT NOT NULL,
    order_total INTEGER NOT NULL,
    placed_at INTEGER NOT NULL,
    placed_month INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
);
CREATE INDEX purchase_orders_company ON purchase_orders (company_id, id);
CREATE INDEX purchase_orders_buyer ON purchase_orders (buyer_id, company_id, reference);
CREATE INDEX purchase_orders_status ON purchase_orders (company_id, status, id, buyer_id);
CREATE INDEX purchase_orders_open ON purchase_orders (updated_at) WHERE status IN ('APPROVAL_REQUIRED', 'APPROVED', 'ORDER_FAILED');

-- approver is a role, 0 for the administrator, or -1 for the buyer's manager.
CREATE TABLE approvals (
    order_id INTEGER NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    approver INTEGER NOT NULL,
    label TEXT NOT NULL,
    status TEXT NOT NULL,
    answered_by INTEGER NOT NULL,
    answered_at INTEGER NOT NULL,
    PRIMARY KEY (order_id, approver)
) WITHOUT ROWID;

CREATE TABLE order_comments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    order_id INTEGER NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    author_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    text TEXT NOT NULL,
    is_reason BOOLEAN NOT NULL,
    created_at INTEGER NOT NULL
);
CREATE INDEX order_comments_order ON order_comments (order_id);
CREATE INDEX order_comments_author ON order_comments (author_id);

-- What counts against a buyer's budgets, summed, so that judging an order costs no more after many.
CREATE TABLE budget_totals (
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    buyer_id INTEGER NOT NULL,
    month INTEGER NOT NULL,
    currency TEXT NOT NULL,
    amount INTEGER NOT NULL,
    PRIMARY KEY (company_id, buyer_id, month, currency)
) WITHOUT ROWID;

CREATE INDEX events_subject ON events (subject_id) WHERE subject_id > 0;

CREATE INDEX purchase_orders_placed ON purchase_orders (company_id, placed_at, id) WHERE placed_at > 0;
CREATE INDEX purchase_orders_at_shop ON purchase_orders (order_id) WHERE order_id <> '';
CREATE INDEX purchase_orders_in_progress ON purchase_orders (buyer_id) WHERE status = 'ORDER_IN_PROGRESS';

-- Whoever holds a buyer's turn may change their cart at the shop. order_id is set while it is being ordered.
CREATE TABLE turns (
    customer_id INTEGER PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
    holder TEXT NOT NULL,
    order_id INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
);
