-- Taking in a station's rows. Each may come any number of times, and in an older state than it is
-- known in. These run within exchange(), and write only rows of the role that is logged in.

CREATE FUNCTION raise_alarm(turn bigint, to_station text, about text, in_batch text, sentence text)
RETURNS void LANGUAGE sql AS $$
    INSERT INTO alarm AS old (seq, station, subject, batch, text)
    VALUES (turn, to_station, about, in_batch, sentence)
    ON CONFLICT (station, subject) DO UPDATE SET seq = turn, time = now(), text = sentence
    WHERE old.text <> sentence
$$;

-- The number that follows a counter's name in a GS1 identity: after "(21)", say, or before the
-- check digit of an SSCC or GSRN. NULL if there is none.
CREATE FUNCTION serial_within(identity text, counter text)
RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN digits::numeric < 9223372036854775807 THEN digits::bigint END
    FROM substring(substr(identity, length(counter) + 1) FROM
        CASE WHEN counter ~ '^\((00|8017|8018)\)' THEN '^([0-9]{1,19})[0-9]$'
             ELSE '^(?:\([0-9]+\))?([0-9]{1,19})$' END) AS digits
$$;

-- The names that a counter of this identity could have.
CREATE FUNCTION stems(identity text) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT array_agg(left(identity, size)) FROM generate_series(5, length(identity)) AS size
    WHERE identity LIKE '(%'
$$;

