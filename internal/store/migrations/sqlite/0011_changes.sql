-- +goose Up
-- +goose StatementBegin

-- The change log, which store/changes.go explains.
ALTER TABLE companies DROP COLUMN trail;

CREATE TABLE changes (
    position INTEGER PRIMARY KEY,
    subject TEXT NOT NULL,
    role_id INTEGER NOT NULL DEFAULT 0,
    old_revision INTEGER NOT NULL DEFAULT 0,
    new_revision INTEGER NOT NULL DEFAULT 0
);

-- SQLite has no procedures. Inserting into this view is the call of one.
CREATE VIEW renew_revision (company_id, role_id) AS SELECT 0, 0;
CREATE TRIGGER renew_revision INSTEAD OF INSERT ON renew_revision BEGIN
    INSERT INTO changes (subject, role_id, old_revision, new_revision)
        SELECT 'company:' || id, NEW.role_id, revision, random() FROM companies WHERE id = NEW.company_id;
    UPDATE companies SET revision = (SELECT new_revision FROM changes WHERE position = last_insert_rowid()) WHERE id = NEW.company_id;
END;

CREATE TRIGGER companies_update AFTER UPDATE OF uuid, name, legal_name, email, status, admin_id, purchase_orders_off ON companies
    BEGIN INSERT INTO renew_revision VALUES (NEW.id, 0); END;
CREATE TRIGGER roles_insert AFTER INSERT ON roles BEGIN INSERT INTO renew_revision VALUES (NEW.company_id, NEW.id); END;
CREATE TRIGGER roles_update AFTER UPDATE ON roles BEGIN INSERT INTO renew_revision VALUES (NEW.company_id, NEW.id); END;
CREATE TRIGGER roles_delete AFTER DELETE ON roles BEGIN INSERT INTO renew_revision VALUES (OLD.company_id, OLD.id); END;
CREATE TRIGGER approval_rules_insert AFTER INSERT ON approval_rules BEGIN INSERT INTO renew_revision VALUES (NEW.company_id, 0); END;
CREATE TRIGGER approval_rules_update AFTER UPDATE ON approval_rules BEGIN INSERT INTO renew_revision VALUES (NEW.company_id, 0); END;
CREATE TRIGGER approval_rules_delete AFTER DELETE ON approval_rules BEGIN INSERT INTO renew_revision VALUES (OLD.company_id, 0); END;

-- These two are for the sqlite3 shell, in which a delete does not cascade.
CREATE TRIGGER companies_delete AFTER DELETE ON companies BEGIN INSERT INTO changes (subject) VALUES ('company:' || OLD.id); END;
CREATE TRIGGER customers_delete AFTER DELETE ON customers BEGIN INSERT INTO changes (subject) VALUES ('customer:' || OLD.id); END;

CREATE TRIGGER customers_update AFTER UPDATE ON customers BEGIN INSERT INTO changes (subject) VALUES ('customer:' || OLD.id); END;
CREATE TRIGGER credentials_update AFTER UPDATE ON credentials BEGIN INSERT INTO changes (subject) VALUES ('customer:' || OLD.customer_id); END;
CREATE TRIGGER credentials_delete AFTER DELETE ON credentials BEGIN INSERT INTO changes (subject) VALUES ('customer:' || OLD.customer_id); END;
CREATE TRIGGER memberships_insert AFTER INSERT ON memberships BEGIN INSERT INTO changes (subject) VALUES ('customer:' || NEW.customer_id); END;
CREATE TRIGGER memberships_update AFTER UPDATE ON memberships
    BEGIN INSERT INTO changes (subject) SELECT 'customer:' || OLD.customer_id UNION SELECT 'customer:' || NEW.customer_id; END;
CREATE TRIGGER memberships_delete AFTER DELETE ON memberships BEGIN INSERT INTO changes (subject) VALUES ('customer:' || OLD.customer_id); END;
CREATE TRIGGER member_roles_insert AFTER INSERT ON member_roles
    BEGIN INSERT INTO changes (subject) SELECT 'customer:' || customer_id FROM memberships WHERE id = NEW.membership_id; END;
CREATE TRIGGER member_roles_update AFTER UPDATE ON member_roles
    BEGIN INSERT INTO changes (subject) SELECT 'customer:' || customer_id FROM memberships WHERE id IN (OLD.membership_id, NEW.membership_id); END;
CREATE TRIGGER member_roles_delete AFTER DELETE ON member_roles
    BEGIN INSERT INTO changes (subject) SELECT 'customer:' || customer_id FROM memberships WHERE id = OLD.membership_id; END;

CREATE TRIGGER revoked_tokens_insert AFTER INSERT ON revoked_tokens BEGIN INSERT INTO changes (subject) VALUES ('token:' || NEW.id); END;
CREATE TRIGGER integrations_update AFTER UPDATE ON integrations BEGIN INSERT INTO changes (subject) VALUES ('integration:' || OLD.id); END;
CREATE TRIGGER integrations_delete AFTER DELETE ON integrations BEGIN INSERT INTO changes (subject) VALUES ('integration:' || OLD.id); END;
CREATE TRIGGER settings_insert AFTER INSERT ON settings WHEN NEW.name = 'tree_revision' BEGIN INSERT INTO changes (subject) VALUES ('all'); END;
CREATE TRIGGER settings_update AFTER UPDATE ON settings WHEN NEW.name = 'tree_revision' BEGIN INSERT INTO changes (subject) VALUES ('all'); END;

-- +goose StatementEnd
