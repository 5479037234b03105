#include "support/support.h"

#include "support/home.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

static gchar *scratch;

static int
remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    return remove(path);
}

static void
remove_scratch(void)
{
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

/* G_TEST_OPTION_ISOLATE_DIRS would do this, but leaks in a way that LeakSanitizer reports. */
void
tm_test_make_home(void)
{
    static const gchar *const unset[] = {"XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME",
                                         "XDG_STATE_HOME"};

    scratch = g_dir_make_tmp("tagmill-test-XXXXXX", NULL);
    g_assert_nonnull(scratch);
    atexit(remove_scratch);
    g_setenv("HOME", scratch, TRUE);
    g_setenv("XDG_CONFIG_DIRS", scratch, TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS(unset); i++)
        g_unsetenv(unset[i]);
}

void
tm_test_init(int *argc, char ***argv)
{
    tm_test_make_home();
    g_test_init(argc, argv, NULL);
}

gchar *
tm_test_path(const gchar *name)
{
    g_autofree gchar *directory = g_build_filename(scratch, g_test_get_path(), NULL);
    gchar *path = g_canonicalize_filename(name, directory);
    g_autofree gchar *parent = g_path_get_dirname(path);

    g_assert_cmpint(g_mkdir_with_parents(directory, 0700), ==, 0);
    g_assert_cmpint(g_mkdir_with_parents(parent, 0700), ==, 0);
    return path;
}

gchar *
tm_test_write(const gchar *name, const gchar *text)
{
    gchar *path = tm_test_path(name);
    g_autoptr(GError) error = NULL;

    g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, &error);
    g_assert_no_error(error);
    return path;
}

gchar *
tm_test_read(const gchar *path)
{
    g_autoptr(GError) error = NULL;
    gchar *text = NULL;

    g_file_get_contents(path, &text, NULL, &error);
    g_assert_no_error(error);
    return text;
}

gchar *
tm_test_source_path(const gchar *name)
{
    const gchar *root = g_getenv("TM_TEST_SOURCE");

    return g_canonicalize_filename(name, root);
}

gchar *
tm_test_shared_path(const gchar *name)
{
    g_autofree gchar *shared = tm_test_source_path("../shared");
    g_autofree gchar *path = g_build_filename(shared, name, NULL);

    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&path);
    g_test_skip_printf("../shared/%s is absent", name);
    return NULL;
}

GPtrArray *
tm_test_shared_table(const gchar *name)
{
    g_autofree gchar *path = tm_test_shared_path(name);
    g_autofree gchar *text = path != NULL ? tm_test_read(path) : NULL;
    g_auto(GStrv) lines = NULL;
    GPtrArray *rows = NULL;

    if (text == NULL)
        return NULL;
    lines = g_strsplit(text, "\n", -1);
    rows = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    for (gsize i = 1; lines[i] != NULL; i++) {
        if (*lines[i] != '\0')
            g_ptr_array_add(rows, g_strsplit(lines[i], "\t", -1));
    }
    g_assert_cmpuint(rows->len, >, 0);
    return rows;
}

GByteArray *
tm_test_hex(const gchar *hex)
{
    g_autoptr(GError) error = NULL;
    GByteArray *bytes = tm_hex_parse(hex, &error);

    g_assert_no_error(error);
    return bytes;
}

void
tm_test_check_contains(const gchar *where, const gchar *text, const gchar *part)
{
    if (text == NULL || strstr(text, part) == NULL)
        g_error("%s: \"%s\" does not contain \"%s\"", where, text != NULL ? text : "(null)", part);
}
