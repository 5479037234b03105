#include "plant/records.h"

#include <glib/gstdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "plant/courier.h"
#include "store/mirror.h"
#include "store/seal.h"

#define PAGE_ROWS 5000
#define MAX_COLUMNS 32
#define FOLDER "records"
/* Written once a mirror is whole, with the name of its file. */
#define POINTER FOLDER "/latest"

#define PAGE(columns, table)                                                                       \
    "SELECT seq, n, " columns " FROM tagmill." table " WHERE (seq, n) > ($1, $2) ORDER BY seq, n " \
    "LIMIT " G_STRINGIFY(PAGE_ROWS)

/* With stale statistics, each page would sort the whole table. */
static const gchar begin[] = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY;"
                             "SET LOCAL enable_sort = off; SET LOCAL jit = off";

/* The columns are those of store/mirror.c. */
static const gchar *const pages[TM_N_MIRROR_PARTS] = {
    [TM_MIRROR_BATCHES] =
        PAGE("station || '/' || name, recipe_name, job, fingerprint, created, target, settings",
             "batch"),
    [TM_MIRROR_RUNS] = PAGE("batch, started, ended, operator, reader, reader_model, recipe, "
                            "list_name, has_consent::integer, stop_reason",
                            "run"),
    [TM_MIRROR_RECORDS] =
        PAGE("batch, sequence, encode(tag, 'hex'), is_anonymous::integer, chip, rssi, time, "
             "outcome, reason, detail, is_decisive::integer, roll, position, cycle_us, job, "
             "list_row, row_number, counter, serial, from_counter::integer, identity, "
             "n * is_released::integer, may_hold::integer, pc, encode(epc, 'hex'), "
             "encode(user_memory, 'hex'), user_offset, protection, replaced_by",
             "record"),
    [TM_MIRROR_AUDIT_TRAIL] = PAGE("time, operator, action, station || ': ' || detail", "audit"),
    [TM_MIRROR_ROLL_AUDITS] =
        PAGE("batch, list_name, list_sha256, operator, reader, reader_model, "
             "is_read_only::integer, expected, started, ended, sound, stop_reason",
             "roll_audit"),
    [TM_MIRROR_FINDINGS] = PAGE(
        "roll_audit, time, kind, encode(tag, 'hex'), position, epc, identity, detail", "finding"),
    [TM_MIRROR_SPENT_RANGES] = PAGE("counter, first, last", "spent_range"),
    [TM_MIRROR_SPENT_IDENTITIES] = PAGE("identity", "spent_identity"),
};

static gboolean
put_page(TmStore *mirror, TmMirrorPart part, const TmServerRows *rows, TmMirrorPosition *position,
         GError **error)
{
    const guint count = tm_server_rows_get_count(rows);
    const guint n_cells = MIN(tm_server_rows_get_width(rows) - 1, MAX_COLUMNS);
    g_auto(TmTransaction) transaction = {0};

    if (count == 0)
        return TRUE;
    if (!tm_store_begin(mirror, &transaction, error))
        return FALSE;
    for (guint row = 0; row < count; row++) {
        const gchar *cells[MAX_COLUMNS];

        for (guint i = 0; i < n_cells; i++)
            cells[i] = tm_server_rows_get(rows, row, i + 1);
        if (!tm_mirror_put(mirror, part, cells, n_cells, error))
            return FALSE;
    }
    position->seq = g_ascii_strtoll(tm_server_rows_get(rows, count - 1, 0), NULL, 10);
    position->n = g_ascii_strtoll(tm_server_rows_get(rows, count - 1, 1), NULL, 10);
    return tm_mirror_set_position(mirror, part, *position, error) &&
           tm_transaction_commit(&transaction, error);
}

static gboolean
fetch_part(TmServer *server, TmStore *mirror, TmMirrorPart part, GError **error)
{
    TmMirrorPosition position;
    guint count = PAGE_ROWS;

    if (!tm_mirror_get_position(mirror, part, &position, error))
        return FALSE;
    while (count == PAGE_ROWS) {
        g_autofree gchar *seq = g_strdup_printf("%" G_GINT64_FORMAT, position.seq);
        g_autofree gchar *n = g_strdup_printf("%" G_GINT64_FORMAT, position.n);
        g_autoptr(TmServerRows) rows =
            tm_server_ask(server, pages[part], (const gchar *const[]){seq, n}, 2, error);

        if (rows == NULL || !put_page(mirror, part, rows, &position, error))
            return FALSE;
        count = tm_server_rows_get_count(rows);
    }
    return TRUE;
}

