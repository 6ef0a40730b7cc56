-- The slugs of the services that an entity changes. A machine's hold for all its entities, whatever their version.
ALTER TABLE entity_states ADD COLUMN affects text[] NOT NULL DEFAULT '{}';
-- Null until the machine has affected something.
ALTER TABLE state_machines ADD COLUMN affects text[];

-- Rules see a machine's through a cache.
CALL revise_on('INSERT OR UPDATE OF affects', 'state_machines');
CREATE CONSTRAINT TRIGGER revise_rules AFTER INSERT OR UPDATE OF affects ON state_machines DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules_of_row();
