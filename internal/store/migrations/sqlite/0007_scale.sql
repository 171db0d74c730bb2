-- +goose Up

ALTER TABLE companies ADD COLUMN trail TEXT NOT NULL DEFAULT '';

DROP INDEX memberships_customer;
CREATE INDEX memberships_customer ON memberships (customer_id, id);
CREATE INDEX event_roles_version ON event_roles (role_id, version) WHERE action NOT IN ('ASSIGNED', 'UNASSIGNED');
