DROP TABLE control_activations;
