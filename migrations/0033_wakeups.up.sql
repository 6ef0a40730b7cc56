-- Running servers lock these tables in more than one order, so waiting for one while holding another could deadlock.
-- This takes all three, or lets go and tries again.
DO $$
DECLARE
    usual_timeout text := current_setting('lock_timeout');
BEGIN
    PERFORM set_config('lock_timeout', '100ms', true);
    FOR attempt IN 1..300 LOOP
        BEGIN
            LOCK workflow_runs, workflow_wakeups, webhooks;
            EXIT;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            IF attempt = 300 THEN
                RAISE;
            END IF;
            PERFORM pg_sleep(0.1);
        END;
    END LOOP;
    PERFORM set_config('lock_timeout', usual_timeout, true);
END
$$;

-- The wake-ups of workflow runs become those of every kind of subject. What is idle has no row here, and so costs nothing.
-- There is no foreign key, so that adding a row never waits for whoever is changing its subject.
ALTER TABLE workflow_wakeups RENAME TO wakeups;
ALTER TABLE wakeups RENAME COLUMN run_id TO subject_id;
ALTER TABLE wakeups
    DROP CONSTRAINT workflow_wakeups_organization_id_run_id_fkey,
    ADD COLUMN kind text NOT NULL DEFAULT 'workflow_run';
DROP INDEX workflow_wakeups_due_at_idx;
CREATE INDEX ON wakeups (kind, due_at);

-- Replicas of release 1.0 run on during an upgrade. They use this name, and the column's default.
CREATE VIEW workflow_wakeups WITH (security_invoker = true) AS
SELECT organization_id, subject_id AS run_id, id, due_at, claimed FROM wakeups WHERE kind = 'workflow_run';

-- The request role gets its rights after the last migration, but those replicas need the view at once.
DO $$
DECLARE
    holder text;
BEGIN
    FOR holder IN
        SELECT DISTINCT grantee::regrole::text FROM pg_class, aclexplode(relacl)
        WHERE pg_class.oid = 'wakeups'::regclass AND grantee NOT IN (0, relowner)
    LOOP
        EXECUTE format('GRANT SELECT, INSERT, UPDATE, DELETE ON workflow_wakeups TO %s', holder);
    END LOOP;
END
$$;

-- Row-level security would hide these rows from their owner too.
ALTER TABLE webhooks NO FORCE ROW LEVEL SECURITY;
ALTER TABLE wakeups NO FORCE ROW LEVEL SECURITY;
INSERT INTO wakeups (organization_id, kind, subject_id, due_at)
SELECT organization_id, 'webhook', id, 'epoch' FROM webhooks WHERE state = 'active';
ALTER TABLE wakeups FORCE ROW LEVEL SECURITY;
ALTER TABLE webhooks FORCE ROW LEVEL SECURITY;
