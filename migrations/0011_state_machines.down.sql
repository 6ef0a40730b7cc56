DROP TABLE state_machine_versions, state_machines;
