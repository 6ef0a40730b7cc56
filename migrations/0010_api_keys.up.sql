CREATE TABLE api_keys (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    name            text NOT NULL,
    prefix          text NOT NULL,
    secret_hash     text COLLATE "C" NOT NULL UNIQUE,
    scopes          text[] NOT NULL,
    workspace_ids   uuid[],
    project_ids     uuid[],
    -- No foreign key: a key outlives its maker.
    created_by      uuid,
    expires_at      timestamptz,
    last_used_at    timestamptz,
    revoked_at      timestamptz,
    search          text NOT NULL,
    PRIMARY KEY (organization_id, id)
);
CALL isolate('api_keys');
CREATE POLICY find_api_key ON api_keys FOR SELECT USING (secret_hash = crossing('find_api_key'));
CALL revise_on('DELETE OR UPDATE OF scopes, workspace_ids, project_ids, expires_at, revoked_at', 'api_keys');
