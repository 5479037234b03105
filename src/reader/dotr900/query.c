/* Commands to a DOTR-900 that can be repeated, and so outlast noise on the link. */
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

#define ATTEMPTS 4
#define GARBLED_REJECTIONS 6

/* A rejection repeats the command, or its start, as the reader got it. */
static gboolean
echoes_other_command(const gchar *rejection, const gchar *command)
{
    return *rejection == '^' && tm_dotr_after(command, rejection + 1) == NULL;
}

/* One attempt. The value of a reply that is only "ok" is "". */
static gchar *
ask(TmDotr900 *self, const gchar *command, gboolean wants_value, gboolean *is_garbled,
    GError **error)
{
    g_autoptr(GPtrArray) lines = tm_dotr_exchange(self, command, NULL, 0, error);

    if (lines == NULL)
        return NULL;
    *is_garbled = lines->len == 1 && echoes_other_command(g_ptr_array_index(lines, 0), command);
    if (tm_dotr_is_rejection(lines))
        g_set_error(error, TM_READER_ERROR, TM_READER_ERROR_REFUSED, "the reader rejected '%s'",
                    command);
    else if (wants_value && tm_dotr_get_value(lines) != NULL)
        return g_strdup(tm_dotr_get_value(lines));
    else if (!wants_value && lines->len == 1 &&
             (tm_dotr_is_ok(g_ptr_array_index(lines, 0)) ||
              tm_dotr_after(g_ptr_array_index(lines, 0), "ok,") != NULL))
        return g_strdup("");
    else
        tm_dotr_fail_damaged(self, error);
    return NULL;
}

/* A command that was damaged on its way is rejected too, so only a second rejection counts, and
 * only a later one where the damage shows. */
static gchar *
insist(TmDotr900 *self, const gchar *command, gboolean wants_value, GError **error)
{
    guint rejections = 0;

    for (guint attempt = 1;; attempt++) {
        g_autoptr(GError) cause = NULL;
        gboolean is_garbled = FALSE;
        gchar *value = ask(self, command, wants_value, &is_garbled, &cause);

        if (value != NULL)
            return value;
        if (g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_REFUSED)
                ? ++rejections >= (is_garbled ? GARBLED_REJECTIONS : 2)
                : cause->domain != TM_TAG_ERROR || attempt >= ATTEMPTS) {
            g_propagate_error(error, g_steal_pointer(&cause));
            return NULL;
        }
    }
}

gboolean
tm_dotr_command(TmDotr900 *self, GError **error, const gchar *format, ...)
{
    g_autofree gchar *command = NULL;
    g_autofree gchar *value = NULL;
    va_list args;

    va_start(args, format);
    command = g_strdup_vprintf(format, args);
    va_end(args);
    value = insist(self, command, FALSE, error);
    return value != NULL;
}

gchar *
tm_dotr_query(TmDotr900 *self, const gchar *command, GError **error)
{
    g_autofree gchar *previous = NULL;

    for (guint attempt = 0; attempt < 2 * ATTEMPTS; attempt++) {
        gchar *value = insist(self, command, TRUE, error);

        if (value == NULL || g_strcmp0(value, previous) == 0)
            return value;
        g_free(previous);
        previous = value;
    }
    tm_dotr_fail_damaged(self, error);
    return NULL;
}

gboolean
tm_dotr_query_numbers(TmDotr900 *self, const gchar *command, gint64 *numbers, guint count,
                      GError **error)
{
    g_autofree gchar *value = tm_dotr_query(self, command, error);
    g_auto(GStrv) fields = value != NULL ? g_strsplit(value, ",", -1) : NULL;

    for (guint i = 0; fields != NULL && i < count; i++) {
        if (fields[i] == NULL || !tm_dotr_parse_number(fields[i], &numbers[i]))
            return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                           "the reader answered '%s' with '%s', which is not understood", command,
                           value);
    }
    return fields != NULL;
}
