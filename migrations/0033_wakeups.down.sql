DROP VIEW workflow_wakeups;

-- Row-level security would hide these rows from their owner too, and from the check of the foreign key.
ALTER TABLE wakeups NO FORCE ROW LEVEL SECURITY;
ALTER TABLE workflow_runs NO FORCE ROW LEVEL SECURITY;
DELETE FROM wakeups WHERE kind <> 'workflow_run';
ALTER TABLE wakeups DROP COLUMN kind;
ALTER TABLE wakeups RENAME COLUMN subject_id TO run_id;
ALTER TABLE wakeups RENAME TO workflow_wakeups;
ALTER TABLE workflow_wakeups ADD FOREIGN KEY (organization_id, run_id) REFERENCES workflow_runs;
CREATE INDEX ON workflow_wakeups (due_at);
ALTER TABLE workflow_runs FORCE ROW LEVEL SECURITY;
ALTER TABLE workflow_wakeups FORCE ROW LEVEL SECURITY;
