-- An organization's own kill switches. The platform's are in its catalog, and their pauses in control_activations.
CREATE TABLE own_controls (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    key             text COLLATE "C" NOT NULL,
    label           text NOT NULL,
    description     text,
    operation_types text[] NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, key)
);
CALL isolate('own_controls');

-- A row is a pause. Without a workspace, it holds in all the organization's.
CREATE TABLE control_pauses (
    organization_id       uuid NOT NULL,
    id                    uuid NOT NULL,
    version               bigint NOT NULL,
    created_at            timestamptz NOT NULL,
    updated_at            timestamptz NOT NULL,
    control_key           text COLLATE "C" NOT NULL,
    workspace_id          uuid,
    reason_text           text NOT NULL,
    expires_at            timestamptz,
    resume_on_incident_id uuid,
    created_by            uuid NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE NULLS NOT DISTINCT (organization_id, control_key, workspace_id),
    FOREIGN KEY (organization_id, control_key) REFERENCES own_controls (organization_id, key),
    FOREIGN KEY (organization_id, workspace_id) REFERENCES workspaces,
    FOREIGN KEY (organization_id, resume_on_incident_id) REFERENCES incidents
);
CALL isolate('control_pauses');

-- Every write checks the revision of its organization's rules as it commits, so none commits after a pause that it
-- did not see. Rules can ask about the platform's pauses too.
CALL revise_on('INSERT OR UPDATE OR DELETE', 'own_controls');
CALL revise_on('INSERT OR DELETE', 'control_pauses');
CREATE CONSTRAINT TRIGGER revise_rules AFTER INSERT OR UPDATE OR DELETE ON own_controls DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules_of_row();
CREATE CONSTRAINT TRIGGER revise_rules AFTER INSERT OR DELETE ON control_pauses DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules_of_row();
CREATE CONSTRAINT TRIGGER revise_rules AFTER INSERT OR UPDATE OR DELETE ON control_activations DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules_of_row();
