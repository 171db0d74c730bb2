-- +goose Up

-- external_email is the address of the linked account at the shop. A token from before min_cutoff is revoked.
ALTER TABLE credentials ADD COLUMN external_email TEXT NOT NULL DEFAULT '';
ALTER TABLE credentials ADD COLUMN min_cutoff BIGINT NOT NULL DEFAULT 0;
CREATE INDEX credentials_external ON credentials (external_id) WHERE external_id IS NOT NULL;

-- An account's last sign-out at the shop. The nonce tells it from the one before.
CREATE TABLE sign_outs (
    account TEXT PRIMARY KEY,
    nonce TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- subject_id is set for a subject that no other column names, such as a team.
ALTER TABLE events ADD COLUMN subject_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE events ADD COLUMN node_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE events ADD COLUMN parent_id BIGINT NOT NULL DEFAULT 0;

-- applied marks the membership of a customer who has applied for the company themselves.
ALTER TABLE memberships ADD COLUMN applied BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE memberships SET applied = TRUE, awaits_activation = FALSE WHERE active AND awaits_activation;

-- An application is a registered company that was never approved. Where its events no longer show that, it counts as a company.
ALTER TABLE companies ADD COLUMN is_application BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE companies SET is_application = TRUE WHERE status IN (0, 2)
    AND NOT EXISTS (SELECT 1 FROM memberships WHERE company_id = companies.id AND (confirmed OR customer_id <> companies.admin_id))
    AND EXISTS (SELECT 1 FROM events WHERE company_id = companies.id AND type = 'company.created')
    AND NOT EXISTS (SELECT 1 FROM events WHERE company_id = companies.id AND type = 'company.status_changed'
        AND changes LIKE '%approved%');
