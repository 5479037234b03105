/* A NUR reply names only its command, and a damaged frame is dropped in silence. So after anything
 * unexpected the driver asks for a choice of set-up fields that differs each time. The module
 * answers in order and echoes the choice: whatever comes before that echo is stale.
 *
 * What was damaged may have been the boot notification. So the choice includes the lock timeout,
 * which a restart takes back to its stored value. */
#include "reader/nur/nur-private.h"

#include "base/clock.h"
#include "base/error.h"

#define STEP_ATTEMPTS 4
#define STEP_ATTEMPTS_AT_TWO_RATES 6
#define MAX_INBOX 65536
/* A byte takes about 1 ms at the slowest baud rate. */
#define MORE_TIME_PER_BYTE_US 1100
#define MAX_MORE_TIME_US (20 * G_USEC_PER_SEC)

NurRequest
nur_request_new(NurCommand command)
{
    const NurRequest request = {.payload = g_byte_array_sized_new(64)};

    tm_put_u8(request.payload, command);
    return request;
}

void
nur_request_put_secret(NurRequest *request, const guint8 *data, gsize length)
{
    /* The last span is kept for the CRC. */
    g_return_if_fail(request->n_secrets < NUR_MAX_SECRETS - 1);
    request->secrets[request->n_secrets++] =
        (TmSpan){NUR_HEADER_BYTES + request->payload->len, length};
    tm_put_bytes(request->payload, data, length);
}

void
nur_request_clear(NurRequest *request)
{
    g_clear_pointer(&request->payload, g_byte_array_unref);
}

static gboolean
send_request(TmNur *self, const NurRequest *request, GError **error)
{
    g_autoptr(GByteArray) frame = nur_frame_build(request->payload);
    NurRequest hidden = *request;

    /* The CRC would give away 16 bits of a password. */
    if (hidden.n_secrets > 0)
        hidden.secrets[hidden.n_secrets++] = (TmSpan){frame->len - NUR_CRC_BYTES, NUR_CRC_BYTES};
    return tm_link_write(tm_reader_get_link(TM_READER(self)), frame->data, frame->len,
                         hidden.secrets, hidden.n_secrets, error);
}

static gboolean
handle_notification(TmNur *self, NurMessage *message, GError **error)
{
    TmCursor data = nur_message_cursor(message);

    if (message->code == NUR_NOTIFY_BOOT)
        self->has_restarted = TRUE;
    /* A pin or a sensor can start an inventory, which leaves tags in the buffer. */
    if (message->code != NUR_NOTIFY_INPUT)
        self->buffer_is_empty = FALSE;
    if (message->code == NUR_NOTIFY_INPUT) {
        const guint source = tm_cursor_u8(&data);
        const gboolean level = tm_cursor_u8(&data) != 0;

        if (!data.overrun)
            tm_reader_push_event(TM_READER(self), TM_READER_EVENT_INPUT,
                                 nur_get_input_number(self, source), level);
    }
    if (self->collected != 0 && message->code == self->collected &&
        self->inbox.length < MAX_INBOX) {
        g_queue_push_tail(&self->inbox, g_memdup2(message, sizeof *message));
        message->data = NULL;
    }
    if (message->flags & NUR_FLAG_WANTS_ACK) {
        g_auto(NurRequest) ack = nur_request_new(NUR_ACK);

        return send_request(self, &ack, error);
    }
    return TRUE;
}

static gboolean
fail_restarted(GError **error)
{
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET, "the reader restarted");
}

/* Goes through the frames that have arrived. Stops at a reply or a damaged frame. */
static gboolean
take_frames(TmNur *self, NurMessage *reply, NurScan *found, GError **error)
{
    while ((*found = nur_frame_scan(self->input, reply, &self->has_discarded)) ==
               NUR_SCAN_MESSAGE &&
           (reply->flags & NUR_FLAG_NOTIFICATION) != 0) {
        if (!handle_notification(self, reply, error))
            return FALSE;
    }
    return !self->has_restarted || fail_restarted(error);
}

/* Waits for a reply or a damaged frame; *found is NUR_SCAN_INCOMPLETE if neither came in time. What
 * has arrived by the deadline is always looked at. */
