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

-- made_by is the company as whose member the account was made, or 0. For a stored account that is its first
-- company, if that company's history has a row from the moment at which the account was made,
-- and shows no accepted invitation: someone who had no role gave themselves one.
ALTER TABLE customers ADD COLUMN made_by INTEGER NOT NULL DEFAULT 0;
CREATE TABLE moments AS SELECT DISTINCT company_id, created_at FROM role_changes WHERE actor <> member;
CREATE INDEX moments_company ON moments (company_id, created_at);
UPDATE customers SET made_by = m.company_id
FROM (SELECT MIN(id) AS id FROM memberships GROUP BY customer_id) AS oldest JOIN memberships m ON m.id = oldest.id
WHERE m.customer_id = customers.id AND EXISTS (
    SELECT 1 FROM moments WHERE company_id = m.company_id AND moments.created_at BETWEEN customers.created_at AND customers.created_at + 2
);
DROP TABLE moments;
UPDATE customers SET made_by = 0 WHERE email IN (
    SELECT member FROM (
        SELECT member, actor, action, LAG(action) OVER earlier AS last_action, LAG(actor) OVER earlier AS last_actor
        FROM role_changes WHERE member IN (SELECT member FROM role_changes WHERE actor = member)
        WINDOW earlier AS (PARTITION BY company_id, member ORDER BY id)
    ) AS assignments
    WHERE actor = member AND action = 'ASSIGNED' AND (last_action IS NULL OR (last_action = 'UNASSIGNED' AND last_actor <> member))
);

DROP INDEX customers_by_spelling;
DROP TABLE role_changes;

CREATE INDEX events_company ON events (company_id, id);
CREATE INDEX events_actor ON events (actor_id) WHERE actor_id > 0;
CREATE INDEX events_customer ON events (customer_id) WHERE customer_id > 0;
CREATE INDEX event_roles_company ON event_roles (company_id, event_id, position, role_id);

-- The mail queue. A row says what to send; its text and code are made when it is sent.
-- company_id is the company whose allowance it counts against, or 0. A lower priority goes first.
CREATE TABLE mails (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    company_id INTEGER NOT NULL,
    recipient TEXT NOT NULL,
    recipient_key TEXT NOT NULL,
    status TEXT NOT NULL,
    priority INTEGER NOT NULL,
    attempts INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    due_at INTEGER NOT NULL
);
CREATE INDEX mails_queued ON mails (priority, due_at, id) WHERE status = 'QUEUED';
CREATE INDEX mails_company ON mails (company_id, created_at, recipient_key);
CREATE INDEX mails_customer ON mails (customer_id);

-- An invitation now has an id, and is also the link of a new member, whose roles are on their membership.
-- hash is null until its mail is sent. inviter_id is a customer, or 0 for the integration that inviter_name names.
CREATE TABLE old_invitations AS
SELECT i.*, m.customer_id AS inviter FROM invitations i JOIN memberships m ON m.id = i.inviter_id;
DROP TABLE invitations;
CREATE TABLE invitations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    hash TEXT UNIQUE,
    mail_id INTEGER NOT NULL,
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    new_member BOOLEAN NOT NULL,
    role_id INTEGER REFERENCES roles ON DELETE CASCADE,
    inviter_id INTEGER NOT NULL,
    inviter_name TEXT NOT NULL,
    active BOOLEAN NOT NULL,
    job_title TEXT NOT NULL,
    telephone TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    UNIQUE (customer_id, company_id)
);
INSERT INTO invitations (hash, mail_id, customer_id, company_id, new_member, role_id, inviter_id, inviter_name,
    active, job_title, telephone, created_at, expires_at)
SELECT hash, 0, customer_id, company_id, FALSE, role_id, inviter, '', active, job_title, telephone, expires_at - 7 * 86400, expires_at
FROM old_invitations ORDER BY expires_at, customer_id;
DROP TABLE old_invitations;
CREATE INDEX invitations_company ON invitations (company_id, inviter_id);
CREATE INDEX invitations_role ON invitations (role_id);
CREATE INDEX invitations_mail ON invitations (mail_id);

-- A membership is confirmed once the customer has agreed to it. One that awaits activation has never been active.
ALTER TABLE memberships ADD COLUMN confirmed BOOLEAN NOT NULL DEFAULT TRUE;
ALTER TABLE memberships ADD COLUMN awaits_activation BOOLEAN NOT NULL DEFAULT FALSE;

-- A cutoff is when a customer last lost access to a company, in Unix milliseconds. A token from before it never
-- gets that access back. It outlives the membership, which holds a copy for the sake of speed.
CREATE TABLE cutoffs (
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    cutoff INTEGER NOT NULL,
    PRIMARY KEY (customer_id, company_id)
) WITHOUT ROWID;
CREATE INDEX cutoffs_company ON cutoffs (company_id);
ALTER TABLE memberships ADD COLUMN cutoff INTEGER NOT NULL DEFAULT 0;
UPDATE memberships SET cutoff = 1 WHERE NOT active;
INSERT INTO cutoffs SELECT customer_id, company_id, cutoff FROM memberships WHERE NOT active;

-- A renewal inherits these from the sign-in: the last cutoff before it, and for an external one the time at which it ends.
ALTER TABLE refresh_tokens ADD COLUMN cutoff INTEGER NOT NULL DEFAULT 0;
ALTER TABLE refresh_tokens ADD COLUMN deadline INTEGER NOT NULL DEFAULT 0;
-- A customer without a password can only have signed in externally.
UPDATE refresh_tokens SET deadline = expires_at WHERE customer_id IN (SELECT customer_id FROM credentials WHERE password_hash = '');
