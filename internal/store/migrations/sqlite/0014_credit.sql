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
