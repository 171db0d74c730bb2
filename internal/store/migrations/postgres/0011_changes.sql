-- +goose Up
-- +goose StatementBegin

-- The change log, which store/changes.go explains.
ALTER TABLE companies DROP COLUMN trail;

CREATE TABLE changes (
    position BIGINT NOT NULL DEFAULT pg_current_xact_id()::text::bigint,
    subject TEXT NOT NULL,
    role_id BIGINT NOT NULL DEFAULT 0,
    old_revision BIGINT NOT NULL DEFAULT 0,
    new_revision BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX changes_position ON changes (position);
-- Without a key, logical replication would refuse to delete from it.
ALTER TABLE changes REPLICA IDENTITY FULL;

-- Transactions do not commit in the order of their ids. So a reader's place is a snapshot, and new to it are the
-- transactions that were running then or began later. A plan made while the log was short must not scan it.
CREATE OR REPLACE FUNCTION changes_since(seen pg_snapshot, most integer) RETURNS text
LANGUAGE plpgsql STABLE STRICT SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (SELECT string_agg(subject, ' ') FROM (
        SELECT subject FROM changes WHERE position = ANY (ARRAY(SELECT pg_snapshot_xip(seen)::text::bigint))
        UNION ALL
        SELECT subject FROM changes
        WHERE position >= pg_snapshot_xmax(seen)::text::bigint AND position < pg_snapshot_xmax(pg_current_snapshot())::text::bigint
        LIMIT most) AS unseen);
END $$;

-- The triggers look in their table's schema, whatever the writer's search_path. The SET clause gives that back afterwards.
CREATE OR REPLACE FUNCTION renew_revision() RETURNS trigger LANGUAGE plpgsql SET search_path = '' AS $$
DECLARE
    company BIGINT;
    changed_role BIGINT := 0;
    fresh BIGINT := random() * 2 ^ 62;
BEGIN
    PERFORM set_config('search_path', quote_ident(TG_TABLE_SCHEMA), true);
    CASE TG_TABLE_NAME
    WHEN 'companies' THEN company := NEW.id;
    WHEN 'approval_rules' THEN company := COALESCE(NEW.company_id, OLD.company_id);
    WHEN 'roles' THEN company := COALESCE(NEW.company_id, OLD.company_id); changed_role := COALESCE(NEW.id, OLD.id);
    END CASE;
    INSERT INTO changes (subject, role_id, old_revision, new_revision)
        SELECT 'company:' || id, changed_role, revision, fresh FROM companies WHERE id = company FOR NO KEY UPDATE;
    UPDATE companies SET revision = fresh WHERE id = company;
    RETURN NULL;
END $$;

CREATE TRIGGER renew_revision AFTER UPDATE OF uuid, name, legal_name, email, status, admin_id, purchase_orders_off ON companies
    FOR EACH ROW EXECUTE FUNCTION renew_revision();
CREATE TRIGGER renew_revision AFTER INSERT OR UPDATE OR DELETE ON roles FOR EACH ROW EXECUTE FUNCTION renew_revision();
CREATE TRIGGER renew_revision AFTER INSERT OR UPDATE OR DELETE ON approval_rules FOR EACH ROW EXECUTE FUNCTION renew_revision();

CREATE OR REPLACE FUNCTION log_change() RETURNS trigger LANGUAGE plpgsql SET search_path = '' AS $$
BEGIN
    PERFORM set_config('search_path', quote_ident(TG_TABLE_SCHEMA), true);
    CASE TG_TABLE_NAME
    WHEN 'customers' THEN INSERT INTO changes (subject) VALUES ('customer:' || OLD.id);
    WHEN 'credentials' THEN INSERT INTO changes (subject) VALUES ('customer:' || OLD.customer_id);
    WHEN 'memberships' THEN INSERT INTO changes (subject)
        SELECT DISTINCT 'customer:' || id FROM (VALUES (OLD.customer_id), (NEW.customer_id)) AS customer (id) WHERE id IS NOT NULL;
    WHEN 'member_roles' THEN INSERT INTO changes (subject)
        SELECT 'customer:' || customer_id FROM memberships WHERE id IN (OLD.membership_id, NEW.membership_id);
    WHEN 'revoked_tokens' THEN INSERT INTO changes (subject) VALUES ('token:' || NEW.id);
    WHEN 'integrations' THEN INSERT INTO changes (subject) VALUES ('integration:' || OLD.id);
    WHEN 'settings' THEN INSERT INTO changes (subject) VALUES ('all');
    END CASE;
    RETURN NULL;
END $$;

CREATE TRIGGER log_change AFTER UPDATE ON customers FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER UPDATE OR DELETE ON credentials FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER INSERT OR UPDATE OR DELETE ON memberships FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER INSERT OR UPDATE OR DELETE ON member_roles FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER INSERT ON revoked_tokens FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER UPDATE OR DELETE ON integrations FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TRIGGER log_change AFTER INSERT OR UPDATE ON settings FOR EACH ROW WHEN (NEW.name = 'tree_revision') EXECUTE FUNCTION log_change();

-- +goose StatementEnd
