/* One command and its reply.
 *
 * Replies carry nothing that ties them to a command. So after any doubt the driver asks a question
 * whose answer no other command has, and discards all that comes before that answer. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"

#define SET_UP_ATTEMPTS 4
/* No firmware works longer on one command. */
#define LONGEST_REPLY_MS 5000

static gboolean
fail_restarted(TmMetratec *self, const gchar *why, GError **error)
{
    self->is_set_up = FALSE;
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET, "%s", why);
}

static gboolean
check_for_restart(TmMetratec *self, const MetratecLine *line, GError **error)
{
    /* The noise of a restart may stand in front of its code. */
    for (gsize i = 0; i < 2; i++) {
        const gchar *code = i == 0 ? "SRT" : "BOD";

        if (g_str_has_suffix(line->text, code)) {
            self->is_set_up = FALSE;
            return metratec_check_code(code, error);
        }
    }
    /* If that code was lost, the restart shows in an answer without a checksum. */
    if (self->has_crc && !line->had_crc &&
        metratec_matches(line->text, "OK!|UPA|UCO|EHX|EDX|WDL|NOR|NSS|NRF|NCM|DNS"))
        return fail_restarted(self, "the reader has restarted and lost its set-up", error);
    return TRUE;
}

static gboolean
take_notice(TmMetratec *self, const gchar *text)
{
    if (g_str_equal(text, "PLE")) {
        self->is_unstable = TRUE;
        return TRUE;
    }
    return g_str_equal(text, "HBT") || metratec_take_edge(self, text);
}

static gboolean
read_line(TmMetratec *self, gint64 deadline, GCancellable *wake, MetratecLine *line, GError **error)
{
    const gboolean follows_notice = self->follows_notice;

    if (!metratec_read_line(self, deadline, wake, line, error))
        return FALSE;
    self->follows_notice = FALSE;
    if (line->kind == METRATEC_LINE_END) {
        /* A notice's own line feed must not cut short a reply that it interrupts. */
        line->kind = follows_notice ? METRATEC_LINE_NOTICE : METRATEC_LINE_END;
        return TRUE;
    }
    if (!check_for_restart(self, line, error))
        return FALSE;
    if (take_notice(self, line->text)) {
        line->kind = METRATEC_LINE_NOTICE;
        self->follows_notice = TRUE;
    } else if (line->kind == METRATEC_LINE_DAMAGED || line->had_crc != self->has_crc) {
        line->kind = METRATEC_LINE_DAMAGED;
        self->may_have_missed_edge = TRUE;
    }
    return TRUE;
}

/* Fails with a time-out unless one of `answers` comes, as a whole reply. */
static gboolean
skip_through(TmMetratec *self, const gchar *answers, gboolean *was_answered, GError **error)
{
    const gint64 deadline = tm_reader_reply_deadline(TM_READER(self), 0);
    gboolean is_answer = FALSE;
    MetratecLine line;

    for (guint i = 0; i < METRATEC_MAX_LINES; i++) {
        if (!read_line(self, deadline, NULL, &line, error))
            return FALSE;
        if (line.kind == METRATEC_LINE_END && is_answer)
            return TRUE;
        if (line.kind != METRATEC_LINE_NOTICE)
            is_answer = line.kind == METRATEC_LINE_TEXT && metratec_matches(line.text, answers);
        *was_answered |= is_answer;
    }
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT, "the reader does not stop");
}

static gboolean
get_in_step(TmMetratec *self, GError **error)
{
    /* Each is asked at most once, so that a late answer to one cannot pass for another's. */
    static const struct {
        const gchar *command;
        const gchar *answers;
    } fences[] = {{"WAK", "DNS|GMO"}, {"BRK", "NCM|BRA"}, {"REV", METRATEC_REVISION}};
    gboolean was_answered = FALSE;

    self->is_in_step = FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(fences); i++) {
        g_autoptr(GError) cause = NULL;

        if (metratec_send(self, fences[i].command, self->has_crc, FALSE, &cause) &&
            skip_through(self, fences[i].answers, &was_answered, &cause)) {
            self->is_in_step = TRUE;
            self->is_asleep = FALSE;
            return TRUE;
        }
        if (!tm_reader_is_timeout(cause))
            return tm_fail_with(error, &cause);
    }
    if (was_answered)
        return fail_restarted(self, "the reader no longer marks the end of its answers", error);
    self->is_set_up = FALSE;
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                   "the reader has stopped answering; check its cable and its power");
}

static gboolean
check_set_up(TmMetratec *self, GError **error)
{
    return self->is_set_up || fail_restarted(self, "the reader has to be set up again", error);
}

gboolean
metratec_hear(TmMetratec *self, gint64 deadline, GCancellable *wake, GError **error)
{
    MetratecLine line;

    if (!check_set_up(self, error) || !read_line(self, deadline, wake, &line, error))
        return FALSE;
    if (line.kind == METRATEC_LINE_TEXT || line.kind == METRATEC_LINE_DAMAGED)
        self->is_in_step = FALSE;
    return TRUE;
}

gboolean
metratec_pause(TmMetratec *self, gint64 deadline, GError **error)
{
    g_autoptr(GError) cause = NULL;

    for (guint i = 0; i < METRATEC_MAX_LINES; i++) {
        if (!metratec_hear(self, deadline, NULL, &cause))
            return tm_reader_is_timeout(cause) || tm_fail_with(error, &cause);
    }
    return TRUE;
}

