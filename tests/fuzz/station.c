/* The target for a station's own files. Its parts: station.ini, KEY=VALUE changes to the wiring,
 * the site key, a note of the ledger, and locks as the database keeps them. They are written where
 * the station looks for them, so the program must have given itself a scratch home. */
#include <glib/gstdio.h>

#include "fuzz/fuzz.h"
#include "recipe/password.h"
#include "recipe/protection.h"
#include "station/launch.h"
#include "store/ledger.h"
#include "store/query.h"

static void
write_part(const gchar *path, TmCursor part)
{
    g_autofree gchar *directory = g_path_get_dirname(path);

    g_assert_no_errno(g_mkdir_with_parents(directory, 0700));
    g_assert_true(g_file_set_contents_full(path, part.left > 0 ? (const gchar *)part.data : "",
                                           (gssize)part.left, G_FILE_SET_CONTENTS_NONE, 0600,
                                           NULL));
}

/* What is accepted is saved, and must load as it was. */
static void
try_wiring(TmCursor file, const gchar *typed)
{
    g_autofree gchar *path =
        g_build_filename(g_get_user_config_dir(), "tagmill", "station.ini", NULL);
    g_autofree gchar *text = g_utf8_make_valid(typed, -1);
    g_auto(GStrv) changes = g_strsplit(text, "\n", -1);
    g_autoptr(GError) error = NULL;
    TmWiring wiring;
    TmWiring again;

    write_part(path, file);
    if (!tm_fuzz_check(tm_wiring_load(&wiring, &error), &error))
        wiring = tm_wiring_default();
    if (*text == '\0' ||
        !tm_fuzz_check(tm_launch_change_wiring(&wiring, (const gchar *const *)changes, &error),
                       &error))
        return;

    const gboolean was_sound = tm_wiring_load(&again, NULL);

    g_assert_true(tm_wiring_save(&wiring, NULL));
    if (tm_wiring_load(&again, &error))
        g_assert_cmpint(memcmp(&again, &wiring, sizeof wiring), ==, 0);
    else if (was_sound)
        g_error("the saved wiring does not load: %s", error->message);
}

static void
try_site_key(TmCursor file)
{
    g_autofree gchar *path = NULL;
    g_autoptr(GError) error = NULL;
    TmSiteKey key;

    g_unsetenv("TAGMILL_SITE_KEY");
    path = tm_site_key_get_path();
    write_part(path, file);
    if (tm_fuzz_check(tm_site_key_load(&key, &error), &error))
        g_assert_cmpuint(file.left, >=, 2 * sizeof key.bytes);
}

/* With no counters, and never freed: making a database takes far longer than all the rest. */
static TmStore *
get_store(void)
{
    static TmStore *store;

    if (store == NULL) {
        g_autofree gchar *path = tm_store_get_default_path(FALSE);

        store = tm_store_open(path, TM_STORE_CREATE, NULL);
        g_assert_true(tm_store_execute(store, "PRAGMA synchronous = OFF", NULL));
    }
    g_assert_true(tm_store_execute(store, "DELETE FROM counter", NULL));
    return store;
}

/* Only a note as the station writes it moves a counter, and that only forwards. */
static void
try_ledger(TmCursor file)
{
    TmStore *store = get_store();
    g_autofree gchar *path =
        g_build_filename(g_get_user_state_dir(), "tagmill", "serials", store->uuid, "note", NULL);
    g_autofree gchar *line = tm_fuzz_take_text(&(TmCursor){file.data, file.left});
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_auto(TmQuery) query = tm_query(store, "SELECT coalesce(max(next), 0) FROM counter");
    g_autoptr(GError) error = NULL;
    gint64 next = 0;

    write_part(path, file);
    tm_ledger_reconcile(store, notes, &error);
    g_assert_no_error(error);
    for (guint i = 0; i < notes->len; i++)
        tm_fuzz_check_text(g_ptr_array_index(notes, i));
    g_assert_true(tm_query_get_int(&query, &next, NULL));
    if (next == 0)
        return;
    g_assert_cmpuint(strspn(line, "0123456789"), ==, 20);
    g_assert_cmpuint((guint64)next, >=, g_ascii_strtoull(line, NULL, 10));
    g_assert_cmpuint(notes->len, ==, 1);
}

static void
try_protection(const gchar *stored)
{
    g_autofree gchar *text = g_utf8_make_valid(stored, -1);
    g_autoptr(GError) error = NULL;
    TmProtection protection = {0};
    TmProtection again = {0};

    if (!tm_fuzz_check(tm_protection_parse(&protection, text, &error), &error))
        return;

    g_autofree gchar *written = tm_protection_format(&protection);

    tm_protection_parse(&again, written, &error);
    g_assert_no_error(error);

    g_autofree gchar *rewritten = tm_protection_format(&again);

    g_assert_cmpstr(rewritten, ==, written);
}

void
tm_fuzz_station(TmCursor input)
{
    const TmCursor wiring = tm_fuzz_take_part(&input);
    g_autofree gchar *changes = tm_fuzz_take_text(&input);
    const TmCursor key = tm_fuzz_take_part(&input);
    const TmCursor note = tm_fuzz_take_part(&input);
    g_autofree gchar *protection = tm_fuzz_take_text(&input);

    if (wiring.left > 0 || *changes != '\0')
        try_wiring(wiring, changes);
    if (key.left > 0)
        try_site_key(key);
    if (note.left > 0)
        try_ledger(note);
    try_protection(protection);
}
