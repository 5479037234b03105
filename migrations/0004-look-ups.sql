-- Two look-ups that would otherwise grow with the number of records.

-- The identity that a tag showed to a kill job. Older records leave it to be worked out.
ALTER TABLE record ADD COLUMN seen_identity TEXT;
CREATE INDEX kill_by_identity ON record (seen_identity) WHERE job = 'kill';

-- The rolls that each batch has records on; '' stands for a roll with no name. Unlike an index on
-- the records, this costs a tag no write.
CREATE TABLE roll (
    batch INTEGER NOT NULL REFERENCES batch,
    name  TEXT NOT NULL,
    PRIMARY KEY (batch, name)
) STRICT, WITHOUT ROWID;

INSERT INTO roll SELECT DISTINCT batch, coalesce(roll, '') FROM record NOT INDEXED;

CREATE TRIGGER note_roll AFTER INSERT ON record
BEGIN
    INSERT INTO roll VALUES (NEW.batch, coalesce(NEW.roll, '')) ON CONFLICT DO NOTHING;
END;
