DROP FUNCTION revise_former_team, revise_caller, revise_rules CASCADE;

CREATE OR REPLACE FUNCTION revise() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changed jsonb := CASE TG_OP WHEN 'DELETE' THEN to_jsonb(OLD) ELSE to_jsonb(NEW) END;
BEGIN
    INSERT INTO revisions (scope, revision)
    SELECT coalesce((changed ->> scope_column)::uuid, platform()), gen_random_uuid()
    FROM unnest(coalesce(TG_ARGV, ARRAY[''])) AS scope_column
    ON CONFLICT (scope) DO UPDATE SET revision = excluded.revision;
    RETURN NULL;
END
$$;

DROP FUNCTION check_revisions, lock_revisions, new_revision;
ALTER TABLE revisions DROP previous, DROP revised_in;
