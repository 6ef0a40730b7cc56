ALTER TABLE organizations ADD COLUMN hidden_areas text[] NOT NULL DEFAULT '{}';
