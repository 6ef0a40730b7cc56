-- Search now also finds the words inside one such as KubePodCrashLooping. This adds them to the rows that are there,
-- as text.Searchable would have, for Latin, Greek and Cyrillic letters. It locks only the rows that it changes.
-- It spells the letters out, because which ones the database counts as upper case depends on its locale.
CREATE FUNCTION inner_words(source text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    upper_case constant text := 'A-ZØŁĐĦÆŒÐÞΑ-ΩЂ-Я';
    lower_case constant text := 'a-zøłđħıæœßðþα-ωа-џ';
    unspaced constant text := '\u0e01-\u0fff\u1000-\u109f\u1780-\u17ff\u3005\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff\uac00-\ud7a3';
    -- This matches from the character before a beginning.
    beginning constant text := format('[%2$s][%1$s]|[%1$s0-9][%1$s][%2$s]|[%1$s%2$s][0-9]{2,}(?![%1$s%2$s%3$s0-9])|[%3$s][%1$s%2$s0-9]',
                                      upper_case, lower_case, unspaced);
    plain text := normalize(regexp_replace(normalize(source, NFKD), '[\u0300-\u036f]', '', 'g'), NFC);
    endings text;
BEGIN
    IF plain !~ beginning THEN
        RETURN NULL;
    END IF;
    SELECT string_agg(' ' || ending, '') INTO endings
    FROM regexp_split_to_table(plain, format('[^%s%s%s0-9]+', upper_case, lower_case, unspaced)) AS word, LATERAL (
        SELECT substr(word, i, 64) AS ending
        FROM generate_series(2, length(word)) AS i
        WHERE substr(word, i - 1, 66) ~ ('^(' || beginning || ')')
        LIMIT 8) parts
    WHERE word ~ beginning AND (length(word) <= 64 OR word ~ ('[' || unspaced || ']'));
    endings := translate(lower(endings COLLATE "C"),
        'ØøŁłĐđĦħıÆŒÐÞςΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩЂЄЅІЈЉЊЋЏАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ',
        'oollddhhiæœðþσαβγδεζηθικλμνξοπρστυφχψωђєѕіјљњћџабвгдежзиклмнопрстуфхцчшщъыьэюя');
    RETURN replace(replace(replace(endings, 'æ', 'ae'), 'œ', 'oe'), 'ß', 'ss');
END
$$;

DO $$
DECLARE
    organizations uuid[];
    organization uuid;
    searched record;
BEGIN
    -- Row-level security binds the owner too, and turning it off would lock each table.
    PERFORM set_config('cc.crossing', 'platform_directory', true), set_config('cc.crossing_key', 'all', true);
    organizations := ARRAY(SELECT id FROM organizations) || platform();
    PERFORM set_config('cc.crossing', '', true);

    FOREACH organization IN ARRAY organizations LOOP
        PERFORM set_config('cc.organization', organization::text, true);
        FOR searched IN SELECT * FROM (VALUES
            ('users', 'email, name'),
            ('organizations', 'name, slug'),
            ('memberships', 'email'),
            ('workspaces', 'name, slug'),
            ('tenants', 'name, external_id'),
            ('projects', 'name, slug, description'),
            ('api_keys', 'name, prefix'),
            ('decisions', 'title, question, context, rationale, array_to_string(tags, '' ''),
                           (SELECT string_agg(concat_ws('' '', o ->> ''label'', o ->> ''description''), '' '') FROM json_array_elements(options) o)'),
            ('people', 'display_name, full_name, email'),
            ('services', 'name, slug'),
            ('incidents', 'title, description'),
            ('approvals', 'action, target_name'),
            ('policies', 'name, description'),
            ('agents', 'name, description'),
            ('locations', 'name, address ->> ''street1'', address ->> ''street2'', address ->> ''locality'', address ->> ''region'', address ->> ''postal_code'''),
            ('units', 'name'),
            ('documents', 'title, content ->> ''filename'', array_to_string(tags, '' '')'),
            ('workflows', 'key, description'),
            ('tasks', 'title, description, workflow')
        ) AS searched (name, columns) LOOP
            EXECUTE format(
                'UPDATE %1$I SET search = search || inner_words(concat_ws('' '', %2$s)) WHERE %3$s = $1 AND inner_words(concat_ws('' '', %2$s)) IS NOT NULL',
                searched.name, searched.columns,
                CASE searched.name WHEN 'users' THEN 'platform()' WHEN 'organizations' THEN 'id' ELSE 'organization_id' END)
            USING organization;
        END LOOP;
        INSERT INTO incident_words (organization_id, word, incident_id)
        SELECT DISTINCT organization_id, left(word, 40) COLLATE "C", id
        FROM incidents, string_to_table(inner_words(concat_ws(' ', title, description)), ' ') AS word
        WHERE organization_id = organization AND word <> ''
        ON CONFLICT DO NOTHING;
    END LOOP;
END
$$;

DROP FUNCTION inner_words;

-- The names of an incident's alerts are searched too.
ALTER TABLE incidents ADD alert_names text[] NOT NULL DEFAULT '{}';
