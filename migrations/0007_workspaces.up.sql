CREATE TABLE workspaces (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    name            text NOT NULL,
    slug            text NOT NULL,
    search          text NOT NULL,
    PRIMARY KEY (organization_id, id),
    CONSTRAINT workspaces_slug_key UNIQUE (organization_id, slug)
);
CREATE INDEX ON workspaces (id);
CALL isolate('workspaces');
CREATE POLICY platform_directory ON workspaces FOR SELECT USING (crossing('platform_directory') IS NOT NULL);
CALL revise_on('INSERT OR UPDATE OR DELETE', 'workspaces');
