-- Leases, recovery, and the functions that stations and the plant's owner call.

-- Differs after a failover, a point-in-time recovery, or a restore from a dump.
CREATE FUNCTION incarnation() RETURNS text LANGUAGE sql AS $$
    SELECT concat_ws(' ', system_identifier, left(pg_walfile_name(pg_current_wal_lsn()), 8),
        'tagmill.plant'::regclass::oid)
    FROM pg_control_system()
$$;

UPDATE plant SET incarnation = incarnation();

-- The server may have forgotten leases that stations hold, so it gives none until all have said.
CREATE FUNCTION begin_recovery() RETURNS void LANGUAGE sql AS $$
    UPDATE plant SET past_epochs = past_epochs || epoch, epoch = gen_random_uuid(),
        incarnation = incarnation();
    UPDATE station SET is_awaited = true WHERE is_member;
$$;

CREATE FUNCTION raise_counter(turn bigint, counter_name text, to_next bigint)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO counter VALUES (counter_name, to_next, turn) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        UPDATE counter SET next = to_next, seq = turn WHERE name = counter_name AND next < to_next;
    ELSIF counter_name LIKE '(%' THEN
        PERFORM note_serials(ARRAY(
            SELECT identity FROM record
            WHERE identity BETWEEN counter_name AND counter_name || chr(127)
                AND (serial IS NULL OR counter NOT LIKE '(%')
            UNION ALL SELECT identity FROM spent_identity
            WHERE identity BETWEEN counter_name AND counter_name || chr(127)));
    END IF;
END $$;

-- What a station holds and knows, on joining and in a recovery.
CREATE FUNCTION take_stock(turn bigint, me text, stock json) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    overlap record;
BEGIN
    PERFORM raise_counter(turn, name, next)
    FROM json_to_recordset(stock -> 'counters') AS (name text, next bigint);

    FOR overlap IN
        WITH added AS (
            INSERT INTO lease (counter, first, last, station)
            SELECT counter, first, last, me
            FROM json_to_recordset(stock -> 'leases')
                AS new (counter text, first bigint, last bigint)
            WHERE NOT EXISTS (SELECT FROM lease WHERE counter = new.counter AND last >= new.last
                AND first <= new.first AND station = me)
            RETURNING *)
        SELECT added.counter, other.station, min(greatest(added.first, other.first)) AS first,
            max(least(added.last, other.last)) AS last
        FROM added JOIN lease AS other ON other.counter = added.counter
            AND other.last >= added.first AND other.first <= added.last AND other.station <> me
        GROUP BY added.counter, other.station
    LOOP
        PERFORM raise_alarm(turn, here, format('overlap %s %s', overlap.counter, there), NULL,
            format('serials overlap: some from %s to %s of the counter %s were spent or leased '
                'both here and at the station %s; neither will use the rest of them',
                overlap.first, overlap.last, overlap.counter, there))
        FROM (VALUES (me, overlap.station), (overlap.station, me)) AS sides (here, there);
    END LOOP;
END $$;

-- A station is to hold between `fewest` and `most` serials. Beyond the fewest it gets no more than
-- a thousandth of what is left, so that a short range is not lost in unused leases.
CREATE FUNCTION give_leases(turn bigint, me text, wants json)
RETURNS SETOF lease LANGUAGE plpgsql AS $$
DECLARE
    want    record;
    start   numeric;
    past    numeric;
    share   numeric;
    size    numeric;
