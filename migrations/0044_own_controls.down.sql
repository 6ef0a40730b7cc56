DROP TRIGGER revise_rules ON control_activations;
DROP TABLE control_pauses, own_controls;
