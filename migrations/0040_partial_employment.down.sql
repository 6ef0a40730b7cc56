-- This fails while an employment has no unit. Give each one, or remove it, first.
ALTER TABLE employments ALTER unit_id SET NOT NULL;
