/* Inputs and outputs. Where the firmware can run a command on an edge, the reader is made to
 * announce its inputs; elsewhere they have to be polled. */
#include "reader/metratec/metratec-private.h"

#include "base/clock.h"
#include "base/error.h"
#include "reader/polling.h"

#define REST_MS 5
/* Noise may take one. */
#define MISSED_HEARTBEATS 1
#define HEARTBEAT_SLACK_US (200 * G_TIME_SPAN_MILLISECOND)

static void
announce(TmMetratec *self, guint pin, gboolean level)
{
    self->levels = (self->levels & ~TM_PIN_BIT(pin)) | (level ? TM_PIN_BIT(pin) : 0);
    self->edge_us = g_get_monotonic_time();
    tm_reader_push_event(TM_READER(self), TM_READER_EVENT_INPUT, pin, level);
}

static gboolean
parse_level(const gchar *text, gboolean *level)
{
    *level = g_str_equal(text, "HI!") || g_str_equal(text, "HI");
    return *level || g_str_equal(text, "LOW");
}

gboolean
metratec_take_edge(TmMetratec *self, const gchar *text)
{
    gboolean level = FALSE;

    if (!g_str_has_prefix(text, "IN") || !g_ascii_isdigit(text[2]) || text[3] != ' ' ||
        !parse_level(text + 4, &level))
        return FALSE;
    announce(self, (guint)g_ascii_digit_value(text[2]) + 1, level);
    return TRUE;
}

static gboolean
get_input(TmReader *reader, guint pin, gboolean *level, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    g_auto(GStrv) reply = metratec_ask(self, error, "RIP %u", pin - 1);

    return reply != NULL && (parse_level(reply[0], level) || metratec_fail_malformed(self, error));
}

static gboolean
set_output(TmReader *reader, guint pin, gboolean level, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);

    return metratec_tell(self, error, "WOP %u %s", self->model->first_output + pin - 1,
                         level ? "HI" : "LOW");
}

/* Choosing an antenna drives four outputs, so that is done only to stop them from cycling. */
gboolean
metratec_stop_antenna_cycling(TmMetratec *self, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_auto(GStrv) reply = NULL;

    if (self->model->n_outputs == 0)
        return TRUE;
    reply = metratec_ask(self, &cause, "SAP SHW");
    if (reply == NULL)
        return metratec_is_lacking(cause) || tm_fail_with(error, &cause);
    return !g_str_has_prefix(reply[0], "AUT") || metratec_tell(self, error, "SAP MAN 0");
}

static gboolean
claim_input(TmMetratec *self, guint pin, GError **error)
{
    g_autofree gchar *command = g_strdup_printf("#SPIN%u#RIP %u", pin - 1, pin - 1);
    gboolean level = FALSE;

    if (!self->has_edge_commands || pin > METRATEC_EDGE_PINS)
        self->polled_inputs |= TM_PIN_BIT(pin);
    else if (!TM_METRATEC_GET_CLASS(self)->watch_pin(self, pin - 1, command, error))
        return FALSE;
    if (!get_input(TM_READER(self), pin, &level, error))
        return FALSE;
    self->inputs |= TM_PIN_BIT(pin);
    self->levels = (self->levels & ~TM_PIN_BIT(pin)) | (level ? TM_PIN_BIT(pin) : 0);
    return TRUE;
}

static gboolean
claim_pins(TmReader *reader, TmPins inputs, TmPins outputs, TmPins idle_high, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);

    if (outputs != 0 && self->has_multiplexer)
        return tm_reader_fail_unsupported("signal the line while its outputs switch antennas",
                                          error);
    self->has_line_outputs = outputs != 0;
    self->inputs = self->polled_inputs = 0;
    for (guint pin = 1; pin <= self->model->n_outputs; pin++) {
        if ((outputs & TM_PIN_BIT(pin)) != 0 &&
            !set_output(reader, pin, (idle_high & TM_PIN_BIT(pin)) != 0, error))
            return FALSE;
    }
    for (guint pin = 1; pin <= self->model->n_inputs; pin++) {
        if ((inputs & TM_PIN_BIT(pin)) != 0 && !claim_input(self, pin, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
poll_inputs(TmMetratec *self, GError **error)
{
    const TmPins pins = self->may_have_missed_edge ? self->inputs : self->polled_inputs;

    self->may_have_missed_edge = FALSE;
    self->next_poll_us = tm_polling_get_next(g_get_monotonic_time(), self->edge_us, REST_MS);
    for (guint pin = 1; pin <= self->model->n_inputs; pin++) {
        gboolean level = FALSE;

        if ((pins & TM_PIN_BIT(pin)) == 0)
            continue;
        if (!get_input(TM_READER(self), pin, &level, error))
            return FALSE;
        if (level != ((self->levels & TM_PIN_BIT(pin)) != 0))
            announce(self, pin, level);
    }
    return TRUE;
}

static gint64
get_heartbeat_deadline(const TmMetratec *self)
{
    if (self->heartbeat_s == 0 || self->is_asleep)
        return TM_NEVER;
    return self->heard_us +
           (MISSED_HEARTBEATS + 1) * (gint64)self->heartbeat_s * G_TIME_SPAN_SECOND +
           HEARTBEAT_SLACK_US;
}

static gboolean
listen_to_reader(TmReader *reader, gint64 deadline, GCancellable *wake, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    const gint64 poll_us = self->polled_inputs != 0 ? self->next_poll_us : TM_NEVER;
    const gint64 wake_us = MIN(poll_us, get_heartbeat_deadline(self));
    g_autoptr(GError) cause = NULL;

    if (self->may_have_missed_edge || tm_deadline_passed(poll_us))
        return poll_inputs(self, error);
    if (metratec_hear(self, MIN(deadline, wake_us), wake, &cause))
        return TRUE;
    if (tm_reader_is_timeout(cause) && tm_deadline_passed(get_heartbeat_deadline(self)))
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                       "the reader's heartbeat has stopped; check its cable and its power");
    return tm_fail_with(error, &cause);
}

void
metratec_class_add_pins(TmReaderClass *klass)
{
    klass->claim_pins = claim_pins;
    klass->get_input = get_input;
    klass->set_output = set_output;
    klass->listen = listen_to_reader;
}
