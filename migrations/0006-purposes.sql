-- What a run was for. Only production is offered for resuming: as an ordinary batch, a rework or a
-- write at the bench would give its values to whatever labels pass.
ALTER TABLE run ADD COLUMN purpose TEXT NOT NULL DEFAULT 'production'
    CHECK (purpose IN ('production', 'rework', 'bench'));

-- Earlier runs are known by the names that the station made up, or by the records they replaced.
UPDATE run SET purpose = 'rework' WHERE batch IN (
    SELECT id FROM batch WHERE job = 'void' OR name GLOB 'rework-[0-9]*-[0-9]*.[0-9]*'
    UNION
    SELECT rework.batch FROM record AS old INDEXED BY undoing_by_tag
    JOIN record AS rework ON rework.id = old.replaced_by
    WHERE old.replaced_by IS NOT NULL);
UPDATE run SET purpose = 'bench'
WHERE batch IN (SELECT id FROM batch WHERE name GLOB 'bench-[0-9]*-[0-9]*.[0-9]*');
