-- When to look at a webhook next. One that is idle has no row here, and so costs nothing.
-- There is no foreign key, so that adding a row never waits for whoever is changing the webhook.
CREATE TABLE webhook_wakeups (
    organization_id uuid NOT NULL,
    webhook_id      uuid NOT NULL,
    id              uuid NOT NULL DEFAULT gen_random_uuid(),
    due_at          timestamptz NOT NULL,
    PRIMARY KEY (organization_id, webhook_id, id)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);
CREATE INDEX ON webhook_wakeups (due_at);

-- Row-level security would hide the webhooks from their owner too.
ALTER TABLE webhooks NO FORCE ROW LEVEL SECURITY;
INSERT INTO webhook_wakeups (organization_id, webhook_id, due_at) SELECT organization_id, id, 'epoch' FROM webhooks WHERE state = 'active';
ALTER TABLE webhooks FORCE ROW LEVEL SECURITY;

CALL isolate('webhook_wakeups');
CREATE POLICY backlog ON webhook_wakeups FOR SELECT USING (crossing('backlog') IS NOT NULL);
