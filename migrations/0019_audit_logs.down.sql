DROP TABLE audit_segments, audit_logs, audit_unsealed;
