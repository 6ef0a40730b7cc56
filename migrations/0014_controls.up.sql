-- A row is a pause. A global one belongs to the platform, and any other to its workspace's organization.
CREATE TABLE control_activations (
    organization_id uuid NOT NULL,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    control_key     text COLLATE "C" NOT NULL,
    scope_type      text NOT NULL CHECK (scope_type IN ('global', 'workspace')),
    workspace_id    uuid,
    reason_text     text NOT NULL,
    expires_at      timestamptz,
    created_by      uuid NOT NULL,
    updated_by      uuid,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    CHECK ((scope_type = 'global') = (workspace_id IS NULL)),
    CHECK ((scope_type = 'global') = (organization_id = platform()))
);
CREATE UNIQUE INDEX control_activations_global_key ON control_activations (organization_id, control_key)
    WHERE scope_type = 'global';
CREATE UNIQUE INDEX control_activations_workspace_key ON control_activations (organization_id, workspace_id, control_key)
    WHERE scope_type = 'workspace';
CREATE INDEX ON control_activations (id);
CALL isolate('control_activations');
CREATE POLICY global_pauses ON control_activations FOR SELECT
    USING (organization_id = platform() AND crossing('global_pauses') IS NOT NULL);
CREATE POLICY platform_pauses ON control_activations FOR SELECT USING (crossing('platform_pauses') IS NOT NULL);
CALL revise_on('INSERT OR UPDATE OR DELETE', 'control_activations');
