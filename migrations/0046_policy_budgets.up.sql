ALTER TABLE policies
    ADD COLUMN key text COLLATE "C",
    ADD COLUMN enforcement text NOT NULL DEFAULT 'enforce' CHECK (enforcement IN ('enforce', 'monitor')),
    -- It waits for the commit, since a policy comes into force just before the one that it replaces is superseded.
    ADD CONSTRAINT policies_one_active EXCLUDE (organization_id WITH =, key WITH =) WHERE (state = 'active')
        DEFERRABLE INITIALLY DEFERRED;
CREATE INDEX policies_by_key ON policies (organization_id, key, id) WHERE key IS NOT NULL;

-- A row is what one action spent of one budget. running_total includes the budget's earlier rows, so the total of a
-- window takes only its first row and its last.
CREATE TABLE budget_spends (
    organization_id uuid NOT NULL,
    policy_id       uuid NOT NULL,
    rule            text COLLATE "C" NOT NULL,
    per             text COLLATE "C" NOT NULL,
    spent_at        timestamptz NOT NULL,
    running_total   numeric NOT NULL,
    amount          numeric NOT NULL CHECK (amount > 0),
    -- The same in every budget that the action spent from.
    action_id       uuid NOT NULL,
    expires_at      timestamptz NOT NULL,
    PRIMARY KEY (organization_id, policy_id, rule, per, spent_at, running_total)
);
CREATE INDEX ON budget_spends (expires_at);
CALL isolate('budget_spends');
CREATE POLICY sweep ON budget_spends USING (crossing('sweep') IS NOT NULL) WITH CHECK (false);

-- A row is an action that a monitoring policy's rule would have stopped. The policy may be the platform's.
CREATE TABLE monitored_actions (
    organization_id uuid NOT NULL,
    policy_id       uuid NOT NULL,
    rule            text COLLATE "C" NOT NULL,
    id              uuid NOT NULL,
    occurred_at     timestamptz NOT NULL,
    expires_at      timestamptz NOT NULL,
    PRIMARY KEY (organization_id, policy_id, rule, id)
);
CREATE INDEX ON monitored_actions (expires_at);
CALL isolate('monitored_actions');
CREATE POLICY sweep ON monitored_actions USING (crossing('sweep') IS NOT NULL) WITH CHECK (false);

-- The first key of those that this one comes from by rotation. They share their budgets.
ALTER TABLE api_keys ADD COLUMN original_id uuid;
