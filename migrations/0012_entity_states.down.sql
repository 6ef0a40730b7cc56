DROP TABLE entity_states;
