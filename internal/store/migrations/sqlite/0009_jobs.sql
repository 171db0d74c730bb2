-- +goose Up

-- The one queue. It takes over mail, whose ids stay because invitations name them, and webhooks' deliveries.
CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    lane INTEGER NOT NULL,
    company_id INTEGER NOT NULL,
    customer_id INTEGER REFERENCES customers ON DELETE CASCADE,
    reference TEXT NOT NULL,
    payload TEXT NOT NULL,
    status TEXT NOT NULL,
    priority INTEGER NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT NOT NULL,
    lease INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    due_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
);

INSERT INTO jobs
SELECT id, 'mail', 0, company_id, customer_id, recipient_key, json_object('kind', kind, 'to', recipient, 'about', about_id, 'locale', locale),
    CASE WHEN status IN ('QUEUED', 'FAILED') THEN status ELSE 'DONE' END, priority, attempts, '', 0, created_at, due_at, created_at + 86400
FROM mails;
INSERT INTO jobs (kind, lane, company_id, reference, payload, status, priority, attempts, last_error, lease, created_at, due_at, expires_at)
SELECT 'webhook', webhook_id, 0, 'evt_' || event_id || '_' || created_at, body, status, 0, attempts, last_error, 0, created_at, due_at, expires_at
FROM deliveries ORDER BY id;
DROP TABLE mails;
DROP TABLE deliveries;

CREATE INDEX jobs_due ON jobs (status, kind, lane, priority, due_at, id);
CREATE INDEX jobs_company ON jobs (company_id, created_at, reference) WHERE company_id > 0;
CREATE INDEX jobs_customer ON jobs (customer_id) WHERE customer_id IS NOT NULL;

-- A webhook is off once its receiver has answered 410, and paused for as long as that has asked.
-- A former secret signs too until its time, so that the receiver can change over.
ALTER TABLE webhooks ADD COLUMN turned_off BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE webhooks ADD COLUMN paused_until BIGINT NOT NULL DEFAULT 0;
ALTER TABLE webhooks ADD COLUMN former_secret TEXT NOT NULL DEFAULT '';
ALTER TABLE webhooks ADD COLUMN former_secret_until BIGINT NOT NULL DEFAULT 0;
