-- For whom an approval is asked, what its target was like, and why the server ended it.
ALTER TABLE approvals
    ADD COLUMN requested_for jsonb NOT NULL DEFAULT '[]',
    ADD COLUMN target json,
    ADD COLUMN end_reason text,
    ADD COLUMN asks_nobody boolean NOT NULL DEFAULT false;
-- Finds how the same call fared the last time.
CREATE INDEX approvals_by_fingerprint ON approvals (organization_id, fingerprint, id) WHERE fingerprint IS NOT NULL;

-- A run's steps are taken for the people for whom it was started.
ALTER TABLE workflow_runs ADD COLUMN requested_for text[];
