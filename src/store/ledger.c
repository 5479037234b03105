#include "store/ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "store/query.h"
#include "store/serials.h"

#define NUMBER_DIGITS 20
/* A list may name more products than a process can have files. */
#define MAX_OPEN_NOTES 64

typedef struct {
    gint fd; /* -1 while it is closed */
    gboolean stays_open;
    guint64 synced; /* the last value known to be on disk */
} Note;

static void
free_note(Note *note)
{
    if (note->fd >= 0) {
        fdatasync(note->fd);
        close(note->fd);
    }
    g_free(note);
}

static gchar *
get_directory(const TmStore *store)
{
    return g_build_filename(g_get_user_state_dir(), "tagmill", "serials", store->uuid, NULL);
}

static gboolean
fail_to_note(const TmStore *store, GError **error)
{
    const gint cause = errno;
    g_autofree gchar *directory = get_directory(store);

    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DISK,
                   "cannot note spent serials in %s: %s", directory, g_strerror(cause));
}

static Note *
find_note(TmStore *store, const gchar *counter)
{
    Note *note = NULL;

    if (store->ledger == NULL)
        store->ledger =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)free_note);
    note = g_hash_table_lookup(store->ledger, counter);
    if (note == NULL) {
        note = g_new(Note, 1);
        *note = (Note){.fd = -1, .stays_open = g_hash_table_size(store->ledger) < MAX_OPEN_NOTES};
        g_hash_table_insert(store->ledger, g_strdup(counter), note);
    }
    return note;
}

static gint
open_note(const TmStore *store, const gchar *counter)
{
    g_autofree gchar *directory = get_directory(store);
    g_autofree gchar *name = g_compute_checksum_for_string(G_CHECKSUM_SHA256, counter, -1);
    g_autofree gchar *path = g_build_filename(directory, name, NULL);

    return g_mkdir_with_parents(directory, 0700) == 0
               ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600)
               : -1;
}

static gboolean
write_note(Note *note, const gchar *counter, guint64 next)
{
    g_autofree gchar *line =
        g_strdup_printf("%0*" G_GUINT64_FORMAT " %s", NUMBER_DIGITS, next, counter);

    if (pwrite(note->fd, line, strlen(line), 0) != (gssize)strlen(line))
        return FALSE;
    if (note->synced != 0 && next - note->synced < TM_LEDGER_MARGIN)
        return TRUE;
    if (fsync(note->fd) != 0)
        return FALSE;
    note->synced = next;
    return TRUE;
}

gboolean
tm_ledger_note(TmStore *store, const gchar *counter, guint64 next, GError **error)
{
    Note *note = find_note(store, counter);

    if (note->fd < 0)
        note->fd = open_note(store, counter);

    const gboolean ok =
        (note->fd >= 0 && write_note(note, counter, next)) || fail_to_note(store, error);

    if (note->fd >= 0 && !note->stays_open) {
        close(note->fd);
        note->fd = -1;
    }
    return ok;
}

static gboolean
is_sound(const gchar *line, gsize length)
{
    return strspn(line, "0123456789") == NUMBER_DIGITS && line[NUMBER_DIGITS] == ' ' &&
           g_ascii_strtoull(line, NULL, 10) <= TM_MAX_SERIAL + 1 &&
           g_utf8_validate_len(line, length, NULL);
}

static gboolean
pass_over_damaged(const TmStore *store, const gchar *path, gboolean is_copy, GPtrArray *notes,
                  GError **error)
{
    if (is_copy)
        return tm_refuse(
            error,
            "%s is a backup, and the note of spent serials %s is damaged; run 'tagmill "
            "db recover --skip N' with N above the number of tags encoded since",
            store->path, path);
    g_ptr_array_add(notes, g_strdup_printf("the note of spent serials %s is damaged; unless the "
                                           "database was just restored, remove that file",
                                           path));
    return TRUE;
}

