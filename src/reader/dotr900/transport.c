/* Lines, prompts and events on a DOTR-900's link, and staying in step on it. */
#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

#define MAX_LINE_BYTES 2048
#define MAX_LINES 8192
#define MAX_REPLY_MS 30000
#define CONSOLE_WORK_MS 2000
/* A reader that has just been reached by Bluetooth is deaf for up to two seconds. */
#define OPEN_ATTEMPTS 7
#define RESYNC_ATTEMPTS 4

/* No other command is answered like this one, so its reply marks a place in the stream. */
#define MARKER "ver"
#define MARKER_REPLY "ok,ver="

static TmLink *
get_link(TmDotr900 *self)
{
    return tm_reader_get_link(TM_READER(self));
}

static gint64
get_deadline(TmDotr900 *self, guint work_ms)
{
    return tm_reader_reply_deadline(TM_READER(self), work_ms);
}

static gboolean
is_prompt(const gchar *item)
{
    return g_str_equal(item, DOTR_PROMPT);
}

static gboolean
send_text(TmDotr900 *self, const gchar *text, const TmSpan *secret, GError **error)
{
    return tm_link_write(get_link(self), (const guint8 *)text, strlen(text), secret,
                         secret != NULL ? 1 : 0, error);
}

static gboolean
is_line_end(guint8 byte)
{
    return byte == '\r' || byte == '\n';
}

/* The next prompt or line that is whole, or NULL. No line end follows a prompt. */
static gchar *
take_item(GByteArray *input)
{
    guint length = 0;
    gchar *item = NULL;

    while (length < input->len && is_line_end(input->data[length]))
        length++;
    if (length > 0)
        g_byte_array_remove_range(input, 0, length);
    length = strlen(DOTR_PROMPT);
    if (input->len < length)
        return NULL;
    if (memcmp(input->data, DOTR_PROMPT, length) != 0) {
        for (length = 0; length < MAX_LINE_BYTES; length++) {
            if (length == input->len)
                return NULL;
            /* An event is not to be lost with a damaged prompt in front of it. */
            if (is_line_end(input->data[length]) || (length > 0 && input->data[length] == '$'))
                break;
        }
    }
    item = g_malloc0(length + 1);
    for (guint i = 0; i < length; i++)
        item[i] = g_ascii_isprint(input->data[i]) ? (gchar)input->data[i] : '?';
    g_byte_array_remove_range(input, 0, length);
    return item;
}

static gboolean
is_event(const gchar *item)
{
    return (*item == '$' && !is_prompt(item)) || g_str_has_prefix(item, "CONNECT ");
}

static gboolean
handle_event(TmDotr900 *self, const gchar *line, GError **error)
{
    const gchar *trigger = tm_dotr_after(line, "$trigger=");
    const gchar *low_battery = tm_dotr_after(line, "$lowbat=");

    /* 2 and 3 are a later model's barcode key. */
    if (trigger != NULL && (*trigger == '0' || *trigger == '1')) {
        self->is_trigger_pressed = *trigger == '1';
        self->hush_due_us = TM_NEVER;
        if (!self->is_connecting)
            tm_reader_push_event(TM_READER(self), TM_READER_EVENT_TRIGGER, 0, *trigger == '1');
    }
    if (low_battery != NULL) {
        self->says_battery_is_low = *low_battery != '0';
        tm_dotr_tell_battery(self);
    }
    if (tm_dotr_after(line, "$online=0") != NULL)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST, "the reader closed the link");
    if (tm_dotr_after(line, "$pwr=0") != NULL)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                       "the reader turned itself off; turn it on, and check its battery and its "
                       "auto-off setting");
    return *line == '$' || tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                                   "the reader's Bluetooth link has failed; turn it off and on");
}

/* Sets `item` to the next prompt or line that has arrived and is no event, or to NULL. */
static gboolean
take_past_events(TmDotr900 *self, gchar **item, GError **error)
{
    while ((*item = take_item(self->input)) != NULL && is_event(*item)) {
        g_autofree gchar *event = g_steal_pointer(item);

        if (!handle_event(self, event, error))
            return FALSE;
    }
    return TRUE;
}

/* Waits for the next prompt or line that is no event. */
static gchar *
receive(TmDotr900 *self, gint64 deadline, GError **error)
{
    gchar *item = NULL;

    for (gboolean is_late = FALSE; take_past_events(self, &item, error) && item == NULL;) {
        if (is_late) {
            g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT, "the reader did not answer");
            return NULL;
        }
        is_late = tm_deadline_passed(deadline);
        if (!tm_link_read(get_link(self), self->input, deadline, NULL, error))
            return NULL;
    }
    return item;
}

