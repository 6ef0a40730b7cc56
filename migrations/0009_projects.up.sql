CREATE TABLE projects (
    organization_id  uuid NOT NULL,
    id               uuid NOT NULL,
    version          bigint NOT NULL,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    state            text NOT NULL CHECK (state IN ('proposed', 'active', 'paused', 'completed', 'killed')),
    state_changed_at timestamptz NOT NULL,
    state_changed_by uuid,
    workspace_id     uuid NOT NULL,
    name             text NOT NULL,
    slug             text NOT NULL,
    description      text,
    -- A user or the key that made the project. Either may leave, and the project stays.
    owner_id         uuid NOT NULL,
    team_ids         uuid[] NOT NULL,
    settings         json NOT NULL,
    extra_data       json NOT NULL,
    repo_path        text,
    repo_url         text,
    search           text NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    CONSTRAINT projects_slug_key UNIQUE (organization_id, slug)
);
CREATE INDEX ON projects (organization_id, workspace_id, id);
CALL isolate('projects');
CALL revise_on('INSERT OR DELETE OR UPDATE OF owner_id, team_ids', 'projects');
