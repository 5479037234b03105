/* What every test shares: set-up, files and assertions. The caller owns every returned pointer. */
#pragma once

#include <glib.h>
#include <string.h>

#include "base/hex.h"

/* g_test_init() with a scratch home directory, which is removed at exit. */
void tm_test_init(int *argc, char ***argv);

/* A path in the running case's own directory; and the same after writing `text` to it. */
gchar *tm_test_path(const gchar *name);
gchar *tm_test_write(const gchar *name, const gchar *text);
gchar *tm_test_read(const gchar *path);

/* A path in the source tree. */
gchar *tm_test_source_path(const gchar *name);
/* A path in ../shared, or NULL after marking the case as skipped. */
gchar *tm_test_shared_path(const gchar *name);
/* The rows of a tab-separated file in ../shared, without its header, each a GStrv; or NULL after
 * marking the case as skipped. */
GPtrArray *tm_test_shared_table(const gchar *name);

GByteArray *tm_test_hex(const gchar *hex);

#define tm_assert_hex(data, length, expected)                                                      \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autofree gchar *actual_hex = tm_hex_encode(data, length);                                \
        g_assert_cmpstr(actual_hex, ==, expected);                                                 \
    }                                                                                              \
    G_STMT_END

#define tm_assert_contains(text, part) tm_test_check_contains(G_STRLOC, text, part)
/* That `error` is set and its message contains `part`. */
#define tm_assert_refused(error, part)                                                             \
    tm_assert_contains((error) != NULL ? (error)->message : "(no error)", part)

void tm_test_check_contains(const gchar *where, const gchar *text, const gchar *part);