/* Passes over everything up to an item that starts with `prefix`. `heard` counts the items. */
static gboolean
skip_to(TmDotr900 *self, const gchar *prefix, guint *heard, GError **error)
{
    const gint64 deadline = get_deadline(self, 0);

    for (guint i = 0; i < MAX_LINES; i++) {
        g_autofree gchar *item = receive(self, deadline, error);

        if (item == NULL)
            return FALSE;
        ++*heard;
        if (tm_dotr_after(item, prefix) != NULL)
            return TRUE;
    }
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT, "the reader does not stop");
}

static gboolean
shake_hands(TmDotr900 *self, const gchar *text, GError **error)
{
    guint heard = 0;

    g_byte_array_set_size(self->input, 0);
    return send_text(self, text, NULL, error) && skip_to(self, DOTR_PROMPT, &heard, error);
}

static gboolean
fail_silent(GError **error)
{
    return tm_fail(
        error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
        "the reader does not answer; check that it is a DOTR-900, turned on and in range");
}

gboolean
tm_dotr_open(TmDotr900 *self, gboolean may_stop, GError **error)
{
    self->is_marker_owed = FALSE;
    for (guint attempt = 0; attempt < (may_stop ? OPEN_ATTEMPTS : 2); attempt++) {
        g_autoptr(GError) cause = NULL;

        /* A reader that is running an operation gives no prompt. */
        if (shake_hands(self,
                        may_stop && attempt % 2 == 1 ? "s\r\n" DOTR_HANDSHAKE : DOTR_HANDSHAKE,
                        &cause))
            return TRUE;
        if (!tm_reader_is_timeout(cause))
            return tm_fail_with(error, &cause);
    }
    return fail_silent(error);
}

/* A restart shows only in that the reader wants its handshake again. */
static gboolean
explain_silence(TmDotr900 *self, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (shake_hands(self, DOTR_HANDSHAKE, &cause))
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET, "the reader restarted");
    return tm_reader_is_timeout(cause) ? fail_silent(error) : tm_fail_with(error, &cause);
}

gboolean
tm_dotr_resync(TmDotr900 *self, GError **error)
{
    /* An old marker could pass for the new one, and the reply after it for the next command's. */
    const gboolean can_trust_marker = !self->is_marker_owed;

    self->mask.length = 0;
    for (guint attempt = 0; can_trust_marker && attempt < RESYNC_ATTEMPTS; attempt++) {
        g_autoptr(GError) cause = NULL;
        guint heard = 0;

        /* No line end comes first. It would run what the reader has of a broken command, and a
         * write that lacks its last parameters is for every tag; the "s" spoils that instead. */
        if (send_text(self, "s\r\n" MARKER "\r\n", NULL, &cause) &&
            skip_to(self, MARKER_REPLY, &heard, &cause) &&
            skip_to(self, DOTR_PROMPT, &heard, &cause))
            return TRUE;
        if (!tm_reader_is_timeout(cause))
            return tm_fail_with(error, &cause);
        if (heard == 0)
            return explain_silence(self, error);
        self->is_marker_owed = TRUE;
        g_byte_array_set_size(self->input, 0);
    }
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET,
                   "the link to the reader is too noisy to stay in step");
}

gboolean
tm_dotr_fail_damaged(TmDotr900 *self, GError **error)
{
    return tm_dotr_resync(self, error) &&
           tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader's reply was lost or damaged on the link");
}

/* Handles the events that have arrived. `is_stale` is set if a line came that nobody asked for. */
static gboolean
drain(TmDotr900 *self, gboolean *is_stale, GError **error)
{
    gchar *item = NULL;

    while (take_past_events(self, &item, error)) {
        if (item == NULL)
            return TRUE;
        *is_stale |= !is_prompt(item) && tm_dotr_after(item, MARKER_REPLY) == NULL;
        g_free(item);
    }
    return FALSE;
}

