CREATE TABLE memberships (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    user_id         uuid NOT NULL REFERENCES users,
    -- A copy, which cannot go stale: nothing changes a user's address.
    email           text NOT NULL,
    role            text NOT NULL CHECK (role IN ('owner', 'admin', 'member', 'read_only')),
    permissions     json NOT NULL,
    workspace_ids   uuid[],
    -- A preference of the member's, checked against what they see whenever it is read.
    active_project  uuid,
    search          text NOT NULL,
    PRIMARY KEY (organization_id, id),
    CONSTRAINT memberships_user_key UNIQUE (organization_id, user_id)
);
CREATE INDEX ON memberships (user_id);
CALL isolate('memberships');
CALL revise_on('INSERT OR DELETE OR UPDATE OF role, permissions, workspace_ids', 'memberships', 'organization_id, user_id');

CREATE POLICY user_memberships ON memberships FOR SELECT USING (user_id = crossing('user_memberships')::uuid);
CREATE POLICY user_memberships ON organizations FOR SELECT USING (
    id IN (SELECT organization_id FROM memberships WHERE user_id = crossing('user_memberships')::uuid));
