CREATE TABLE operation_runs (
    organization_id  uuid NOT NULL,
    id               uuid NOT NULL,
    version          bigint NOT NULL,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    state            text NOT NULL CHECK (state IN ('queued', 'running', 'completed')),
    state_changed_at timestamptz NOT NULL,
    state_changed_by uuid,
    type             text COLLATE "C" NOT NULL,
    workspace_id     uuid NOT NULL,
    tenant_id        uuid,
    context          json NOT NULL,
    outcome          text CHECK (outcome IN ('succeeded', 'partially_succeeded', 'failed', 'cancelled')),
    created_by       uuid NOT NULL,
    started_at       timestamptz,
    completed_at     timestamptz,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    FOREIGN KEY (organization_id, tenant_id) REFERENCES tenants,
    CHECK (num_nonnulls(outcome, completed_at) = CASE state WHEN 'completed' THEN 2 ELSE 0 END)
);
CREATE INDEX ON operation_runs (organization_id, workspace_id, id);
CREATE INDEX ON operation_runs (organization_id, tenant_id, id) WHERE tenant_id IS NOT NULL;
CREATE INDEX ON operation_runs (organization_id, type, id);
-- Workers poll for what is queued.
CREATE INDEX ON operation_runs (organization_id, state, id);
CALL isolate('operation_runs');

CREATE TABLE restore_runs (
    organization_id  uuid NOT NULL,
    id               uuid NOT NULL,
    version          bigint NOT NULL,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    workspace_id     uuid NOT NULL,
    tenant_id        uuid NOT NULL,
    source           text NOT NULL,
    context          json NOT NULL,
    operation_run_id uuid NOT NULL,
    created_by       uuid NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, operation_run_id),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    FOREIGN KEY (organization_id, tenant_id) REFERENCES tenants,
    FOREIGN KEY (organization_id, operation_run_id) REFERENCES operation_runs
);
CREATE INDEX ON restore_runs (organization_id, workspace_id, id);
CREATE INDEX ON restore_runs (organization_id, tenant_id, id);
CALL isolate('restore_runs');