static gboolean
receive(TmNur *self, gint64 deadline, NurMessage *reply, NurScan *found, GError **error)
{
    const gint64 last_deadline = deadline + MAX_MORE_TIME_US;
    gboolean is_late = FALSE;

    while (take_frames(self, reply, found, error)) {
        const guint before = self->input->len;
        g_autoptr(GError) cause = NULL;

        if (*found != NUR_SCAN_INCOMPLETE || is_late)
            return TRUE;
        if (!tm_link_read(tm_reader_get_link(TM_READER(self)), self->input, deadline, NULL, &cause))
            return tm_reader_is_timeout(cause) || tm_fail_with(error, &cause);
        /* A long reply that is still arriving is not late. */
        if (before >= NUR_HEADER_BYTES)
            deadline = MIN(deadline + (gint64)(self->input->len - before) * MORE_TIME_PER_BYTE_US,
                           last_deadline);
        is_late = tm_deadline_passed(deadline);
    }
    return FALSE;
}

static guint32
next_mark(TmNur *self)
{
    self->last_mark = (guint8)(self->last_mark % G_MAXUINT8 + 1);
    /* Two fields at least, unlike any other query. The oldest modules have no lock timeout. */
    return self->last_mark |
           1U << (self->canary_ms != 0 ? NUR_SETUP_LOCK_TIMEOUT : NUR_SETUP_SCAN_TIMEOUT);
}

static gboolean
is_mark(const NurMessage *reply, guint32 mark)
{
    TmCursor data = nur_message_cursor(reply);

    /* The boot loader has no set-up, and never had another command to answer late. */
    if (reply->code == NUR_SETUP && reply->status != NUR_OK)
        return reply->status == NUR_BAD_COMMAND || reply->status == NUR_NO_APPLICATION;
    return reply->code == NUR_SETUP && tm_cursor_u32(&data) == mark;
}

static gboolean
has_kept_setup(const TmNur *self, const NurMessage *echo)
{
    TmCursor data = nur_message_cursor(echo);

    tm_cursor_take(&data, MAX(data.left, 2) - 2);
    return self->canary_ms == 0 || tm_cursor_u16(&data) == self->canary_ms;
}

/* Sets self->is_in_step if the echo comes in time. */
static gboolean
send_mark(TmNur *self, gint64 busy_until, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SETUP);
    g_auto(NurMessage) reply = {0};
    const gint64 soonest = tm_reader_reply_deadline(TM_READER(self), 0);
    const gint64 deadline = MAX(soonest, busy_until);
    const guint32 mark = next_mark(self);
    NurScan found = NUR_SCAN_INCOMPLETE;

    self->is_in_step = FALSE;
    tm_put_u32(request.payload, mark);
    if (!send_request(self, &request, error))
        return FALSE;
    do {
        if (!receive(self, deadline, &reply, &found, error))
            return FALSE;
        self->is_in_step = found == NUR_SCAN_MESSAGE && is_mark(&reply, mark);
    } while (!self->is_in_step && found != NUR_SCAN_INCOMPLETE && !tm_deadline_passed(deadline));
    self->has_discarded = FALSE;
    self->has_restarted = self->is_in_step && !has_kept_setup(self, &reply);
    return !self->has_restarted || fail_restarted(error);
}

/* Discards everything that the module sent before now. */
static gboolean
get_in_step(TmNur *self, gint64 busy_until, GError **error)
{
    const guint attempts = self->other_baud != 0 ? STEP_ATTEMPTS_AT_TWO_RATES : STEP_ATTEMPTS;
    const guint expected_baud = self->baud;

    for (guint attempt = 0; attempt < attempts; attempt++) {
        if ((attempt > 0 && !nur_swap_baud(self, error)) || !send_mark(self, busy_until, error))
            return FALSE;
        if (self->is_in_step) {
            /* Only a restart changes the rate of a module that is set up. */
            self->has_restarted = self->canary_ms != 0 && self->baud != expected_baud;
            return !self->has_restarted || fail_restarted(error);
        }
        /* A frame that never ended would swallow the next ones. */
        g_byte_array_set_size(self->input, 0);
    }
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                   "no NUR reader answers; check its power, the cable, the baud rate and the "
                   "reader family");
}

