CREATE TABLE groups (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    name            text NOT NULL,
    slug            text NOT NULL,
    -- When it got this slug. Otherwise an old group could take the slug that a pending approval names.
    slug_since      timestamptz NOT NULL,
    description     text,
    role            text CHECK (role IN ('admin', 'member', 'read_only')),
    managed_by      text CHECK (managed_by IN ('sso', 'scim')),
    search          text NOT NULL,
    PRIMARY KEY (organization_id, id),
    CONSTRAINT groups_slug_key UNIQUE (organization_id, slug)
);
CALL isolate('groups');

-- Removing a member records their leaving each group first. The cascade is for one who is added at that very moment.
CREATE TABLE group_members (
    organization_id uuid NOT NULL,
    group_id        uuid NOT NULL,
    user_id         uuid NOT NULL,
    added_at        timestamptz NOT NULL,
    PRIMARY KEY (organization_id, group_id, user_id),
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE,
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE
);
CREATE INDEX ON group_members (organization_id, user_id, group_id);
CALL isolate('group_members');

-- Rules see who is in which group. So a change empties the caches, and a write that a rule has let through runs again.
CALL revise_on('INSERT OR DELETE OR UPDATE OF slug', 'groups');
CALL revise_on('INSERT OR DELETE', 'group_members');

CREATE FUNCTION revise_rules_of_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    organization uuid := coalesce(NEW.organization_id, OLD.organization_id);
BEGIN
    PERFORM lock_revisions(organization);
    PERFORM new_revision(encode(substr(sha256(uuid_send(organization)), 1, 16), 'hex')::uuid);
    RETURN NULL;
END
$$;
CREATE CONSTRAINT TRIGGER revise_rules AFTER UPDATE ON groups DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN (OLD.slug <> NEW.slug) EXECUTE FUNCTION revise_rules_of_row();
CREATE CONSTRAINT TRIGGER revise_rules AFTER INSERT OR DELETE ON group_members DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules_of_row();
