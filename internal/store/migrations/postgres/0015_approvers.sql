-- +goose Up

ALTER TABLE companies ADD COLUMN time_zone TEXT NOT NULL DEFAULT 'UTC';
ALTER TABLE companies ADD COLUMN fiscal_year_start BIGINT NOT NULL DEFAULT 1;
CREATE TRIGGER companies_calendar AFTER UPDATE OF time_zone, fiscal_year_start ON companies
    FOR EACH ROW EXECUTE FUNCTION renew_revision();

-- An order was approved by its last answer, or else when it was submitted.
ALTER TABLE purchase_orders ADD COLUMN approved_at BIGINT NOT NULL DEFAULT 0;
UPDATE purchase_orders SET approved_at = COALESCE(
    (SELECT MAX(answered_at) FROM approvals WHERE approvals.order_id = purchase_orders.id AND answered_at > 0), created_at);

ALTER TABLE approvals ADD COLUMN waits_for_turn BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE approvals ADD COLUMN answered_for BIGINT NOT NULL DEFAULT 0;
ALTER TABLE approvals ADD COLUMN by_settling BOOLEAN NOT NULL DEFAULT FALSE;

-- Whoever was asked to answer an order can still open it after a colleague has answered.
CREATE TABLE asked_members (
    order_id BIGINT NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    customer_id BIGINT NOT NULL,
    PRIMARY KEY (order_id, customer_id)
);

-- Days are written as 20261231.
CREATE TABLE delegations (
    membership_id BIGINT PRIMARY KEY REFERENCES memberships ON DELETE CASCADE,
    delegate_membership_id BIGINT NOT NULL REFERENCES memberships ON DELETE CASCADE,
    starts_on BIGINT NOT NULL,
    ends_on BIGINT NOT NULL
);
CREATE INDEX delegations_delegate ON delegations (delegate_membership_id);

-- The teams that an order's buyer was in when the order was approved, and what counts against each team's budgets.
CREATE TABLE order_teams (
    order_id BIGINT NOT NULL REFERENCES purchase_orders ON DELETE CASCADE,
    team_id BIGINT NOT NULL REFERENCES teams ON DELETE CASCADE,
    PRIMARY KEY (order_id, team_id)
);
CREATE INDEX order_teams_team ON order_teams (team_id);
CREATE TABLE team_totals (
    team_id BIGINT NOT NULL REFERENCES teams ON DELETE CASCADE,
    month BIGINT NOT NULL,
    currency TEXT NOT NULL,
    amount BIGINT NOT NULL,
    PRIMARY KEY (team_id, month, currency)
);

-- Earlier orders go to the teams that their buyers are in now.
INSERT INTO order_teams (order_id, team_id)
WITH RECURSIVE up (company_id, buyer_id, parent_id, team_id) AS (
    SELECT company_id, customer_id, parent_id, team_id FROM nodes WHERE customer_id IN (SELECT buyer_id FROM purchase_orders)
    UNION ALL SELECT up.company_id, up.buyer_id, n.parent_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id
)
SELECT o.id, up.team_id FROM up JOIN purchase_orders o ON o.buyer_id = up.buyer_id AND o.company_id = up.company_id
WHERE up.team_id IS NOT NULL AND o.status <> 'APPROVAL_REQUIRED';

INSERT INTO team_totals (team_id, month, currency, amount)
SELECT team_id, budget_month, CASE WHEN status = 'ORDER_PLACED' THEN order_currency ELSE currency END,
    SUM(CASE WHEN status = 'ORDER_PLACED' THEN order_total ELSE total END)
FROM order_teams JOIN purchase_orders ON id = order_teams.order_id
WHERE status IN ('APPROVED', 'ORDER_IN_PROGRESS', 'ORDER_FAILED', 'ORDER_PLACED') GROUP BY 1, 2, 3;