/* With the backup that an upgrade makes, since the server has it all. */
static void
remove_other_mirrors(const TmStore *station, const gchar *kept)
{
    g_autofree gchar *directory = tm_store_get_plant_path(station, FOLDER);
    g_autoptr(GDir) files = g_dir_open(directory, 0, NULL);
    const gchar *name = NULL;

    while (files != NULL && (name = g_dir_read_name(files)) != NULL) {
        g_autofree gchar *path = g_build_filename(directory, name, NULL);

        if (g_str_has_suffix(name, ".backup") ||
            (strstr(name, ".db") != NULL && !g_str_has_prefix(name, kept)))
            g_unlink(path);
    }
}

static gchar *
get_mirror_path(const TmStore *station, const gchar *name)
{
    g_autofree gchar *directory = tm_store_get_plant_path(station, FOLDER);

    return g_build_filename(directory, name, NULL);
}

/* A server that has lost rows numbers them anew, so each of its epochs has a mirror of its own. */
static TmStore *
fetch(TmCourier *courier, GError **error)
{
    TmServer *server = courier->server;
    g_autofree gchar *pointer = tm_store_get_plant_path(courier->store, POINTER);
    g_autofree gchar *name = NULL;
    g_autofree gchar *path = NULL;
    g_autofree gchar *running = NULL;
    g_autoptr(TmStore) mirror = NULL;

    if (!tm_server_execute(server, begin, error) ||
        !tm_server_get_text(server, "SELECT epoch::uuid || '.db' FROM tagmill.plant", NULL, 0,
                            &name, error) ||
        !tm_server_get_text(server, "SELECT coalesce(json_agg(n), '[]') FROM tagmill.running", NULL,
                            0, &running, error))
        return NULL;
    path = get_mirror_path(courier->store, name);
    mirror = tm_mirror_open(path, error);
    for (TmMirrorPart part = 0; part < TM_N_MIRROR_PARTS; part++) {
        if (mirror == NULL || !fetch_part(server, mirror, part, error))
            return NULL;
    }
    if (!tm_mirror_set_running(mirror, running, error) ||
        !g_file_set_contents(pointer, name, -1, error))
        return NULL;
    remove_other_mirrors(courier->store, name);
    return g_steal_pointer(&mirror);
}

static TmStore *
open_stale(const TmStore *station, const GError *cause, gchar **warning)
{
    g_autofree gchar *pointer = tm_store_get_plant_path(station, POINTER);
    g_autofree gchar *name = NULL;
    g_autofree gchar *path = NULL;
    g_autofree gchar *time = NULL;
    TmStore *mirror = NULL;
    GStatBuf status;

    if (!g_file_get_contents(pointer, &name, NULL, NULL) || g_stat(pointer, &status) != 0)
        return NULL;
    path = get_mirror_path(station, name);
    time = tm_time_format(status.st_mtime * G_USEC_PER_SEC);
    mirror = tm_store_open(path, TM_STORE_EXISTING, NULL);
    if (mirror != NULL)
        *warning = g_strdup_printf("%s; these are its records as of %s", cause->message, time);
    return mirror;
}

TmStore *
tm_plant_open_records(TmStore *station, GCancellable *cancellable, gchar **warning, GError **error)
{
    g_auto(TmCourier) courier = {station, cancellable};
    g_auto(TmPlantLock) lock = {0};
    g_autoptr(GError) cause = NULL;
    TmStore *mirror = NULL;

    *warning = NULL;
    if (tm_store_check_seal(station, &courier.membership, &cause) &&
        tm_courier_drain(&courier, (TmErrand){0}, NULL, &cause) &&
        tm_store_lock(station, FOLDER "/lock", &lock, cancellable, &cause))
        mirror = fetch(&courier, &cause);
    if (g_error_matches(cause, TM_PLANT_ERROR, TM_PLANT_ERROR_UNREACHABLE))
        mirror = open_stale(station, cause, warning);
    if (mirror == NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    else if (*warning == NULL && courier.membership.awaited != NULL)
        *warning = g_strdup_printf("the plant is recovering, and may lack records of %s",
                                   courier.membership.awaited);
    return mirror;
}
