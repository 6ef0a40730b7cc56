ALTER TABLE employments ALTER unit_id DROP NOT NULL;
