ALTER TABLE approvals DROP COLUMN end_reason;
