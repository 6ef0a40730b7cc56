ALTER TABLE approvals ADD COLUMN end_reason text;
