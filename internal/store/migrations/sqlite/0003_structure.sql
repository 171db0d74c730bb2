-- +goose Up

CREATE TABLE teams (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    description TEXT NOT NULL
);
CREATE INDEX teams_company ON teams (company_id);

-- A company's structure. A node is a member or a team. The root is the administrator, and has the parent 0.
-- parent_id is no foreign key, so that rows can be copied in any order.
CREATE TABLE nodes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    parent_id INTEGER NOT NULL,
    customer_id INTEGER,
    team_id INTEGER UNIQUE REFERENCES teams ON DELETE CASCADE,
    CHECK ((customer_id IS NULL) <> (team_id IS NULL)),
    UNIQUE (company_id, customer_id),
    FOREIGN KEY (company_id, customer_id) REFERENCES memberships (company_id, customer_id) ON DELETE CASCADE
);
CREATE INDEX nodes_parent ON nodes (parent_id, company_id);

INSERT INTO nodes (company_id, parent_id, customer_id) SELECT id, 0, admin_id FROM companies ORDER BY id;
INSERT INTO nodes (company_id, parent_id, customer_id)
SELECT m.company_id, root.id, m.customer_id
FROM memberships m JOIN nodes root ON root.company_id = m.company_id
WHERE m.customer_id <> root.customer_id ORDER BY m.id;

-- target_id is the node below which an invited customer will be, or 0 for the root.
ALTER TABLE invitations ADD COLUMN target_id INTEGER NOT NULL DEFAULT 0;
CREATE INDEX invitations_target ON invitations (target_id) WHERE target_id > 0;

ALTER TABLE roles ADD COLUMN description TEXT NOT NULL DEFAULT '';
ALTER TABLE event_roles ADD COLUMN description TEXT NOT NULL DEFAULT '';

ALTER TABLE customers ADD COLUMN updated_at INTEGER NOT NULL DEFAULT 0;
UPDATE customers SET updated_at = created_at;

-- about_id is the company whose status a mail announces, or 0.
ALTER TABLE mails ADD COLUMN about_id INTEGER NOT NULL DEFAULT 0;
