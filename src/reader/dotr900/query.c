/* Commands to a DOTR-900 that can be repeated, and so outlast noise on the link. */
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

#define ATTEMPTS 4
#define MOST_REJECTIONS 8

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

/* A command that was damaged on its way is rejected too, so it takes two rejections in which no
 * damage shows, or many others. */
static gchar *
insist(TmDotr900 *self, const gchar *command, gboolean wants_value, guint attempts, GError **error)
{
    guint rejections = 0;
    guint clean_rejections = 0;

    for (guint attempt = 1;; attempt++) {
        g_autoptr(GError) cause = NULL;
        gboolean is_garbled = FALSE;
        gchar *value = ask(self, command, wants_value, &is_garbled, &cause);

        if (value != NULL)
            return value;
        if (g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_REFUSED)
                ? ++rejections == MOST_REJECTIONS || (!is_garbled && ++clean_rejections == 2)
                : cause->domain != TM_TAG_ERROR || attempt - rejections >= attempts) {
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
    value = insist(self, command, FALSE, ATTEMPTS, error);
    return value != NULL;
}

gboolean
tm_dotr_command_once(TmDotr900 *self, const gchar *command, GError **error)
{
    g_autofree gchar *value = insist(self, command, FALSE, 1, error);

    return value != NULL;
}

gboolean
tm_dotr_forgive(GError **cause, GError **error)
{
    if (g_error_matches(*cause, TM_READER_ERROR, TM_READER_ERROR_REFUSED) ||
        g_error_matches(*cause, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED))
        g_clear_error(cause);
    return *cause == NULL || tm_fail_with(error, cause);
}

static gboolean
gives_back(const gchar *value, const gchar *command, guint count)
{
    g_auto(GStrv) got = g_strsplit(value, ",", -1);
    g_auto(GStrv) sent = g_strsplit(command, ",", -1);

    for (guint i = 0; i < count; i++) {
        gint64 numbers[2] = {0};

        if (got[i] == NULL || !tm_dotr_parse_number(got[i], &numbers[0]) ||
            !tm_dotr_parse_number(sent[i + 1], &numbers[1]) || numbers[0] != numbers[1])
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_dotr_set(TmDotr900 *self, const gchar *command, const gchar *query, guint count, GError **error)
{
    g_autofree gchar *previous = NULL;
    guint repeats = 0;

    for (guint attempt = 0; attempt < 2 * ATTEMPTS; attempt++) {
        g_autoptr(GError) cause = NULL;
        g_autofree gchar *value = NULL;

        if (!tm_dotr_command(self, error, "%s", command))
            return FALSE;
        value = insist(self, query, TRUE, ATTEMPTS, &cause);
        if (value == NULL)
            return tm_dotr_forgive(&cause, error);
        /* Another value three times over is no damage, but this reader's way to put it. */
        repeats = g_strcmp0(value, previous) == 0 ? repeats + 1 : 0;
        if (repeats == 2 || gives_back(value, command, count))
            return TRUE;
        g_free(previous);
        previous = g_steal_pointer(&value);
    }
    return tm_dotr_fail_damaged(self, error);
}

gchar *
tm_dotr_query(TmDotr900 *self, const gchar *command, GError **error)
{
    g_autofree gchar *previous = NULL;

    for (guint attempt = 0; attempt < 2 * ATTEMPTS; attempt++) {
        gchar *value = insist(self, command, TRUE, ATTEMPTS, error);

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
