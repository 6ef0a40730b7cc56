ALTER TABLE workflow_runs DROP COLUMN requested_for;
DROP INDEX approvals_by_fingerprint;
ALTER TABLE approvals DROP COLUMN requested_for, DROP COLUMN target, DROP COLUMN end_reason, DROP COLUMN asks_nobody;
