CREATE TABLE tenants (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    workspace_id    uuid NOT NULL,
    name            text NOT NULL,
    external_id     text NOT NULL,
    search          text NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    CONSTRAINT tenants_external_id_key UNIQUE (organization_id, workspace_id, external_id)
);
CALL isolate('tenants');
CALL revise_on('DELETE', 'tenants');
