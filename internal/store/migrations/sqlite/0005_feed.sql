-- +goose Up

-- An event gets its position in the feed after its commit. Until then it is 0.
ALTER TABLE events ADD COLUMN position INTEGER NOT NULL DEFAULT 0;
CREATE INDEX events_waiting ON events (id) WHERE position = 0;
CREATE INDEX events_feed ON events (position) WHERE position > 0;
CREATE INDEX events_company_feed ON events (company_id, position) WHERE position > 0;

-- A webhook outlives its company, so that it can deliver the company's deletion.
CREATE TABLE webhooks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    url TEXT NOT NULL,
    secret TEXT NOT NULL,
    events TEXT NOT NULL,
    company_id INTEGER NOT NULL,
    created_at INTEGER NOT NULL
);

-- No foreign keys: removing a webhook must not fail a change that is queuing for it, and an event may go first.
CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    webhook_id INTEGER NOT NULL,
    event_id INTEGER NOT NULL,
    body TEXT NOT NULL,
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    due_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
);
CREATE INDEX deliveries_due ON deliveries (webhook_id, status, due_at, id);
CREATE INDEX deliveries_event ON deliveries (event_id);
