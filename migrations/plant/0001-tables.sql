-- The plant's tables, in PostgreSQL. Stations may read them, and change them only through
-- exchange(). Rows that come from a station have its columns, and times in microseconds since 1970.
--
-- `seq` is the number of the exchange that last changed a row. Exchanges take turns on the one row
-- of `plant`, so they commit in that order. `n` is a row's number within the plant.

CREATE TABLE plant (
    is_only     boolean PRIMARY KEY DEFAULT true CHECK (is_only),
    id          uuid NOT NULL DEFAULT gen_random_uuid(),
    format      integer NOT NULL DEFAULT 0,
    seq         bigint NOT NULL DEFAULT 0,
    -- New whenever the server may have lost something; stations then report what they hold.
    epoch       uuid NOT NULL DEFAULT gen_random_uuid(),
    past_epochs uuid[] NOT NULL DEFAULT '{}',
    incarnation text,
    -- How far a counter starts past a recipe's first serial, after a recovery.
    skip        bigint NOT NULL DEFAULT 0
);

INSERT INTO plant DEFAULT VALUES;

-- A station is a database role.
CREATE TABLE station (
    name       text PRIMARY KEY,
    is_member  boolean NOT NULL DEFAULT true,
    -- While any station is awaited, no lease is given.
    is_awaited boolean NOT NULL DEFAULT false,
    token      text,
    seq        bigint NOT NULL DEFAULT 0,
    seen       timestamptz
);

-- The UUIDs of the SQLite files that have joined.
CREATE TABLE origin (
    uuid    text PRIMARY KEY,
    station text NOT NULL REFERENCES station
);

CREATE TABLE counter (
    name text COLLATE "C" PRIMARY KEY,
    next bigint NOT NULL,
    seq  bigint NOT NULL
);

CREATE INDEX ON counter (seq);

-- Given by the plant, or spent by a station before it joined. None is ever handed back.
CREATE TABLE lease (
    counter text COLLATE "C" NOT NULL,
    first   bigint NOT NULL,
    last    bigint NOT NULL CHECK (last >= first),
    station text NOT NULL REFERENCES station,
    time    timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (counter, last, first, station)
);

CREATE TABLE spent_range (
    n       bigint GENERATED ALWAYS AS IDENTITY,
    seq     bigint NOT NULL,
    station text NOT NULL,
    counter text COLLATE "C" NOT NULL,
    first   bigint NOT NULL,
    last    bigint NOT NULL CHECK (last >= first),
    PRIMARY KEY (counter, last, first)
);

CREATE TABLE spent_identity (
    n        bigint GENERATED ALWAYS AS IDENTITY,
    seq      bigint NOT NULL,
    station  text NOT NULL,
    identity text COLLATE "C" PRIMARY KEY
);

CREATE INDEX ON spent_identity (seq, n);

-- Serials of the plant's counters that are in use as part of a whole EPC, which names no counter.
CREATE TABLE spent_serial (
    counter text COLLATE "C" NOT NULL,
    serial  bigint NOT NULL,
    PRIMARY KEY (counter, serial)
);

CREATE TABLE batch (
    n           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    seq         bigint NOT NULL,
    station     text NOT NULL,
    name        text NOT NULL,
    recipe_name text NOT NULL,
    job         text NOT NULL,
    fingerprint text NOT NULL,
    created     bigint NOT NULL,
    target      bigint,
    settings    jsonb NOT NULL,
    -- When its station last said that it was running.
    seen        timestamptz,
    UNIQUE (station, name)
);

CREATE TABLE run (
    n            bigint GENERATED ALWAYS AS IDENTITY,
    seq          bigint NOT NULL,
    station      text NOT NULL,
    id           bigint NOT NULL,
    batch        bigint NOT NULL,
    started      bigint NOT NULL,
    ended        bigint,
    operator     text NOT NULL,
    reader       text NOT NULL,
    reader_model text NOT NULL,
    recipe       text NOT NULL, -- its SHA-256
    list_name    text,
    has_consent  boolean NOT NULL,
    stop_reason  text,
    PRIMARY KEY (station, started, id)
);

CREATE INDEX ON run (batch, n);

CREATE VIEW running AS
SELECT n, station, name FROM batch
WHERE seen > now() - interval '15 seconds'
    AND (SELECT ended IS NULL FROM run WHERE batch = batch.n ORDER BY run.n DESC LIMIT 1);

