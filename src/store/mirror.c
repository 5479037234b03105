#include "store/mirror.h"

#include <string.h>

#include "base/error.h"
#include "store/membership-query.h"

#define MAX_STATEMENTS 2

/* A plant's records can clash, and arrive before those that they refer to. What a power cut takes
 * is fetched again. */
static const gchar set_up[] =
    "PRAGMA foreign_keys = OFF; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -32768;"
    "BEGIN IMMEDIATE;"
    "CREATE TABLE IF NOT EXISTS mirrored (part INTEGER PRIMARY KEY, seq INTEGER, n INTEGER) STRICT;"
    "DROP INDEX IF EXISTS no_identity_twice; DROP INDEX IF EXISTS one_good_entry_a_tag;"
    "CREATE INDEX IF NOT EXISTS record_by_identity ON record (identity, released) "
    "WHERE identity IS NOT NULL;"
    "COMMIT";

static const gchar *const statements[TM_N_MIRROR_PARTS][MAX_STATEMENTS] = {
    [TM_MIRROR_BATCHES] =
        {"INSERT INTO batch (id, name, recipe_name, job, fingerprint, created, target) "
         "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (id) DO UPDATE SET target = ?7",
         "INSERT OR IGNORE INTO batch_value SELECT ?1, key, value, 0 FROM json_each(?8)"},
    [TM_MIRROR_RUNS] =
        {"INSERT OR IGNORE INTO file (sha256, content) VALUES (?8, x'')",
         "INSERT INTO run (id, batch, started, ended, operator, reader, reader_model, recipe, "
         "list_name, has_consent, stop_reason) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, (SELECT id FROM "
         "file WHERE sha256 = ?8), ?9, ?10, ?11) "
         "ON CONFLICT (id) DO UPDATE SET ended = ?4, stop_reason = ?11"},
    /* A restored station gives a batch's sequence numbers a second time. */
    [TM_MIRROR_RECORDS] =
        {"INSERT INTO record (id, batch, sequence, tag, is_anonymous, chip, rssi, is_sealed, time, "
         "outcome, reason, detail, is_decisive, roll, position, cycle_us, job, list_row, "
         "row_number, counter, serial, from_counter, identity, released, may_hold, pc, epc, user, "
         "user_offset, protection, replaced_by) VALUES (?1, ?2, iif(EXISTS (SELECT 1 FROM record "
         "WHERE batch = ?2 AND sequence = ?3), (SELECT max(sequence) + 1 FROM record WHERE batch = "
         "?2), ?3), from_hex(?4), ?5, ?6, ?7, 0, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, "
         "?18, ?19, ?20, ?21, ?22, ?23, ?24, ?25, from_hex(?26), from_hex(?27), ?28, ?29, ?30) "
         "ON CONFLICT (id) DO UPDATE SET (time, outcome, reason, detail, is_decisive, roll, "
         "position, cycle_us, job, list_row, row_number, counter, serial, from_counter, identity, "
         "released, may_hold, pc, epc, user, user_offset, protection, replaced_by) = (?8, ?9, ?10, "
         "?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18, ?19, ?20, ?21, ?22, ?23, ?24, ?25, excluded.epc, "
         "excluded.user, ?28, ?29, ?30)"},
    [TM_MIRROR_AUDIT_TRAIL] = {"INSERT OR IGNORE INTO audit (id, time, operator, action, detail) "
                               "VALUES (?, ?, ?, ?, ?)"},
    [TM_MIRROR_ROLL_AUDITS] =
        {"INSERT OR REPLACE INTO roll_audit (id, batch, list_name, list_sha256, operator, reader, "
         "reader_model, is_read_only, expected, started, ended, sound, stop_reason) "
         "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"},
    [TM_MIRROR_FINDINGS] = {"INSERT OR IGNORE INTO finding (id, roll_audit, time, kind, tag, "
                            "position, epc, identity, detail) "
                            "VALUES (?, ?, ?, ?, from_hex(?), ?, ?, ?, ?)"},
    [TM_MIRROR_SPENT_RANGES] = {"INSERT OR IGNORE INTO spent_range VALUES (?2, ?3, ?4)"},
    [TM_MIRROR_SPENT_IDENTITIES] = {"INSERT OR IGNORE INTO spent_identity VALUES (?2)"},
};

