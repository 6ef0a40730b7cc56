ALTER TABLE approvals DROP warnings;