BEGIN
    FOR want IN SELECT * FROM json_to_recordset(wants)
        AS (counter text, first bigint, last bigint, held bigint, fewest bigint, most bigint)
    LOOP
        PERFORM raise_counter(turn, want.counter, 0);
        SELECT greatest(next, want.first::numeric + skip) INTO start
        FROM counter, plant WHERE name = want.counter;
        LOOP
            EXIT WHEN start > want.last;
            SELECT max(last)::numeric + 1 INTO past FROM spent_range
            WHERE counter = want.counter AND last >= start::bigint AND first <= start::bigint;
            EXIT WHEN past IS NULL;
            start := past;
        END LOOP;
        start := least(start, want.last::numeric + 1);
        share := least(want.most, div(want.last - start + 1, 1000));
        CONTINUE WHEN want.held >= greatest(want.fewest, share);
        size := least(want.last - start + 1, greatest(want.fewest - want.held, share));
        PERFORM raise_counter(turn, want.counter, (start + size)::bigint);
        CONTINUE WHEN size = 0;
        RETURN QUERY INSERT INTO lease (counter, first, last, station)
            VALUES (want.counter, start, start + size - 1, me) RETURNING *;
    END LOOP;
END $$;

-- The parts of a station's unspent range that a list, a chip, an import or a newcomer has taken.
CREATE FUNCTION find_taken(me text, of_counter text, low bigint, high bigint)
RETURNS SETOF int8range LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY SELECT unnest(range_agg(int8range(greatest(first, low), least(last, high), '[]')))
    FROM (
        SELECT serial, serial FROM record WHERE counter = of_counter AND serial BETWEEN low AND high
        UNION ALL SELECT serial, serial FROM spent_serial
        WHERE counter = of_counter AND serial BETWEEN low AND high
        UNION ALL SELECT first, last FROM spent_range
        WHERE counter = of_counter AND last >= low AND first <= high
        UNION ALL SELECT first, last FROM lease
        WHERE counter = of_counter AND last >= low AND first <= high AND station <> me
    ) AS taken (first, last);
END $$;

