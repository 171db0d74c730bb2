-- +goose Up

-- Times are Unix seconds. A "_key" column holds the form in which its text is compared.
-- A "grants" column holds resource ids, separated by spaces. A "hash" is the SHA-256 of a secret.

-- Of two processes that run one migration at the same moment, the second fails here and rolls back.
CREATE UNIQUE INDEX rolebook_migrations_once ON rolebook_migrations (version_id);

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE resources (
    id TEXT PRIMARY KEY,
    parent_id TEXT NOT NULL,
    text TEXT NOT NULL,
    sort_order INTEGER NOT NULL,
    scope TEXT NOT NULL,
    number INTEGER NOT NULL UNIQUE
);

CREATE TABLE templates (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL UNIQUE,
    grants TEXT NOT NULL
);

CREATE TABLE customers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL UNIQUE,
    firstname TEXT NOT NULL,
    lastname TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    search_key TEXT NOT NULL
);

-- token_epoch is when all tokens were last revoked, in Unix milliseconds, or 0.
CREATE TABLE credentials (
    customer_id INTEGER PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
    token_epoch INTEGER NOT NULL,
    password_hash TEXT NOT NULL,
    failures INTEGER NOT NULL,
    locked_until INTEGER NOT NULL,
    external_source TEXT,
    external_id TEXT,
    UNIQUE (external_source, external_id)
);

CREATE TABLE companies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    revision INTEGER NOT NULL,
    status INTEGER NOT NULL,
    admin_id INTEGER NOT NULL REFERENCES customers,
    uuid TEXT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    legal_name TEXT NOT NULL,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    extra TEXT NOT NULL
);
CREATE INDEX companies_admin ON companies (admin_id);

CREATE TABLE memberships (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    customer_id INTEGER NOT NULL REFERENCES customers,
    active BOOLEAN NOT NULL,
    job_title TEXT NOT NULL,
    telephone TEXT NOT NULL,
    uuid TEXT NOT NULL,
    UNIQUE (company_id, customer_id)
);
CREATE INDEX memberships_customer ON memberships (customer_id);

CREATE TABLE roles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    uuid TEXT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    version INTEGER NOT NULL,
    users_count INTEGER NOT NULL CHECK (users_count >= 0),
    is_default BOOLEAN NOT NULL,
    predefined BOOLEAN NOT NULL,
    template_id INTEGER REFERENCES templates ON DELETE SET NULL,
    edited BOOLEAN NOT NULL,
    grants TEXT NOT NULL,
    UNIQUE (company_id, name_key)
);
CREATE UNIQUE INDEX roles_one_default ON roles (company_id) WHERE is_default;

-- What a restore needs beyond history.
CREATE TABLE deleted_roles (
    id INTEGER PRIMARY KEY,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    uuid TEXT NOT NULL,
    version INTEGER NOT NULL,
    predefined BOOLEAN NOT NULL,
    template_id INTEGER REFERENCES templates ON DELETE SET NULL
);
CREATE INDEX deleted_roles_company ON deleted_roles (company_id);

CREATE TABLE member_roles (
    membership_id INTEGER NOT NULL REFERENCES memberships ON DELETE CASCADE,
    role_id INTEGER NOT NULL REFERENCES roles,
    PRIMARY KEY (membership_id, role_id)
) WITHOUT ROWID;
CREATE INDEX member_roles_role ON member_roles (role_id);

-- History outlives roles and customers, so it refers to neither.
CREATE TABLE role_changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    role_id INTEGER NOT NULL,
    version INTEGER NOT NULL,
    action TEXT NOT NULL,
    name TEXT NOT NULL,
    actor TEXT NOT NULL,
    member TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    grants TEXT NOT NULL,
    granted TEXT NOT NULL,
    revoked TEXT NOT NULL
);
CREATE INDEX role_changes_company ON role_changes (company_id, id, role_id);

CREATE TABLE invitations (
    hash TEXT PRIMARY KEY,
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    company_id INTEGER NOT NULL REFERENCES companies ON DELETE CASCADE,
    role_id INTEGER NOT NULL REFERENCES roles ON DELETE CASCADE,
    inviter_id INTEGER NOT NULL REFERENCES memberships ON DELETE CASCADE,
    active BOOLEAN NOT NULL,
    job_title TEXT NOT NULL,
    telephone TEXT NOT NULL,
    expires_at INTEGER NOT NULL,
    UNIQUE (customer_id, company_id)
);
CREATE INDEX invitations_company ON invitations (company_id);
CREATE INDEX invitations_role ON invitations (role_id);
CREATE INDEX invitations_inviter ON invitations (inviter_id);

CREATE TABLE reset_codes (
    customer_id INTEGER PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
    hash TEXT NOT NULL,
    expires_at INTEGER NOT NULL
);

-- membership_id is the one that the next pair is bound to, or 0. token_id is the jti of the token issued with this one.
CREATE TABLE refresh_tokens (
    hash TEXT PRIMARY KEY,
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    membership_id INTEGER NOT NULL,
    token_id TEXT NOT NULL,
    expires_at INTEGER NOT NULL
);
CREATE INDEX refresh_tokens_customer ON refresh_tokens (customer_id);

CREATE TABLE revoked_tokens (
    id TEXT PRIMARY KEY,
    expires_at INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE integrations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    company_id INTEGER REFERENCES companies ON DELETE CASCADE,
    created_at INTEGER NOT NULL
);
