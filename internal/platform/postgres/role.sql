-- Makes the role that requests run under, and gives it rights on the rows of every table.
DO $$
DECLARE
    request_role text := current_setting('cc.role');
    append_only regclass;
BEGIN
    -- Another database of the same cluster may be doing this at the same moment.
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = request_role) THEN
        BEGIN
            EXECUTE format('CREATE ROLE %I NOLOGIN', request_role);
        EXCEPTION WHEN duplicate_object OR unique_violation THEN NULL;
        END;
    END IF;
    -- From PostgreSQL 16 on, making a role does not bring the right to act as it.
    IF NOT pg_has_role(request_role, 'USAGE') THEN
        BEGIN
            EXECUTE format('GRANT %I TO SESSION_USER', request_role);
        EXCEPTION WHEN unique_violation THEN NULL;
        END;
    END IF;

    EXECUTE format('GRANT USAGE ON SCHEMA %I TO %I', current_schema(), request_role);
    EXECUTE format('GRANT USAGE ON ALL SEQUENCES IN SCHEMA %I TO %I', current_schema(), request_role);
    EXECUTE format('GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA %I TO %I',
                   current_schema(), request_role);
    EXECUTE format('REVOKE ALL ON schema_migrations, river_migration FROM %I', request_role);
    FOR append_only IN SELECT tgrelid::regclass FROM pg_trigger WHERE tgname = 'append_only' LOOP
        EXECUTE format('REVOKE UPDATE, DELETE ON %s FROM %I', append_only, request_role);
    END LOOP;
END
$$;