static gboolean
catch_up(TmStore *store, const gchar *path, gboolean is_copy, GPtrArray *notes, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT next FROM counter WHERE name = ?");
    g_autofree gchar *line = NULL;
    g_autofree gchar *sentence = NULL;
    gsize length = 0;
    gint64 next = 0;

    /* A power cut can leave a new note empty. */
    if (!g_file_get_contents(path, &line, &length, NULL) || length <= NUMBER_DIGITS + 1)
        return TRUE;
    if (!is_sound(line, length))
        return pass_over_damaged(store, path, is_copy, notes, error);

    const gchar *counter = line + NUMBER_DIGITS + 1;
    const guint64 noted = g_ascii_strtoull(line, NULL, 10);
    const guint64 resumed = MIN(noted + TM_LEDGER_MARGIN, TM_MAX_SERIAL + 1);

    tm_bind_text(&query, counter);
    if (!tm_query_get_int(&query, &next, error))
        return FALSE;
    /* After a power cut, a backup can be ahead of the note and still behind the tags. */
    if ((guint64)next >= (is_copy ? resumed : noted))
        return TRUE;
    sentence =
        g_strdup_printf("this database is older than the serials spent on this machine, as after "
                        "a restore; the counter %s goes on at %" G_GUINT64_FORMAT,
                        counter, resumed);
    g_ptr_array_add(notes, g_strdup(sentence));
    return tm_store_spend_serial(store, counter, resumed - 1, error) &&
           tm_store_audit(store, "restore", sentence, error);
}

gboolean
tm_ledger_reconcile(TmStore *store, GPtrArray *notes, GError **error)
{
    g_autofree gchar *directory = get_directory(store);
    g_autoptr(GDir) files = g_dir_open(directory, 0, NULL);
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) query = tm_query(store, "SELECT is_copy FROM station");
    const gchar *name = NULL;
    gint64 is_copy = 0;

    if (!tm_store_begin(store, &transaction, error) || !tm_query_get_int(&query, &is_copy, error))
        return FALSE;
    if (is_copy && files == NULL)
        return tm_refuse(
            error,
            "%s is a backup, and this machine has no note of the serials spent since it "
            "was made; run 'tagmill db recover --skip N' with N above the number of "
            "tags encoded since",
            store->path);
    while (files != NULL && (name = g_dir_read_name(files)) != NULL) {
        g_autofree gchar *path = g_build_filename(directory, name, NULL);

        if (!catch_up(store, path, is_copy != 0, notes, error))
            return FALSE;
    }
    /* So that this machine knows the database even before its first serial. */
    g_mkdir_with_parents(directory, 0700);
    return tm_store_execute(store, "UPDATE station SET is_copy = 0 WHERE is_copy", error) &&
           tm_transaction_commit(&transaction, error);
}

gboolean
tm_ledger_recover(TmStore *store, guint64 skip, GError **error)
{
    g_autofree gchar *detail = g_strdup_printf("every counter skips %" G_GUINT64_FORMAT " %s", skip,
                                               skip == 1 ? "serial" : "serials");
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) counters =
        tm_query(store, "UPDATE counter SET next = min(next, 9223372036854775807 - ?1) + ?1");
    g_auto(TmQuery) station = tm_query(store, "UPDATE station SET is_copy = 0, skip = skip + ?");

    tm_bind_int(&counters, (gint64)skip);
    tm_bind_int(&station, (gint64)skip);
    return tm_store_begin_guarded(store, TM_RIGHT_CHANGE_COUNTERS, &transaction, error) &&
           tm_query_run(&counters, error) && tm_query_run(&station, error) &&
           tm_store_audit(store, "restore", detail, error) &&
           tm_transaction_commit(&transaction, error);
}

void
tm_ledger_discard(TmStore *store)
{
    g_autofree gchar *directory = get_directory(store);

    tm_directory_remove(directory);
}
