-- +goose Up

-- A snapshot now reads a company's terms from extra, and whether it has a credit limit.
ALTER TABLE companies ADD COLUMN has_credit_limit BOOLEAN NOT NULL DEFAULT FALSE;
CREATE TRIGGER companies_terms AFTER UPDATE OF extra, has_credit_limit ON companies
    BEGIN INSERT INTO renew_revision VALUES (NEW.id, 0); END;

-- balance is the sum of the company's entries. Debt is negative.
CREATE TABLE credits (
    company_id INTEGER PRIMARY KEY REFERENCES companies ON DELETE CASCADE,
    currency TEXT NOT NULL,
    credit_limit INTEGER NOT NULL,
    balance INTEGER NOT NULL,
    exceed_limit BOOLEAN NOT NULL,
    payment_term_days INTEGER,
    hold_when_overdue BOOLEAN NOT NULL,
    told_overdue BOOLEAN NOT NULL
);

CREATE TABLE credit_entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    type INTEGER NOT NULL,
    amount INTEGER NOT NULL,
    currency TEXT NOT NULL,
    operation_currency TEXT NOT NULL,
    rate REAL NOT NULL,
    balance INTEGER NOT NULL,
    credit_limit INTEGER NOT NULL,
    due_on INTEGER NOT NULL,
    order_id INTEGER NOT NULL,
    customer_id INTEGER NOT NULL,
    actor TEXT NOT NULL,
    reference TEXT NOT NULL,
    comment TEXT NOT NULL,
    idempotency_key TEXT NOT NULL,
    request_digest TEXT NOT NULL,
    needs_mail BOOLEAN NOT NULL,
    created_at INTEGER NOT NULL
);
CREATE INDEX credit_entries_company ON credit_entries (company_id, id);
CREATE UNIQUE INDEX credit_entries_key ON credit_entries (idempotency_key, company_id) WHERE idempotency_key <> '';
CREATE INDEX credit_entries_needing_mail ON credit_entries (company_id) WHERE needs_mail;

-- What was charged on one day with one due date, less what was given back. Days are written as 20261231.
CREATE TABLE credit_charges (
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    charged_on INTEGER NOT NULL,
    due_on INTEGER NOT NULL,
    amount INTEGER NOT NULL,
    PRIMARY KEY (company_id, charged_on, due_on)
);

ALTER TABLE purchase_orders ADD COLUMN charged INTEGER NOT NULL DEFAULT 0;
ALTER TABLE purchase_orders ADD COLUMN charge_rate REAL NOT NULL DEFAULT 0;
ALTER TABLE purchase_orders ADD COLUMN charged_on INTEGER NOT NULL DEFAULT 0;
ALTER TABLE purchase_orders ADD COLUMN due_on INTEGER NOT NULL DEFAULT 0;

CREATE TABLE company_addresses (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    type INTEGER NOT NULL,
    is_default BOOLEAN NOT NULL,
    place_key TEXT NOT NULL,
    details TEXT NOT NULL
);
CREATE INDEX company_addresses_place ON company_addresses (company_id, place_key);


ALTER TABLE companies ADD COLUMN time_zone TEXT NOT NULL DEFAULT 'UTC';
ALTER TABLE companies ADD COLUMN fiscal_year_start INTEGER NOT NULL DEFAULT 1;
CREATE TRIGGER companies_calendar AFTER UPDATE OF time_zone, fiscal_year_start ON companies
    BEGIN INSERT INTO renew_revision VALUES (NEW.id, 0); END;

-- An order was approved by its last answer, or else when it was submitted.
ALTER TABLE purchase_orders ADD COLUMN approved_at INTEGER NOT NULL DEFAULT 0;
UPDATE purchase_orders SET approved_at = COALESCE(
    (SELECT MAX(answered_at) FROM approvals WHERE approvals.order_id = purchase_orders.id AND answered_at > 0), created_at);

ALTER TABLE approvals ADD COLUMN waits_for_turn BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE approvals ADD COLUMN answered_for INTEGER NOT NULL DEFAULT 0;
ALTER TABLE approvals ADD COLUMN by_settling BOOLEAN NOT NULL DEFAULT FALSE;

-- Whoever was asked to answer an order can still open it after a colleague has answered.
CREATE TABLE asked_members (
    order_id INTEGER NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    customer_id INTEGER NOT NULL,
    PRIMARY KEY (order_id, customer_id)
);

-- Days are written as 20261231.
CREATE TABLE delegations (
    membership_id INTEGER PRIMARY KEY REFERENCES memberships ON DELETE CASCADE,
    delegate_membership_id INTEGER NOT NULL REFERENCES memberships ON DELETE CASCADE,
    starts_on INTEGER NOT NULL,
    ends_on INTEGER NOT NULL,
    named_blindly BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX delegations_delegate ON delegations (delegate_membership_id);

-- The teams that an order's buyer was in when the order was approved, and what counts against each team's budgets.
CREATE TABLE order_teams (
    order_id INTEGER NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    team_id INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    PRIMARY KEY (order_id, team_id)
);
CREATE INDEX order_teams_team ON order_teams (team_id);
CREATE TABLE team_totals (
    team_id INTEGER NOT NULL REFERENCES teams ON DELETE CASCADE,
    month INTEGER NOT NULL,
    currency TEXT NOT NULL,
    amount INTEGER NOT NULL,
    PRIMARY KEY (team_id, month, currency)
);

-- Earlier orders go to the teams that their buyers are in now.
INSERT INTO order_teams (order_id, team_id)
WITH RECURSIVE up (company_id, buyer_id, parent_id, team_id) AS (
    SELECT company_id, customer_id, parent_id, team_id FROM nodes WHERE customer_id IN (SELECT buyer_id FROM purchase_orders)
    UNION ALL SELECT up.company_id, up.buyer_id, n.parent_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id
)
SELECT o.id, up.team_id FROM up JOIN purchase_orders o ON o.buyer_id = up.buyer_id AND o.company_id = up.company_id
WHERE up.team_id IS NOT NULL AND o.status <> 'APPROVAL_REQUIRED';

INSERT INTO team_totals (team_id, month, currency, amount)
SELECT team_id, budget_month, CASE WHEN status = 'ORDER_PLACED' THEN order_currency ELSE currency END,
    SUM(CASE WHEN status = 'ORDER_PLACED' THEN order_total ELSE total END)
FROM order_teams JOIN purchase_orders ON id = order_teams.order_id
WHERE status IN ('APPROVED', 'ORDER_IN_PROGRESS', 'ORDER_FAILED', 'ORDER_PLACED') GROUP BY 1, 2, 3;

-- A search for orders, and one buyer's spending, must not slow down as other orders are added.
CREATE INDEX purchase_orders_reference ON purchase_orders (reference);
CREATE INDEX purchase_orders_created ON purchase_orders (created_at);
CREATE INDEX purchase_orders_buyer_placed ON purchase_orders (buyer_id, company_id, placed_at, id) WHERE placed_at > 0;
CREATE INDEX purchase_orders_updated ON purchase_orders (updated_at);

-- These find the few orders and events that a plain buyer may see in a large company.
CREATE INDEX approvals_answerer ON approvals (answered_by) WHERE answered_by > 0;
CREATE INDEX asked_members_customer ON asked_members (customer_id);
CREATE INDEX events_rare ON events (company_id) WHERE type LIKE 'company.%' OR type LIKE 'address.%' OR type LIKE 'approval_rule.%';
