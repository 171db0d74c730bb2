-- +goose Up

-- Members and links from before count as approved and as proved.
ALTER TABLE memberships ADD COLUMN unapproved BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE credentials ADD COLUMN link_unproved BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE credentials ADD COLUMN locale TEXT NOT NULL DEFAULT '';
ALTER TABLE invitations ADD COLUMN new_email TEXT NOT NULL DEFAULT '';
ALTER TABLE invitations ADD COLUMN unapproved BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE purchase_orders ADD COLUMN asked TEXT NOT NULL DEFAULT '';
CREATE INDEX purchase_orders_number ON purchase_orders (order_number, company_id);

-- Wrong passwords are counted for each client. client is a hash of its address.
ALTER TABLE credentials DROP COLUMN failures;
ALTER TABLE credentials DROP COLUMN locked_until;
CREATE TABLE sign_in_failures (
    customer_id BIGINT NOT NULL REFERENCES customers ON DELETE CASCADE,
    client TEXT NOT NULL,
    failures INTEGER NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (customer_id, client)
);

-- An approval that left the status as it was is one person's answer.
UPDATE events SET type = 'purchase_order.answered' WHERE subject_id > 0 AND type = 'purchase_order.approved' AND changes = '';
