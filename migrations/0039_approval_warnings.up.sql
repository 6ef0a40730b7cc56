ALTER TABLE approvals ADD warnings text[] NOT NULL DEFAULT '{}';