-- With no passwords. `batch` and `replaced_by` are numbers within the plant.
CREATE TABLE record (
    n            bigint GENERATED ALWAYS AS IDENTITY,
    seq          bigint NOT NULL,
    station      text COLLATE "C" NOT NULL,
    era          bigint NOT NULL,
    id           bigint NOT NULL,
    batch        bigint NOT NULL,
    sequence     bigint NOT NULL,
    time         bigint NOT NULL,
    outcome      text NOT NULL CHECK (
        outcome IN ('good', 'rejected', 'interrupted', 'killed', 'already-encoded')),
    reason       text,
    detail       text,
    tag          bytea,
    is_anonymous boolean NOT NULL,
    is_decisive  boolean NOT NULL,
    chip         text,
    rssi         integer,
    roll         text,
    position     bigint,
    cycle_us     bigint,
    job          text,
    list_row     bigint,
    row_number   bigint,
    counter      text COLLATE "C",
    serial       bigint,
    from_counter boolean NOT NULL,
    identity     text COLLATE "C",
    is_released  boolean NOT NULL CHECK (NOT is_released OR outcome = 'rejected'),
    may_hold     boolean NOT NULL,
    pc           integer,
    epc          bytea,
    user_memory  bytea,
    user_offset  integer NOT NULL,
    protection   text NOT NULL,
    replaced_by  bigint,
    PRIMARY KEY (station, era, id)
);

CREATE INDEX ON record (seq, n);
CREATE INDEX ON record (identity) WHERE identity IS NOT NULL;
CREATE INDEX ON record (counter, serial) WHERE serial IS NOT NULL;

-- A rework of which one of the two records has yet to arrive.
CREATE TABLE replacement (
    station text COLLATE "C" NOT NULL,
    era     bigint NOT NULL,
    id      bigint NOT NULL,
    new_era bigint NOT NULL,
    new_id  bigint NOT NULL,
    PRIMARY KEY (station, era, id)
);

CREATE TABLE audit (
    n        bigint GENERATED ALWAYS AS IDENTITY,
    seq      bigint NOT NULL,
    station  text NOT NULL,
    id       bigint NOT NULL,
    time     bigint NOT NULL,
    operator text NOT NULL,
    action   text NOT NULL,
    detail   text NOT NULL,
    PRIMARY KEY (station, time, id)
);

CREATE INDEX ON audit (seq, n);

CREATE TABLE roll_audit (
    n            bigint GENERATED ALWAYS AS IDENTITY,
    seq          bigint NOT NULL,
    station      text NOT NULL,
    id           bigint NOT NULL,
    batch        bigint,
    list_name    text,
    list_sha256  text,
    operator     text NOT NULL,
    reader       text NOT NULL,
    reader_model text NOT NULL,
    is_read_only boolean NOT NULL,
    expected     bigint NOT NULL,
    started      bigint NOT NULL,
    ended        bigint,
    sound        bigint,
    stop_reason  text,
    PRIMARY KEY (station, started, id),
    CHECK ((batch IS NULL) <> (list_name IS NULL))
);

CREATE TABLE finding (
    n          bigint GENERATED ALWAYS AS IDENTITY,
    seq        bigint NOT NULL,
    station    text NOT NULL,
    id         bigint NOT NULL,
    roll_audit bigint NOT NULL,
    time       bigint NOT NULL,
    kind       text NOT NULL,
    tag        bytea,
    position   bigint,
    epc        text,
    identity   text,
    detail     text,
    PRIMARY KEY (station, time, id)
);

CREATE INDEX ON finding (seq, n);

-- The latest decision on each recipe's name. With no text, its release was withdrawn.
CREATE TABLE release (
    seq        bigint NOT NULL,
    station    text NOT NULL,
    name       text PRIMARY KEY,
    text       text,
    decided    bigint NOT NULL,
    decided_by text NOT NULL
);

-- Two records that hold one identity: a row for each of the two.
CREATE TABLE clash (
    record       bigint NOT NULL,
    other_record bigint NOT NULL,
    identity     text NOT NULL,
    batch        bigint NOT NULL REFERENCES batch,
    other_batch  bigint NOT NULL REFERENCES batch,
    tag          bytea,
    roll         text,
    position     bigint,
    PRIMARY KEY (record, other_record)
);

CREATE INDEX ON clash (batch, other_batch);

CREATE TABLE alarm (
    seq     bigint NOT NULL,
    station text NOT NULL,
    subject text NOT NULL,
    time    timestamptz NOT NULL DEFAULT now(),
    batch   text,
    text    text NOT NULL,
    PRIMARY KEY (station, subject)
);
