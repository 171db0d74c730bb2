-- +goose Up

-- The event log. An event outlives what it is about, so it refers to nothing. An id of 0 means none.
-- actor_id is the customer who acted, or -1 for a customer who can no longer be told.
-- customer_email and role_name are as they were then. changes is a JSON array, or empty.
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL,
    type TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    actor_id INTEGER NOT NULL,
    actor TEXT NOT NULL,
    customer_id INTEGER NOT NULL,
    customer_email TEXT NOT NULL,
    role_id INTEGER NOT NULL,
    role_name TEXT NOT NULL,
    changes TEXT NOT NULL
);

-- What an event did to each role. These rows are the history of roles.
CREATE TABLE event_roles (
    event_id INTEGER NOT NULL REFERENCES events ON DELETE CASCADE,
    position INTEGER NOT NULL,
    company_id INTEGER NOT NULL,
    role_id INTEGER NOT NULL,
    version INTEGER NOT NULL,
    action TEXT NOT NULL,
    name TEXT NOT NULL,
    grants TEXT NOT NULL,
    granted TEXT NOT NULL,
    revoked TEXT NOT NULL,
    PRIMARY KEY (event_id, position)
);

-- Each row of history becomes an event. History named people by email, which an account made later does not inherit.
CREATE INDEX customers_by_spelling ON customers (email);
INSERT INTO events (id, company_id, type, created_at, actor_id, actor, customer_id, customer_email, role_id, role_name, changes)
SELECT h.id, h.company_id,
    CASE WHEN h.member = '' THEN 'role.' || LOWER(h.action) ELSE 'member.roles_changed' END,
    h.created_at,
    COALESCE(a.id, CASE WHEN h.actor LIKE '%_@_%._%' AND h.actor NOT IN (SELECT name FROM integrations) THEN -1 ELSE 0 END),
    h.actor, COALESCE(m.id, 0), h.member,
    CASE WHEN h.member = '' THEN h.role_id ELSE 0 END,
    CASE WHEN h.member = '' THEN h.name ELSE '' END,
    ''
FROM role_changes h
LEFT JOIN customers a ON a.email = h.actor AND a.created_at <= h.created_at
LEFT JOIN customers m ON m.email = h.member AND m.created_at <= h.created_at
ORDER BY h.id;
INSERT INTO event_roles (event_id, position, company_id, role_id, version, action, name, grants, granted, revoked)
SELECT id, 0, company_id, role_id, version, action, name, grants, granted, revoked FROM role_changes ORDER BY id;
DROP INDEX customers_by_spelling;
DROP TABLE role_changes;

CREATE INDEX events_company ON events (company_id, id);
CREATE INDEX events_actor ON events (actor_id) WHERE actor_id > 0;
CREATE INDEX events_customer ON events (customer_id) WHERE customer_id > 0;
CREATE INDEX event_roles_company ON event_roles (company_id, event_id, position, role_id);