gboolean
metratec_fail_malformed(TmMetratec *self, GError **error)
{
    self->is_in_step = FALSE;
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader's answer was damaged on the link; check its cable");
}

static gboolean
collect(TmMetratec *self, guint work_ms, GPtrArray *lines, GError **error)
{
    const gint64 limit = tm_reader_reply_deadline(TM_READER(self), work_ms + LONGEST_REPLY_MS);
    gint64 deadline = tm_reader_reply_deadline(TM_READER(self), work_ms);
    MetratecLine line;

    for (guint i = 0; i < METRATEC_MAX_LINES; i++) {
        if (!read_line(self, MIN(deadline, limit), NULL, &line, error))
            return FALSE;
        if (line.kind == METRATEC_LINE_DAMAGED)
            break;
        if (line.kind == METRATEC_LINE_END && lines->len > 0)
            return TRUE;
        if (line.kind != METRATEC_LINE_TEXT)
            continue;
        /* An HF reader restarts after this one, without finishing its reply. */
        if (self->model->air == TM_AIR_ISO15693 && g_str_equal(line.text, "TOE"))
            return fail_restarted(self,
                                  "a command took over 3 s, so the reader restarted; have fewer "
                                  "tags in the field (TOE)",
                                  error);
        g_ptr_array_add(lines, g_strdup(line.text));
        deadline = tm_reader_reply_deadline(TM_READER(self), work_ms);
    }
    return metratec_fail_malformed(self, error);
}

/* The codes that are about tags, and the field being off, are left to the caller. */
static gboolean
check_taken(TmMetratec *self, const GPtrArray *lines, GError **error)
{
    for (guint i = 0; i < lines->len; i++) {
        const gchar *line = g_ptr_array_index(lines, i);
        g_autoptr(GError) cause = NULL;

        if (metratec_check_code(line, &cause))
            continue;
        if (g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_RESET))
            self->is_set_up = FALSE;
        if (cause->domain != TM_TAG_ERROR)
            return tm_fail_with(error, &cause);
        /* A command that noise cut in two is answered twice. */
        if (metratec_matches(line, "CCE|CRT|URE|BOF")) {
            self->is_in_step = FALSE;
            return tm_fail_with(error, &cause);
        }
    }
    return TRUE;
}

static gboolean
fail_exchange(TmMetratec *self, GError **cause, GError **error)
{
    const gboolean is_late = tm_reader_is_timeout(*cause);

    if (!is_late && (*cause)->domain != TM_TAG_ERROR)
        return tm_fail_with(error, cause);
    if (!get_in_step(self, error))
        return FALSE;
    if (!is_late)
        return tm_fail_with(error, cause);
    if (self->is_unstable)
        return metratec_check_code("PLE", error);
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader's answer was lost on the link");
}

GStrv
metratec_exchange(TmMetratec *self, MetratecCommand command, GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_null_terminated(4, g_free, TRUE);
    g_autoptr(GError) cause = NULL;

    /* What is waiting may tell of a restart, which has lost the mask. */
    if (!metratec_pause(self, 0, error))
        return NULL;
    if ((!self->is_in_step || self->is_asleep) && !get_in_step(self, error))
        return NULL;
    self->is_unstable = FALSE;
    if (metratec_send(self, command.text, self->has_crc, command.is_private, &cause) &&
        collect(self, command.work_ms, lines, &cause) && check_taken(self, lines, &cause))
        return (GStrv)g_ptr_array_free(g_steal_pointer(&lines), FALSE);
    fail_exchange(self, &cause, error);
    return NULL;
}

static GStrv
repeat(TmMetratec *self, const gchar *text, GError **error)
{
    g_autoptr(GError) cause = NULL;

    for (guint attempt = 0; attempt < SET_UP_ATTEMPTS; attempt++) {
        GStrv reply = NULL;

        g_clear_error(&cause);
        reply = metratec_exchange(self, (MetratecCommand){text}, &cause);
        if (reply != NULL)
            return reply;
        if (cause->domain != TM_TAG_ERROR)
            break;
    }
    g_propagate_error(error, g_steal_pointer(&cause));
    return NULL;
}

GStrv
metratec_ask(TmMetratec *self, GError **error, const gchar *format, ...)
{
    g_autofree gchar *text = NULL;
    va_list args;

    va_start(args, format);
    text = g_strdup_vprintf(format, args);
    va_end(args);
    return repeat(self, text, error);
}

gboolean
metratec_tell(TmMetratec *self, GError **error, const gchar *format, ...)
{
    g_autofree gchar *text = NULL;
    g_auto(GStrv) reply = NULL;
    va_list args;

    va_start(args, format);
    text = g_strdup_vprintf(format, args);
    va_end(args);
    reply = repeat(self, text, error);
    if (reply == NULL || !metratec_check_code(reply[0], error))
        return FALSE;
    return (g_str_equal(reply[0], "OK!") && reply[1] == NULL) ||
           metratec_fail_malformed(self, error);
}

gboolean
metratec_offer(TmMetratec *self, const gchar *command, GError **error)
{
    g_autoptr(GError) cause = NULL;

    return metratec_tell(self, &cause, "%s", command) || metratec_is_lacking(cause) ||
           tm_fail_with(error, &cause);
}