CREATE FUNCTION note_serials(identities text[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO spent_serial
    SELECT name, serial
    FROM unnest(identities) AS identity,
        LATERAL (SELECT name, serial_within(identity, name) AS serial FROM counter
                 WHERE name = ANY (stems(identity)) OFFSET 0) AS hit
    WHERE serial IS NOT NULL
    ON CONFLICT DO NOTHING
$$;

-- A station that knew the present decision overrules it, whatever its clock says; otherwise the
-- later decision stands. Either way the station is then told which one does.
CREATE FUNCTION take_releases(turn bigint, items json) RETURNS void LANGUAGE sql AS $$
    INSERT INTO release
    SELECT turn, session_user, new.name, new.text, new.decided, new.decided_by
    FROM json_to_recordset(items)
        AS new (name text, text text, decided bigint, decided_by text, knew bigint)
    LEFT JOIN release AS old USING (name)
    WHERE old.name IS NULL OR new.decided > old.decided
        OR (new.knew = old.decided AND new.text IS DISTINCT FROM old.text)
    ON CONFLICT (name) DO UPDATE SET (station, text, decided, decided_by) =
        (excluded.station, excluded.text, excluded.decided, excluded.decided_by);

    UPDATE release SET seq = turn
    WHERE name IN (SELECT item ->> 'name' FROM json_array_elements(items) AS item);
$$;

CREATE FUNCTION take_imports(turn bigint, ranges json, identities json)
RETURNS void LANGUAGE sql AS $$
    INSERT INTO spent_range (seq, station, counter, first, last)
    SELECT turn, session_user, item ->> 'counter', (span ->> 0)::bigint, (span ->> 1)::bigint
    FROM json_array_elements(ranges) AS item, json_array_elements(item -> 'spans') AS span
    ON CONFLICT DO NOTHING;

    INSERT INTO spent_identity (seq, station, identity)
    SELECT turn, session_user, json_array_elements_text(identities)
    ON CONFLICT DO NOTHING;

    SELECT note_serials(ARRAY(SELECT identity FROM spent_identity WHERE seq = turn));
$$;

CREATE FUNCTION own_batch(batch_name text) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT n FROM batch WHERE station = session_user::text COLLATE "default" AND name = batch_name
$$;

CREATE FUNCTION take_batches(turn bigint, batches json, runs json) RETURNS void LANGUAGE sql AS $$
    INSERT INTO batch (seq, station, name, recipe_name, job, fingerprint, created, target, settings)
    SELECT turn, session_user, name, recipe_name, job, fingerprint, created, target, settings
    FROM json_populate_recordset(NULL::batch, batches)
    ON CONFLICT (station, name) DO UPDATE SET seq = turn, target = excluded.target;

    INSERT INTO run AS old (seq, station, id, batch, started, ended, operator, reader,
        reader_model, recipe, list_name, has_consent, stop_reason)
    SELECT turn, session_user, id, own_batch(item ->> 'batch_name'), started, ended, operator,
        reader, reader_model, recipe, list_name, has_consent, stop_reason
    FROM json_array_elements(runs) AS item, json_populate_record(NULL::run, item)
    ON CONFLICT (station, started, id) DO UPDATE
    SET seq = turn, ended = excluded.ended, stop_reason = excluded.stop_reason
    WHERE old.ended IS NULL;
$$;

-- An outcome is final, here as on the station.
CREATE FUNCTION take_records(turn bigint, items json) RETURNS void LANGUAGE sql AS $$
    INSERT INTO record AS old (seq, station, era, id, batch, sequence, time, outcome, reason,
        detail, tag, is_anonymous, is_decisive, chip, rssi, roll, position, cycle_us, job, list_row,
        row_number, counter, serial, from_counter, identity, is_released, may_hold, pc, epc,
        user_memory, user_offset, protection)
    SELECT turn, session_user, era, id,
        (SELECT n FROM batch
         WHERE station = session_user::text COLLATE "default" AND name = batch_name),
        sequence, time, outcome, reason, detail, decode(tag, 'hex'), is_anonymous, is_decisive,
        chip, rssi, roll, position, cycle_us, job, list_row, row_number, counter, serial,
        from_counter, identity, is_released, may_hold, pc, decode(epc, 'hex'),
        decode(user_memory, 'hex'), user_offset, protection
    FROM json_to_recordset(items) AS (era bigint, id bigint, batch_name text, sequence bigint,
        time bigint, outcome text, reason text, detail text, tag text, is_anonymous boolean,
        is_decisive boolean, chip text, rssi integer, roll text, position bigint, cycle_us bigint,
        job text, list_row bigint, row_number bigint, counter text, serial bigint,
        from_counter boolean, identity text, is_released boolean, may_hold boolean, pc integer,
        epc text, user_memory text, user_offset integer, protection text)
    ON CONFLICT (station, era, id) DO UPDATE SET (seq, time, outcome, reason, detail, is_decisive,
        roll, position, cycle_us, job, list_row, row_number, counter, serial, from_counter,
        identity, is_released, may_hold, pc, epc, user_memory, user_offset, protection) =
        (turn, excluded.time, excluded.outcome, excluded.reason, excluded.detail,
        excluded.is_decisive, excluded.roll, excluded.position, excluded.cycle_us, excluded.job,
        excluded.list_row, excluded.row_number, excluded.counter, excluded.serial,
        excluded.from_counter, excluded.identity, excluded.is_released, excluded.may_hold,
        excluded.pc, excluded.epc, excluded.user_memory, excluded.user_offset, excluded.protection)
    WHERE old.outcome = 'interrupted' AND (old.job IS NULL OR excluded.job IS NOT NULL);

    SELECT note_serials(ARRAY(
        SELECT identity FROM record WHERE seq = turn AND left(identity, 1) = '('
            AND (serial IS NULL OR counter NOT LIKE '(%')));
$$;

CREATE FUNCTION take_replacements(turn bigint, items json) RETURNS void LANGUAGE sql AS $$
    INSERT INTO replacement
    SELECT session_user, era, id, new_era, new_id
    FROM json_populate_recordset(NULL::replacement, items)
    ON CONFLICT DO NOTHING;

    WITH met AS (
        DELETE FROM replacement AS link
        WHERE station = session_user::text
            AND (SELECT true FROM record
                 WHERE (station, era, id) = (link.station, link.era, link.id))
            AND (SELECT true FROM record
                 WHERE (station, era, id) = (link.station, link.new_era, link.new_id))
        RETURNING *)
    UPDATE record AS old SET seq = turn, replaced_by = (
        SELECT n FROM record WHERE (station, era, id) = (met.station, met.new_era, met.new_id))
    FROM met WHERE (old.station, old.era, old.id) = (met.station, met.era, met.id);
$$;

CREATE FUNCTION take_audits(turn bigint, trail json, rolls json, findings json)
RETURNS void LANGUAGE sql AS $$
    INSERT INTO audit (seq, station, id, time, operator, action, detail)
    SELECT turn, session_user, id, time, operator, action, detail
    FROM json_populate_recordset(NULL::audit, trail)
    ON CONFLICT DO NOTHING;

    INSERT INTO roll_audit AS old (seq, station, id, batch, list_name, list_sha256, operator,
        reader, reader_model, is_read_only, expected, started, ended, sound, stop_reason)
    SELECT turn, session_user, id, own_batch(item ->> 'batch_name'), list_name, list_sha256,
        operator, reader, reader_model, is_read_only, expected, started, ended, sound, stop_reason
    FROM json_array_elements(rolls) AS item, json_populate_record(NULL::roll_audit, item)
    ON CONFLICT (station, started, id) DO UPDATE SET (seq, ended, sound, stop_reason) =
        (turn, excluded.ended, excluded.sound, excluded.stop_reason)
    WHERE old.ended IS NULL;

    INSERT INTO finding (seq, station, id, roll_audit, time, kind, tag, position, epc, identity,
        detail)
    SELECT turn, session_user, id,
        (SELECT n FROM roll_audit WHERE station = session_user::text COLLATE "default"
            AND started = audit_started AND roll_audit.id = audit_id),
        time, kind, decode(tag, 'hex'), position, epc, identity, detail
    FROM json_to_recordset(findings) AS (id bigint, audit_id bigint, audit_started bigint,
        time bigint, kind text, tag text, position bigint, epc text, identity text, detail text)
    ON CONFLICT DO NOTHING;
$$;

-- A restored station may meet a tag again that it has forgotten. That is one tag, and no clash.
CREATE FUNCTION find_clashes(turn bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    batches bigint[];
    others  bigint[];
BEGIN
    WITH added AS (
        INSERT INTO clash
        SELECT side.* FROM record AS new,
            LATERAL (SELECT * FROM record
                     WHERE identity = new.identity AND n <> new.n AND NOT is_released
                         AND (station <> new.station OR is_anonymous OR tag <> new.tag)
                     OFFSET 0) AS old,
            LATERAL (VALUES
                (new.n, old.n, new.identity, new.batch, old.batch, new.tag, new.roll, new.position),
                (old.n, new.n, new.identity, old.batch, new.batch, old.tag, old.roll, old.position)
            ) AS side
        WHERE new.seq = turn AND NOT new.is_released
        ON CONFLICT DO NOTHING
        RETURNING batch, other_batch)
    SELECT array_agg(batch), array_agg(other_batch) INTO batches, others
    FROM (SELECT DISTINCT * FROM added) AS pairs;

    PERFORM raise_alarm(turn, own.station, format('clash %s %s/%s', own.name, other.station,
            other.name), own.name,
        format('there are duplicates: %s on tags of both the batch ''%s'' here and the batch '
            '''%s'' of the station %s; hold those labels back',
            CASE total WHEN 1 THEN example || ' is'
                ELSE format('%s identities, such as %s, are', total, example) END,
            own.name, other.name, other.station))
    FROM unnest(batches, others) AS pair (own_n, other_n)
        JOIN batch AS own ON own.n = own_n
        JOIN batch AS other ON other.n = other_n,
        LATERAL (SELECT count(DISTINCT identity) AS total, min(identity) AS example FROM clash
                 WHERE batch = own_n AND other_batch = other_n) AS tally;
END $$;

CREATE FUNCTION take_parcel(turn bigint, parcel json) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    part record;
BEGIN
    SELECT * INTO part FROM json_to_record(parcel) AS (release json, spent_range json,
        spent_identity json, batch json, run json, record json, replacement json, audit json,
        roll_audit json, finding json);
    PERFORM take_releases(turn, part.release) WHERE part.release IS NOT NULL;
    PERFORM take_imports(turn, part.spent_range, part.spent_identity)
        WHERE coalesce(part.spent_range, part.spent_identity) IS NOT NULL;
    PERFORM take_batches(turn, part.batch, part.run)
        WHERE coalesce(part.batch, part.run) IS NOT NULL;
    IF coalesce(part.record, part.replacement) IS NOT NULL THEN
        PERFORM take_records(turn, part.record);
        PERFORM find_clashes(turn);
        PERFORM take_replacements(turn, part.replacement);
    END IF;
    PERFORM take_audits(turn, part.audit, part.roll_audit, part.finding)
        WHERE coalesce(part.audit, part.roll_audit, part.finding) IS NOT NULL;
END $$;
