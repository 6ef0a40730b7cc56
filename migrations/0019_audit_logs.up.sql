-- The entries that wait to be sealed. Each arrives with its entry, and so appears exactly when
-- that commits. It has no index, because every request writes to it and it is nearly empty.
CREATE TABLE audit_unsealed (
    organization_id uuid NOT NULL,
    id              uuid NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000, autovacuum_vacuum_cost_delay = 0);

-- Row-level security would hide the entries that are there already from their owner too.
ALTER TABLE audit_entries NO FORCE ROW LEVEL SECURITY;
INSERT INTO audit_unsealed SELECT organization_id, id FROM audit_entries;
ALTER TABLE audit_entries FORCE ROW LEVEL SECURITY;

CALL isolate('audit_unsealed');
CREATE POLICY backlog ON audit_unsealed FOR SELECT USING (crossing('backlog') IS NOT NULL);

-- Only the latest checkpoint is kept: an earlier one would let a log be cut back to it.
CREATE TABLE audit_logs (
    organization_id uuid PRIMARY KEY,
    size            bigint NOT NULL,
    checkpoint      text NOT NULL
) WITH (fillfactor = 50);
CALL isolate('audit_logs');
CREATE POLICY backlog ON audit_logs FOR SELECT USING (crossing('backlog') IS NOT NULL);

-- The entries at the positions from start up to, and not including, stop. hashes are the nodes
-- of the tree that they complete, 32 bytes each, in the order of golang.org/x/mod/sumdb/tlog.
CREATE TABLE audit_segments (
    organization_id uuid NOT NULL,
    start           bigint NOT NULL,
    stop            bigint NOT NULL,
    lowest_id       uuid NOT NULL,
    highest_id      uuid NOT NULL,
    entry_ids       uuid[] NOT NULL,
    hashes          bytea NOT NULL,
    PRIMARY KEY (organization_id, stop)
);
-- Neither compresses.
ALTER TABLE audit_segments ALTER entry_ids SET STORAGE EXTERNAL, ALTER hashes SET STORAGE EXTERNAL;
CREATE INDEX audit_segments_by_id ON audit_segments (organization_id, highest_id, lowest_id);
CALL isolate('audit_segments');
CALL make_append_only('audit_segments');
