ALTER TABLE api_keys DROP COLUMN original_id;
DROP TABLE budget_spends, monitored_actions;
ALTER TABLE policies DROP COLUMN key, DROP COLUMN enforcement;