gboolean
tm_dotr_listen(TmDotr900 *self, gint64 deadline, GCancellable *wake, GError **error)
{
    g_autoptr(GError) cause = NULL;
    gboolean is_stale = FALSE;

    /* What came in behind the last prompt must not wait for more. */
    if (self->input->len > 0) {
        const guint waiting = self->input->len;

        if (!drain(self, &is_stale, error))
            return FALSE;
        deadline = self->input->len < waiting ? 0 : deadline;
    }
    if (!tm_link_read(get_link(self), self->input, deadline, wake, &cause) &&
        !tm_reader_is_timeout(cause))
        return tm_fail_with(error, &cause);
    return drain(self, &is_stale, error) && (!is_stale || tm_dotr_resync(self, error));
}

static gboolean
send_command(TmDotr900 *self, const gchar *command, const TmSpan *secret, GError **error)
{
    g_autofree gchar *line = g_strconcat(command, "\r\n", NULL);

    return tm_dotr_listen(self, 0, NULL, error) && send_text(self, line, secret, error);
}

static gboolean
collect(TmDotr900 *self, const gchar *command, guint work_ms, gint64 limit, GPtrArray *lines,
        GError **error)
{
    const gboolean wants_marker = g_ascii_strcasecmp(command, MARKER) == 0;
    gint64 deadline = get_deadline(self, 0);

    for (guint i = 0; i < MAX_LINES; i++) {
        g_autofree gchar *item = receive(self, MIN(deadline, limit), error);

        if (item == NULL)
            return FALSE;
        if (is_prompt(item) && (lines->len > 0 || *command == '\0'))
            return TRUE;
        /* Spare prompts follow a handshake, and some readers echo. */
        if (is_prompt(item) || g_ascii_strcasecmp(item, command) == 0 ||
            (!wants_marker && tm_dotr_after(item, MARKER_REPLY) != NULL))
            continue;
        g_ptr_array_add(lines, g_steal_pointer(&item));
        deadline = get_deadline(self, work_ms);
    }
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT, "the reader does not stop");
}

GPtrArray *
tm_dotr_exchange(TmDotr900 *self, const gchar *command, const TmSpan *secret, guint work_ms,
                 GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) cause = NULL;

    if (send_command(self, command, secret, &cause) &&
        collect(self, command, work_ms, tm_deadline_in(MAX_REPLY_MS), lines, &cause)) {
        self->is_marker_owed = FALSE;
        return g_steal_pointer(&lines);
    }
    if (tm_reader_is_timeout(cause))
        tm_dotr_fail_damaged(self, error);
    else
        g_propagate_error(error, g_steal_pointer(&cause));
    return NULL;
}

static gboolean
may_hold_password(const gchar *command)
{
    static const gchar *const starts[] = {"r,", "w,", "lock", "kill", "br.bt.config"};

    for (gsize i = 0; i < G_N_ELEMENTS(starts); i++) {
        if (tm_dotr_after(command + strspn(command, " "), starts[i]) != NULL)
            return TRUE;
    }
    return FALSE;
}

static gboolean
converse(TmDotr900 *self, const gchar *command, GPtrArray *lines, GError **error)
{
    const gsize name_length = strcspn(command, ",");
    const TmSpan parameters = {name_length, strlen(command) - name_length};
    g_autoptr(GError) cause = NULL;

    if (!send_command(self, command, may_hold_password(command) ? &parameters : NULL, error))
        return FALSE;
    if (collect(self, command, CONSOLE_WORK_MS, get_deadline(self, CONSOLE_WORK_MS), lines, &cause))
        return TRUE;
    /* An operation with no time-out runs until it is stopped. */
    if (tm_reader_is_timeout(cause)) {
        g_clear_error(&cause);
        if (send_text(self, "s\r\n", NULL, &cause) &&
            collect(self, "s", 0, get_deadline(self, CONSOLE_WORK_MS), lines, &cause))
            return TRUE;
    }
    /* `bye` and `br.off` are answered, and then end the link. */
    return lines->len > 0 || tm_fail_with(error, &cause);
}

gchar *
tm_dotr_console(TmReader *reader, const gchar *command, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    g_autoptr(GPtrArray) lines = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    gboolean ok = FALSE;

    if (strpbrk(command, "\r\n") != NULL) {
        tm_set_refusal(error, "a command is one line");
        return NULL;
    }
    self->mask.length = 0;
    self->volume = DOTR_UNKNOWN_VOLUME;
    tm_link_conceal(get_link(self), may_hold_password(command));
    ok = converse(self, command, lines, error);
    tm_link_conceal(get_link(self), FALSE);
    return ok ? g_strjoinv("\n", (GStrv)lines->pdata) : NULL;
}
