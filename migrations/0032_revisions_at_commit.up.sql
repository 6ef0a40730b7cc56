-- A write checks at its commit that the revisions which its rights were read under still hold.
-- It may have changed one itself, so a row also says what it was before the transaction that last did.
ALTER TABLE revisions ADD previous uuid, ADD revised_in xid8;

CREATE FUNCTION new_revision(revised_scope uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO revisions AS r (scope, revision, previous, revised_in)
    VALUES (revised_scope, gen_random_uuid(), '00000000-0000-0000-0000-000000000000', pg_current_xact_id())
    ON CONFLICT (scope) DO UPDATE
    SET revision = excluded.revision,
        previous = CASE WHEN r.revised_in = excluded.revised_in THEN r.previous ELSE r.revision END,
        revised_in = excluded.revised_in;
END
$$;

-- Waits for the commits that have passed check_revisions under this lock, and keeps later ones waiting.
CREATE FUNCTION lock_revisions(lock_id uuid) RETURNS void LANGUAGE sql
RETURN pg_advisory_xact_lock(1, uuid_hash(lock_id));

CREATE OR REPLACE FUNCTION revise() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changed jsonb := CASE TG_OP WHEN 'DELETE' THEN to_jsonb(OLD) ELSE to_jsonb(NEW) END;
    scope_column text;
    scope uuid;
BEGIN
    FOREACH scope_column IN ARRAY coalesce(TG_ARGV, ARRAY['']) LOOP
        scope := coalesce((changed ->> scope_column)::uuid, platform());
        PERFORM lock_revisions(scope);
        PERFORM new_revision(scope);
        -- A narrower scope, for writes that rely on where someone stands. revision.DirectoryOf makes the same id.
        IF TG_TABLE_NAME IN ('units', 'unit_members', 'employments', 'people', 'agents', 'services') THEN
            PERFORM new_revision(encode(substr(sha256(uuid_send(scope)), 17, 16), 'hex')::uuid);
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;

-- The last statement before a COMMIT. It fails unless each scope has its expected revision.
CREATE FUNCTION check_revisions(locks uuid[], scopes uuid[], expected uuid[]) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    -- The transaction's own triggers lock first. Two transactions that each held a shared lock
    -- and then asked for the exclusive one would deadlock.
    SET CONSTRAINTS ALL IMMEDIATE;
    PERFORM pg_advisory_xact_lock_shared(1, uuid_hash(lock_id)) FROM unnest(locks) AS lock_id;
    -- A scope without a row has never been revised.
    PERFORM FROM unnest(scopes, expected) AS given (scope, revision)
    WHERE given.revision <> (
        SELECT CASE WHEN r.revised_in = pg_current_xact_id_if_assigned() THEN r.previous ELSE r.revision END
        FROM revisions r
        WHERE r.scope = given.scope);
    IF FOUND THEN
        RAISE SQLSTATE 'CC001' USING MESSAGE = 'a revision has changed since the transaction read it';
    END IF;
END
$$;

-- An organization's own revision changes too often for every write to depend on it. So three narrower
-- scopes stand for what every write does depend on. They are revised under the organization's lock.

-- The first is the organization's rules: its state and its active policies. revision.RulesOf makes the same id.
CREATE FUNCTION revise_rules() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    organization uuid := to_jsonb(NEW) ->> TG_ARGV[0];
BEGIN
    PERFORM lock_revisions(organization);
    PERFORM new_revision(encode(substr(sha256(uuid_send(organization)), 1, 16), 'hex')::uuid);
    RETURN NULL;
END
$$;
CREATE CONSTRAINT TRIGGER revise_rules AFTER UPDATE ON organizations DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION revise_rules(id);
CREATE CONSTRAINT TRIGGER revise_rules AFTER UPDATE ON policies DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN ((OLD.state = 'active') <> (NEW.state = 'active') OR (NEW.state = 'active' AND OLD.scope::text <> NEW.scope::text))
    EXECUTE FUNCTION revise_rules(organization_id);

-- The second is a key or an agent, by its id.
CREATE FUNCTION revise_caller() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_revisions(OLD.organization_id);
    PERFORM new_revision(OLD.id);
    RETURN NULL;
END
$$;
CREATE CONSTRAINT TRIGGER revise_caller AFTER DELETE OR UPDATE OF scopes, workspace_ids, project_ids, expires_at, revoked_at ON api_keys
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION revise_caller();
CREATE CONSTRAINT TRIGGER revise_caller AFTER DELETE OR UPDATE ON agents
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION revise_caller();

-- The third is a user. Their sign-ins and memberships revise it already, and so does leaving a project's team.
CREATE FUNCTION revise_former_team() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_revisions(OLD.organization_id);
    PERFORM new_revision(member)
    FROM unnest(OLD.team_ids || OLD.owner_id) AS member
    WHERE member <> ALL (NEW.team_ids || NEW.owner_id)
    ORDER BY member;
    RETURN NULL;
END
$$;
CREATE CONSTRAINT TRIGGER revise_former_team AFTER UPDATE OF owner_id, team_ids ON projects DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN (NOT (OLD.team_ids || OLD.owner_id) <@ (NEW.team_ids || NEW.owner_id))
    EXECUTE FUNCTION revise_former_team();
