-- Times are microseconds since 1970 in UTC. docs/database.md describes the tables.

CREATE TABLE station (
    id      INTEGER PRIMARY KEY CHECK (id = 1),
    uuid    TEXT NOT NULL,
    -- Set in a backup, which knows nothing of the serials spent after it was made.
    is_copy INTEGER NOT NULL DEFAULT 0,
    -- How far a counter starts past a recipe's first serial, after a restore.
    skip    INTEGER NOT NULL DEFAULT 0
) STRICT;

INSERT INTO station (id, uuid) VALUES (1, lower(hex(randomblob(16))));

-- Recipes and lists, exactly as they ran.
CREATE TABLE file (
    id      INTEGER PRIMARY KEY,
    sha256  TEXT NOT NULL UNIQUE,
    content BLOB NOT NULL
) STRICT;

CREATE TABLE batch (
    id              INTEGER PRIMARY KEY,
    name            TEXT NOT NULL UNIQUE,
    recipe_name     TEXT NOT NULL,
    job             TEXT NOT NULL,
    fingerprint     TEXT NOT NULL,
    created         INTEGER NOT NULL,
    target          INTEGER,
    -- Kept by the triggers below.
    good            INTEGER NOT NULL DEFAULT 0,
    rejected        INTEGER NOT NULL DEFAULT 0,
    interrupted     INTEGER NOT NULL DEFAULT 0,
    killed          INTEGER NOT NULL DEFAULT 0,
    already_encoded INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE batch_value (
    batch     INTEGER NOT NULL REFERENCES batch,
    name      TEXT NOT NULL,
    value     TEXT NOT NULL,
    is_secret INTEGER NOT NULL,
    PRIMARY KEY (batch, name)
) STRICT, WITHOUT ROWID;

-- Each time that a batch was started or resumed.
CREATE TABLE run (
    id            INTEGER PRIMARY KEY,
    batch         INTEGER NOT NULL REFERENCES batch,
    started       INTEGER NOT NULL,
    ended         INTEGER,
    operator      TEXT NOT NULL,
    reader        TEXT NOT NULL,
    reader_model  TEXT NOT NULL,
    recipe        INTEGER NOT NULL REFERENCES file,
    list          INTEGER REFERENCES file,
    list_name     TEXT,
    list_encoding TEXT,
    list_sheet    TEXT,
    has_consent   INTEGER NOT NULL,
    stop_reason   TEXT
) STRICT;

CREATE INDEX run_by_batch ON run (batch);

CREATE TABLE counter (
    name TEXT PRIMARY KEY,
    next INTEGER NOT NULL CHECK (next >= 0)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER counter_only_rises BEFORE UPDATE OF next ON counter WHEN NEW.next < OLD.next
BEGIN
    SELECT RAISE(ABORT, 'a counter never goes back');
END;

-- What was used elsewhere, such as by an earlier supplier.
CREATE TABLE spent_range (
    counter TEXT NOT NULL,
    first   INTEGER NOT NULL,
    last    INTEGER NOT NULL CHECK (last >= first),
    PRIMARY KEY (counter, first, last)
) STRICT, WITHOUT ROWID;

CREATE TABLE spent_identity (
    identity TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- One row for each verdict. A tag's row is made, as 'interrupted', before its first write.
CREATE TABLE record (
    id               INTEGER PRIMARY KEY,
    batch            INTEGER NOT NULL REFERENCES batch,
    sequence         INTEGER NOT NULL,
    time             INTEGER NOT NULL,
    outcome          TEXT NOT NULL CHECK (
        outcome IN ('good', 'rejected', 'interrupted', 'killed', 'already-encoded')),
    reason           TEXT,
    detail           TEXT,

    tag              BLOB,
    is_anonymous     INTEGER NOT NULL,
    -- Whether this row says what became of the tag, or only that it was seen.
    is_decisive      INTEGER NOT NULL,
    chip             TEXT,
    rssi             INTEGER,
    roll             TEXT,
    position         INTEGER,
    cycle_us         INTEGER,

    -- NULL where the tag was given nothing, or a reader's own enumeration has yet to say what.
    job              TEXT,
    list_row         INTEGER,
    row_number       INTEGER,
    counter          TEXT,
    serial           INTEGER,
    from_counter     INTEGER NOT NULL,
    identity         TEXT,
    -- 0 while the row holds its identity; its own id once a reject has passed that on.
    released         INTEGER NOT NULL DEFAULT 0,
    may_hold         INTEGER NOT NULL,

    pc               INTEGER,
    epc              BLOB,
    user             BLOB,
    user_offset      INTEGER NOT NULL,
    access_password  INTEGER,
    kill_password    INTEGER,
    current_password INTEGER,
    protection       TEXT NOT NULL,
    -- Data and passwords were read back, before a step that makes them unreadable.
    is_sealed        INTEGER NOT NULL,
    replaced_by      INTEGER REFERENCES record,

    UNIQUE (batch, sequence),
    CHECK (released = 0 OR outcome = 'rejected')
) STRICT;

CREATE UNIQUE INDEX no_identity_twice ON record (identity, released) WHERE identity IS NOT NULL;
CREATE UNIQUE INDEX one_good_entry_a_tag ON record (batch, tag)
    WHERE outcome = 'good' AND NOT is_anonymous;
CREATE INDEX record_by_tag ON record (tag) WHERE tag IS NOT NULL;

CREATE TRIGGER count_new_record AFTER INSERT ON record
BEGIN
    UPDATE batch SET
        good = good + (NEW.outcome = 'good'),
        rejected = rejected + (NEW.outcome = 'rejected'),
        interrupted = interrupted + (NEW.outcome = 'interrupted'),
        killed = killed + (NEW.outcome = 'killed'),
        already_encoded = already_encoded + (NEW.outcome = 'already-encoded')
    WHERE id = NEW.batch;
END;

CREATE TRIGGER count_outcome AFTER UPDATE OF outcome ON record WHEN NEW.outcome <> OLD.outcome
BEGIN
    SELECT RAISE(ABORT, 'an outcome is final') WHERE OLD.outcome <> 'interrupted';
    UPDATE batch SET
        interrupted = interrupted - 1,
        good = good + (NEW.outcome = 'good'),
        rejected = rejected + (NEW.outcome = 'rejected'),
        killed = killed + (NEW.outcome = 'killed')
    WHERE id = NEW.batch;
END;

CREATE TRIGGER records_stay BEFORE DELETE ON record
BEGIN
    SELECT RAISE(ABORT, 'records are never deleted');
END;

CREATE TABLE audit (
    id       INTEGER PRIMARY KEY,
    time     INTEGER NOT NULL,
    operator TEXT NOT NULL,
    action   TEXT NOT NULL,
    detail   TEXT NOT NULL
) STRICT;

CREATE TRIGGER audit_never_changes BEFORE UPDATE ON audit
BEGIN
    SELECT RAISE(ABORT, 'the audit trail is append-only');
END;

CREATE TRIGGER audit_stays BEFORE DELETE ON audit
BEGIN
    SELECT RAISE(ABORT, 'the audit trail is append-only');
END;
