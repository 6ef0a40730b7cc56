DROP TRIGGER revise_rules ON state_machines;
DROP TRIGGER revise ON state_machines;
ALTER TABLE state_machines DROP COLUMN affects;
ALTER TABLE entity_states DROP COLUMN affects;