/* Nothing but notifications may be waiting when a command goes out. */
static gboolean
clear_the_way(TmNur *self, GError **error)
{
    g_auto(NurMessage) stray = {0};
    NurScan found = NUR_SCAN_INCOMPLETE;

    if (!receive(self, 0, &stray, &found, error))
        return FALSE;
    return (self->is_in_step && !self->has_discarded && found == NUR_SCAN_INCOMPLETE) ||
           get_in_step(self, 0, error);
}

static gboolean
exchange(TmNur *self, const NurRequest *request, NurMessage *reply, GError **error)
{
    const guint8 command = request->payload->data[0];
    NurScan found = NUR_SCAN_INCOMPLETE;

    if (!clear_the_way(self, error) || !send_request(self, request, error))
        return FALSE;
    self->is_in_step = FALSE;

    const gint64 deadline = tm_reader_reply_deadline(TM_READER(self), request->work_ms);

    if (!receive(self, deadline, reply, &found, error))
        return FALSE;
    self->is_in_step = found == NUR_SCAN_MESSAGE && reply->code == command;
    if (self->is_in_step)
        return TRUE;
    if (found == NUR_SCAN_INCOMPLETE)
        g_byte_array_set_size(self->input, 0);
    /* If what was damaged was a notification, the module is still at work. */
    return get_in_step(self, deadline, error) &&
           tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN, "the reader's reply was %s",
                   found == NUR_SCAN_INCOMPLETE ? "lost" : "damaged");
}

gboolean
nur_exchange(TmNur *self, const NurRequest *request, NurMessage *reply, GError **error)
{
    TmLink *link = tm_reader_get_link(TM_READER(self));
    gboolean ok = FALSE;

    if (!request->conceals_reply)
        return exchange(self, request, reply, error);
    tm_link_conceal(link, TRUE);
    ok = exchange(self, request, reply, error);
    tm_link_conceal(link, FALSE);
    return ok;
}

gboolean
nur_call(TmNur *self, const NurRequest *request, NurMessage *reply, GError **error)
{
    g_auto(NurMessage) unwanted = {0};
    NurMessage *message = reply != NULL ? reply : &unwanted;

    return nur_exchange(self, request, message, error) && nur_check_status(message, error);
}

gboolean
nur_call_bare(TmNur *self, NurCommand command, NurMessage *reply, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(command);

    return nur_call(self, &request, reply, error);
}

/* Handles what has arrived while no command is out. */
static gboolean
take_notifications(TmNur *self, GError **error)
{
    g_auto(NurMessage) stray = {0};
    NurScan found = NUR_SCAN_INCOMPLETE;

    while (take_frames(self, &stray, &found, error)) {
        if (found == NUR_SCAN_INCOMPLETE)
            return !self->has_discarded || get_in_step(self, 0, error);
        self->is_in_step = FALSE;
    }
    return FALSE;
}

gboolean
nur_listen(TmReader *reader, gint64 deadline, GCancellable *wake, GError **error)
{
    TmNur *self = TM_NUR(reader);
    const guint waiting = self->input->len;

    /* A notification may have come in right behind the last reply. */
    if (!take_notifications(self, error))
        return FALSE;
    return self->input->len != waiting ||
           (tm_link_read(tm_reader_get_link(reader), self->input, deadline, wake, error) &&
            take_notifications(self, error));
}

gboolean
nur_pop_notification(TmNur *self, NurMessage *message)
{
    g_autofree NurMessage *oldest = g_queue_pop_head(&self->inbox);

    nur_message_clear(message);
    if (oldest != NULL)
        *message = *oldest;
    return oldest != NULL;
}

void
nur_collect(TmNur *self, NurNotification code)
{
    g_auto(NurMessage) old = {0};

    while (self->inbox.length > 0)
        nur_pop_notification(self, &old);
    self->collected = code;
}

gboolean
nur_await(TmNur *self, guint count, gint64 deadline, GError **error)
{
    while (self->inbox.length <= count) {
        g_autoptr(GError) cause = NULL;

        if (!nur_listen(TM_READER(self), deadline, NULL, &cause) && !tm_reader_is_timeout(cause))
            return tm_fail_with(error, &cause);
        if (tm_deadline_passed(deadline))
            break;
    }
    return TRUE;
}