/* SQLite has its own from version 3.41 on. */
static void
from_hex(sqlite3_context *context, gint argc, sqlite3_value **argv)
{
    const gchar *hex = (const gchar *)sqlite3_value_text(argv[0]);
    const gsize length = hex != NULL ? strlen(hex) / 2 : 0;
    guint8 *bytes = hex != NULL ? g_malloc(length + 1) : NULL;

    for (gsize i = 0; i < length; i++)
        bytes[i] =
            (guint8)(16 * g_ascii_xdigit_value(hex[2 * i]) + g_ascii_xdigit_value(hex[2 * i + 1]));
    sqlite3_result_blob64(context, bytes, length, g_free);
}

TmStore *
tm_mirror_open(const gchar *path, GError **error)
{
    g_autoptr(TmStore) mirror = tm_store_open(path, TM_STORE_CREATE, error);

    if (mirror == NULL || !tm_store_execute(mirror, set_up, error))
        return NULL;
    sqlite3_create_function(mirror->db, "from_hex", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL,
                            from_hex, NULL, NULL);
    return g_steal_pointer(&mirror);
}

gboolean
tm_mirror_get_position(TmStore *mirror, TmMirrorPart part, TmMirrorPosition *position,
                       GError **error)
{
    g_auto(TmQuery) query = tm_query(mirror, "SELECT seq, n FROM mirrored WHERE part = ?");

    *position = (TmMirrorPosition){0};
    tm_bind_int(&query, part);
    if (tm_query_next(&query)) {
        position->seq = tm_take_int(&query);
        position->n = tm_take_int(&query);
    }
    return tm_query_check(&query, error);
}

gboolean
tm_mirror_set_position(TmStore *mirror, TmMirrorPart part, TmMirrorPosition position,
                       GError **error)
{
    g_auto(TmQuery) query = tm_query(mirror, "INSERT OR REPLACE INTO mirrored VALUES (?, ?, ?)");

    tm_bind_int(&query, part);
    tm_bind_int(&query, position.seq);
    tm_bind_int(&query, position.n);
    return tm_query_run(&query, error);
}

gboolean
tm_mirror_put(TmStore *mirror, TmMirrorPart part, const gchar *const *cells, guint n_cells,
              GError **error)
{
    for (gsize i = 0; i < MAX_STATEMENTS && statements[part][i] != NULL; i++) {
        g_auto(TmQuery) query = tm_query(mirror, statements[part][i]);
        const guint n_parameters = (guint)sqlite3_bind_parameter_count(query.statement);

        for (guint cell = 0; cell < MIN(n_cells, n_parameters); cell++)
            tm_bind_text(&query, cells[cell]);
        if (!tm_query_run(&query, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_mirror_set_running(TmStore *mirror, const gchar *batches, GError **error)
{
    static const gchar *const replace[] = {
        "DELETE FROM running_elsewhere WHERE batch NOT IN (SELECT value FROM json_each(?))",
        "INSERT OR IGNORE INTO running_elsewhere SELECT value FROM json_each(?)",
        NULL,
    };

    return tm_store_run_each(mirror, replace, batches, error);
}

gchar *
tm_mirror_find_batch_name(TmStore *mirror, const gchar *name, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        mirror, "SELECT count(*), group_concat(name, ', ') FROM (SELECT name FROM batch WHERE "
                "name = ?1 OR (substr(name, instr(name, '/') + 1) = ?1 AND NOT EXISTS (SELECT 1 "
                "FROM batch WHERE name = ?1)) ORDER BY name)");

    tm_bind_text(&query, name);

    const gint64 count = tm_query_next(&query) ? tm_take_int(&query) : 0;

    if (!tm_query_check(&query, error))
        return NULL;
    if (count == 1)
        return g_strdup(tm_take_text(&query));
    if (count == 0)
        g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND, "the plant has no batch '%s'",
                    name);
    else
        tm_set_refusal(error, "several stations have a batch '%s'; name one of %s", name,
                       tm_take_text(&query));
    return NULL;
}
