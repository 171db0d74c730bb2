-- +goose Up

-- A "search_key" is a text without case and accents. The step in rekey.go corrects those beyond ASCII, and every email_key.
ALTER TABLE customers ADD COLUMN firstname_key TEXT NOT NULL DEFAULT '';
ALTER TABLE customers ADD COLUMN lastname_key TEXT NOT NULL DEFAULT '';
ALTER TABLE companies ADD COLUMN search_key TEXT NOT NULL DEFAULT '';
ALTER TABLE roles ADD COLUMN search_key TEXT NOT NULL DEFAULT '';
ALTER TABLE teams ADD COLUMN search_key TEXT NOT NULL DEFAULT '';
UPDATE customers SET firstname_key = LOWER(firstname), lastname_key = LOWER(lastname);
UPDATE companies SET search_key = name_key;
UPDATE roles SET search_key = name_key;
UPDATE teams SET search_key = name_key;

-- The external tokens that were in use while they were new. A sign-out cannot tell them from later ones by their iat.
CREATE TABLE recent_tokens (
    id TEXT PRIMARY KEY,
    customer_id INTEGER NOT NULL REFERENCES customers ON DELETE CASCADE,
    expires_at INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX recent_tokens_customer ON recent_tokens (customer_id);
