DROP TABLE restore_runs, operation_runs;