CREATE FUNCTION check_format(client_format integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    own_format integer := (SELECT format FROM plant);
BEGIN
    IF own_format > client_format THEN
        RAISE 'the plant was set up by a newer version of Tagmill; upgrade this station';
    ELSIF own_format < client_format THEN
        RAISE 'the plant was set up by an older version of Tagmill; have its owner run '
            '''tagmill plant init'' again';
    END IF;
END $$;

-- Refuses a database that may not join as the role that is logged in, and changes nothing.
CREATE FUNCTION introduce(client_format integer, file_uuid text, tokens text[], replaces boolean,
    OUT plant_id uuid, OUT station_name text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    holder text := (SELECT station FROM origin WHERE uuid = file_uuid);
BEGIN
    PERFORM check_format(client_format);
    plant_id := (SELECT id FROM plant);
    station_name := session_user;
    IF holder <> station_name THEN
        RAISE 'this database is, or is a copy of, that of the station %; a new station must start '
            'with an empty one, so move this file away first', holder;
    END IF;
    IF NOT replaces AND EXISTS (SELECT FROM station WHERE name = station_name AND is_member
        AND NOT coalesce(token = ANY (tokens), false))
    THEN
        RAISE 'the role % is a station already; give each station a role of its own, or join with '
            '--replace if this one takes its place', station_name;
    END IF;
END $$;

-- Who is calling: 'member', 'copy', 'left', or 'report' if it must first send its stock.
CREATE FUNCTION identify(turn bigint, me text, request jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    its_epoch uuid := request ->> 'epoch';
    tokens    text[] := ARRAY[request ->> 'token', request ->> 'previous_token'];
    known     station;
    is_ahead  boolean;
BEGIN
    IF request ->> 'state' = 'joining' THEN
        PERFORM introduce((request ->> 'format')::integer, request ->> 'uuid', tokens,
            (request ->> 'replaces')::boolean);
        INSERT INTO station (name) VALUES (me) ON CONFLICT (name) DO UPDATE SET is_member = true;
        RETURN 'member';
    END IF;

    SELECT * INTO known FROM station WHERE name = me;
    is_ahead := (request ->> 'seq')::bigint > coalesce(known.seq, 0);
    IF NOT EXISTS (SELECT FROM plant WHERE its_epoch = ANY (past_epochs)) AND
        (is_ahead OR its_epoch <> (SELECT epoch FROM plant))
    THEN
        PERFORM begin_recovery();
        UPDATE plant SET past_epochs = past_epochs || its_epoch;
    END IF;
    IF its_epoch <> (SELECT epoch FROM plant) THEN
        IF NOT (request ->> 'has_stock')::boolean THEN
            RETURN 'report';
        END IF;
        -- Stations that joined after the server's backup are known only to the others.
        INSERT INTO station (name, is_awaited)
        SELECT name, true FROM (SELECT jsonb_array_elements_text(request -> 'roster')
            UNION SELECT me) AS roster (name)
        ON CONFLICT DO NOTHING;
    END IF;

    IF request ->> 'state' = 'copy' OR NOT (is_ahead OR coalesce(known.token = ANY (tokens), false))
    THEN
        PERFORM raise_alarm(turn, me, 'copy ' || (request ->> 'token'), NULL,
            'a restored or cloned copy of this station''s database has called the plant, and was '
            'given no serials; if it is on another machine, take it out of use');
        RETURN 'copy';
    END IF;
    IF NOT (is_ahead OR known.is_member) THEN
        RETURN 'left';
    END IF;
    UPDATE station SET is_member = true, is_awaited = false
    WHERE name = me AND (request ->> 'has_stock')::boolean;
    RETURN 'member';
END $$;

-- All that a station has to say and to ask, in one transaction. To repeat it does no harm: an
-- answer that was lost costs only the lease in it, which nobody will use.
--
-- The planner's statistics lag far behind tables that start empty and grow by the second.
CREATE FUNCTION exchange(request jsonb, stock json, held json, wants json, parcel json)
RETURNS json LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off AS $$
DECLARE
    me      text COLLATE "default" := session_user;
    since   bigint := CASE WHEN stock IS NULL THEN (request ->> 'seq')::bigint ELSE 0 END;
    turn    bigint;
    verdict text;
    awaited text;
    given   json;
BEGIN
    UPDATE plant SET seq = seq + 1 RETURNING seq INTO turn;
    PERFORM check_format((request ->> 'format')::integer);
    IF (request ->> 'plant_id')::uuid <> (SELECT id FROM plant) THEN
        RAISE 'the server holds another plant than the one that this station joined; restore that '
            'one, or run ''tagmill plant leave --force'' and join again';
    END IF;
    PERFORM begin_recovery() FROM plant WHERE incarnation <> incarnation();

    verdict := identify(turn, me, request || jsonb_build_object('has_stock', stock IS NOT NULL));
    IF verdict = 'report' THEN
        RETURN json_build_object('verdict', verdict);
    END IF;
    IF stock IS NOT NULL THEN
        INSERT INTO origin VALUES (request ->> 'uuid', me) ON CONFLICT DO NOTHING;
        PERFORM take_stock(turn, me, stock);
    END IF;
    PERFORM take_parcel(turn, parcel);

    UPDATE station SET seq = turn WHERE name = me;
    IF verdict = 'member' THEN
        verdict := CASE WHEN (request ->> 'leaves')::boolean THEN 'left' ELSE verdict END;
        UPDATE station SET token = request ->> 'token', seen = now(), is_member = verdict = 'member'
        WHERE name = me;
        UPDATE batch SET seen = now() WHERE station = me AND name = request ->> 'running';
    END IF;
    SELECT string_agg(name, ', ' ORDER BY name) INTO awaited FROM station WHERE is_awaited;
    IF verdict = 'member' AND awaited IS NULL THEN
        SELECT json_agg(json_build_array(counter, first, last)) INTO given
        FROM give_leases(turn, me, wants);
    END IF;

    RETURN json_build_object(
        'verdict', verdict, 'epoch', (SELECT epoch FROM plant), 'seq', turn, 'awaited', awaited,
        'roster', (SELECT coalesce(json_agg(name), '[]') FROM station WHERE is_member),
        'leases', coalesce(given, '[]'),
        'taken', (
            SELECT coalesce(json_agg(json_build_array(span ->> 0, lower(part), upper(part) - 1)),
                '[]')
            FROM (SELECT json_array_elements(held)
                  UNION ALL SELECT json_array_elements(given)) AS spans (span),
                find_taken(me, span ->> 0, (span ->> 1)::bigint, (span ->> 2)::bigint) AS part),
        'counters', (
            SELECT coalesce(json_agg(json_build_array(name, next)), '[]') FROM counter
            WHERE seq > since),
        'alarms', (
            SELECT coalesce(json_agg(json_build_array(subject,
                (extract(epoch FROM time) * 1000000)::bigint, batch, text)), '[]')
            FROM alarm WHERE station = me AND seq > since),
        'releases', (
            SELECT coalesce(json_agg(json_build_array(name, text, decided,
                CASE WHEN station = me THEN decided_by
                     ELSE decided_by || ' at ' || station END)), '[]')
            FROM release WHERE seq > since));
END $$;

-- Of the rows [identity, counter, serial] of a list, one that is spent, as a sentence; or NULL.
CREATE FUNCTION find_spent(items json) RETURNS text LANGUAGE sql STABLE SECURITY DEFINER
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
    SELECT format('%s %s', wanted, place)
    FROM (SELECT item ->> 0, item ->> 1, (item ->> 2)::bigint
          FROM json_array_elements(items) AS item) AS listed (wanted, its_counter, its_serial),
        LATERAL (
            SELECT format('is on a tag of the batch ''%s'' of the station %s',
                (SELECT name FROM batch WHERE n = record.batch), station)
            FROM record WHERE identity = wanted AND NOT is_released
            UNION ALL SELECT 'was imported as spent at the station ' || station
            FROM spent_identity WHERE identity = wanted
            UNION ALL SELECT 'was imported as spent at the station ' || station
            FROM spent_range WHERE EXISTS (SELECT FROM spent_range)
                AND counter = ANY (stems(wanted) || its_counter)
                AND CASE WHEN counter = its_counter THEN its_serial
                         ELSE serial_within(wanted, counter) END BETWEEN first AND last
            LIMIT 1) AS hit (place)
    LIMIT 1
$$;

-- For the plant's owner. With NULL it begins a recovery; with a number it ends one without the
-- stations that are still awaited, and every counter skips that many serials.
CREATE FUNCTION recover(by_serials bigint) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
DECLARE
    turn bigint;
BEGIN
    UPDATE plant SET seq = seq + 1 RETURNING seq INTO turn;
    PERFORM begin_recovery() FROM plant WHERE by_serials IS NULL OR incarnation <> incarnation();
    IF by_serials IS NOT NULL THEN
        UPDATE counter SET seq = turn,
            next = least(next::numeric + by_serials, 9223372036854775807);
        UPDATE plant SET skip = skip + by_serials;
        UPDATE station SET is_awaited = false;
    END IF;
END $$;

-- For the plant's owner: lets a role be a station.
CREATE FUNCTION admit(role_name text) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role_name) THEN
        RAISE 'the server has no role %; make it with createuser', role_name;
    END IF;
    IF pg_has_role(role_name, (SELECT nspowner FROM pg_namespace WHERE nspname = 'tagmill'),
        'MEMBER')
    THEN
        RAISE 'the role % could alter every station''s records; give the station a plain role',
            role_name;
    END IF;
    EXECUTE format('GRANT USAGE ON SCHEMA tagmill TO %1$I; '
        'GRANT SELECT ON ALL TABLES IN SCHEMA tagmill TO %1$I; '
        'GRANT EXECUTE ON FUNCTION introduce, exchange, find_spent TO %1$I', role_name);
END $$;

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA tagmill FROM PUBLIC;
