-- A station's side of a plant. migrations/plant has the server's side.

-- No row until the station first joins.
CREATE TABLE plant (
    id             INTEGER PRIMARY KEY CHECK (id = 1),
    state          TEXT NOT NULL CHECK (state IN ('joining', 'member', 'copy', 'left')),
    connection     TEXT NOT NULL,
    plant_id       TEXT NOT NULL,
    name           TEXT NOT NULL,
    block          INTEGER NOT NULL,
    -- New for each exchange, so that of two copies of this file only one stays in step with the
    -- server. The previous one is kept until the server has confirmed its successor.
    token          TEXT NOT NULL,
    previous_token TEXT,
    -- From the server's latest answer.
    epoch          TEXT,
    seq            INTEGER NOT NULL DEFAULT 0,
    answered       INTEGER,
    roster         TEXT NOT NULL DEFAULT '[]',
    awaited        TEXT,
    -- What ties the leases to this file, and to this start of the machine.
    seal           TEXT,
    seal_changed   INTEGER,
    boot           TEXT
) STRICT;

-- A lease that is over keeps only the serials that were spent from it. What was spent outside a
-- plant is entered as one on joining.
CREATE TABLE lease (
    counter TEXT NOT NULL,
    first   INTEGER NOT NULL,
    last    INTEGER NOT NULL CHECK (last >= first),
    state   TEXT NOT NULL CHECK (state IN ('live', 'doubted', 'over')),
    PRIMARY KEY (counter, last)
) STRICT, WITHOUT ROWID;

CREATE INDEX open_lease ON lease (counter, last) WHERE state <> 'over';

-- The counters that the plant numbers, and how far it had come when it last answered.
CREATE TABLE plant_counter (
    name TEXT PRIMARY KEY,
    next INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The plant's latest decision on each recipe that this station has heard of.
CREATE TABLE plant_release (
    name    TEXT PRIMARY KEY,
    decided INTEGER NOT NULL,
    seq     INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE alarm (
    subject         TEXT PRIMARY KEY,
    time            INTEGER NOT NULL,
    batch           TEXT,
    text            TEXT NOT NULL,
    is_acknowledged INTEGER NOT NULL DEFAULT 0
) STRICT, WITHOUT ROWID;

-- Rows that the server has yet to get. Triggers that exist only while the station is in a plant
-- fill the outbox; the backlog has the keys of what was there before.
CREATE TABLE outbox (
    id   INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    key  ANY NOT NULL
) STRICT;

CREATE TABLE backlog (
    kind  TEXT PRIMARY KEY,
    after ANY NOT NULL,
    last  ANY NOT NULL
) STRICT, WITHOUT ROWID;

-- A restored database gives its record ids a second time. So each run begins an era, and the plant
-- knows a record by its id and the mark of the latest era before it.
CREATE TABLE era (
    after_record INTEGER PRIMARY KEY,
    mark         INTEGER NOT NULL
) STRICT;

INSERT INTO era SELECT 0, coalesce(min(created), 0) FROM batch;

CREATE TRIGGER run_begins_era AFTER INSERT ON run
BEGIN
    INSERT OR REPLACE INTO era VALUES (coalesce((SELECT max(id) FROM record), 0), random());
END;

-- Filled only in a mirror of the plant's records.
CREATE TABLE running_elsewhere (
    batch INTEGER PRIMARY KEY
) STRICT;
