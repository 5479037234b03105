-- What reports look records up by, and the results of roll audits.

CREATE INDEX record_by_time ON record (time);
CREATE INDEX record_by_serial ON record (counter, serial) WHERE serial IS NOT NULL;

-- The few records after which a tag is no longer what an earlier record says. A tag with no serial
-- in its TID is known by its EPC. The view must repeat the index's expressions to make use of it.
CREATE INDEX undoing_by_tag ON record (tag, iif(is_anonymous, epc, 0))
    WHERE replaced_by IS NOT NULL OR iif(job = 'kill', outcome <> 'rejected',
                                         outcome = 'rejected' AND is_decisive);

CREATE VIEW undoing AS
SELECT id, tag, iif(is_anonymous, epc, 0) AS mark, job, pc, epc,
    CASE
        WHEN job = 'kill' THEN iif(outcome = 'killed', 'killed', 'maybe-killed')
        WHEN replaced_by IS NULL THEN iif(job = 'void', 'voided', 'rejected-later')
        WHEN (SELECT job FROM record WHERE id = undone.replaced_by) = 'void' THEN 'voided'
        ELSE 'reworked'
    END AS how
FROM record AS undone INDEXED BY undoing_by_tag
WHERE replaced_by IS NOT NULL OR iif(job = 'kill', outcome <> 'rejected',
                                     outcome = 'rejected' AND is_decisive);

-- One reading of a roll, compared with a batch or with a delivery list.
CREATE TABLE roll_audit (
    id           INTEGER PRIMARY KEY,
    batch        INTEGER REFERENCES batch,
    list_name    TEXT,
    list_sha256  TEXT,
    operator     TEXT NOT NULL,
    reader       TEXT NOT NULL,
    reader_model TEXT NOT NULL,
    is_read_only INTEGER NOT NULL,
    expected     INTEGER NOT NULL,
    started      INTEGER NOT NULL,
    -- These three are set at its end.
    ended        INTEGER,
    sound        INTEGER,
    stop_reason  TEXT,
    CHECK ((batch IS NULL) <> (list_name IS NULL))
) STRICT;

CREATE TABLE finding (
    id         INTEGER PRIMARY KEY,
    roll_audit INTEGER NOT NULL REFERENCES roll_audit,
    time       INTEGER NOT NULL,
    kind       TEXT NOT NULL CHECK (
        kind IN ('missing', 'foreign', 'duplicate', 'changed', 'unlocked', 'unproven')),
    tag        BLOB,
    position   INTEGER,
    epc        TEXT,
    identity   TEXT,
    detail     TEXT
) STRICT;

CREATE INDEX finding_by_audit ON finding (roll_audit);
CREATE INDEX finding_by_tag ON finding (tag) WHERE tag IS NOT NULL;
