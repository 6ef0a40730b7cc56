ALTER TABLE organizations DROP COLUMN hidden_areas;
