/* The DOTR-900 as a reader: connecting, its battery and its buzzer. */
#include "reader/dotr900/dotr900.h"

#include "base/clock.h"
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

/* A write of this length still ends within 300 ms. */
#define MAX_WRITE_BYTES 32
#define LOW_BATTERY_PERCENT 15
/* A reader that restarts says nothing, so this is also how soon an idle station notices. */
#define BATTERY_INTERVAL_MS 10000
#define HUSH_INTERVAL_MS G_GINT64_CONSTANT(1000)

G_DEFINE_FINAL_TYPE(TmDotr900, tm_dotr900, TM_TYPE_READER)

/* What the driver relies on. Session 0 and both targets make a tag answer however often it has. */
static const struct {
    const gchar *command;
    const gchar *query;
    guint count;
    gboolean is_optional;
} set_up[] = {
    {"online,0", "g,online", 1, TRUE},
    {"iparam,0,3,2", "g,iparam", 3},
    {"ireport,0,1", "g,ireport", 2},
    {"br.alert,1,1,1,1,1", "g,br.alert", 5, TRUE},
};

void
tm_dotr_tell_battery(TmDotr900 *self)
{
    tm_reader_push_event(TM_READER(self), TM_READER_EVENT_BATTERY, self->battery_percent,
                         self->says_battery_is_low || self->battery_percent <= LOW_BATTERY_PERCENT);
}

static gboolean
ask_battery(TmDotr900 *self, GError **error)
{
    g_autoptr(GError) cause = NULL;
    gint64 percent = 0;

    self->battery_asked_us = g_get_monotonic_time();
    if (!tm_dotr_query_numbers(self, "br.batt,0", &percent, 1, &cause))
        return tm_dotr_forgive(&cause, error);
    percent = CLAMP(percent, 0, 100);
    /* It is being charged. */
    if (percent > self->battery_percent && percent > LOW_BATTERY_PERCENT)
        self->says_battery_is_low = FALSE;
    self->battery_percent = (guint)percent;
    tm_dotr_tell_battery(self);
    return TRUE;
}

/* The question also serves as the sign of life that a heartbeat demands. */
static gint64
get_battery_due(const TmDotr900 *self)
{
    const gint64 interval_ms = self->heartbeat_ms > 0
                                   ? MIN(self->heartbeat_ms / 2, BATTERY_INTERVAL_MS)
                                   : BATTERY_INTERVAL_MS;

    return self->battery_asked_us + 1000 * interval_ms;
}

gboolean
tm_dotr_watch_battery(TmDotr900 *self, GError **error)
{
    return !tm_deadline_passed(get_battery_due(self)) || ask_battery(self, error);
}

static gboolean
describe(TmDotr900 *self, TmReaderInfo *info, GError **error)
{
    g_autofree gchar *version = tm_dotr_query(self, "ver", error);

    if (version == NULL)
        return FALSE;
    g_strlcpy(info->model, "DOTR-900", sizeof info->model);
    g_strlcpy(info->firmware, version, sizeof info->firmware);
    info->air = TM_AIR_GEN2;
    info->caps = TM_READER_CAN_RSSI | TM_READER_CAN_BEEP | TM_READER_CAN_TRIGGER;
    info->max_read_bytes = sizeof((TmDotrResult){0}).data;
    info->max_write_bytes = MAX_WRITE_BYTES;
    info->lacks_checksum = TRUE;
    return TRUE;
}

static gboolean
identify(TmReader *reader, TmReaderInfo *info, GError **error)
{
    return tm_dotr_open(TM_DOTR900(reader), FALSE, error) &&
           describe(TM_DOTR900(reader), info, error);
}

gboolean
tm_dotr_set_up(TmDotr900 *self, GError **error)
{
    g_autoptr(GError) cause = NULL;

    self->volume = DOTR_UNKNOWN_VOLUME;
    self->heartbeat_ms = 0;
    for (gsize i = 0; i < G_N_ELEMENTS(set_up); i++) {
        if (!tm_dotr_set(self, set_up[i].command, set_up[i].query, set_up[i].count, &cause) &&
            !(set_up[i].is_optional ? tm_dotr_forgive(&cause, error) : tm_fail_with(error, &cause)))
            return FALSE;
    }
    return tm_dotr_clear_masks(self, error) &&
           (tm_dotr_command(self, &cause, "br.beep,0") || tm_dotr_forgive(&cause, error));
}

static gboolean
connect_reader(TmReader *reader, TmReaderInfo *info, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);

    self->says_battery_is_low = self->is_trigger_pressed = FALSE;
    self->hush_due_us = TM_NEVER;
    self->is_connecting = TRUE;
    if (!tm_dotr_open(self, TRUE, error) || !tm_dotr_resync(self, error) ||
        !describe(self, info, error) || !tm_dotr_set_up(self, error) || !ask_battery(self, error))
        return FALSE;
    self->is_connecting = FALSE;
    /* Once, however many handshakes it took. */
    if (self->is_trigger_pressed)
        tm_reader_push_event(reader, TM_READER_EVENT_TRIGGER, 0, TRUE);
    return TRUE;
}

static void
disconnect_reader(TmReader *reader)
{
    static const guint8 bye[] = "bye\r\n";
    TmDotr900 *self = TM_DOTR900(reader);
    TmLink *link = tm_reader_get_link(reader);
    gint64 deadline = 0;

    if (self->heartbeat_ms > 0 && !tm_dotr_command(self, NULL, "online,0"))
        return;
    if (!tm_link_write(link, bye, sizeof bye - 1, NULL, 0, NULL))
        return;
    /* Left on a serial line, the reader's farewell would greet the next host. */
    deadline = tm_reader_reply_deadline(reader, 0);
    if (tm_link_read(link, self->input, deadline, NULL, NULL))
        g_byte_array_set_size(self->input, 0);
}

/* One flipped bit turns "off" into "on", and the buzzer cannot be asked. So it is stopped again for
 * as long as the trigger stays held, when a stray buzz could not be taken for another label's. */
gboolean
tm_dotr_watch_buzzer(TmDotr900 *self, GError **error)
{
    if (!tm_deadline_passed(self->hush_due_us))
        return TRUE;
    self->hush_due_us = tm_deadline_in(HUSH_INTERVAL_MS);
    return tm_dotr_command(self, error, "br.beep,0");
}

static gboolean
listen_for_events(TmReader *reader, gint64 deadline, GCancellable *wake, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    const gint64 due = MIN(get_battery_due(self), self->hush_due_us);

    if (!tm_deadline_passed(due))
        return tm_dotr_listen(self, MIN(deadline, due), wake, error);
    return tm_dotr_listen(self, 0, NULL, error) && tm_dotr_watch_buzzer(self, error) &&
           tm_dotr_watch_battery(self, error);
}

static gboolean
set_volume(TmDotr900 *self, guint volume, GError **error)
{
    g_autofree gchar *command = g_strdup_printf("br.vol,%u,0", volume);

    if (self->volume == volume)
        return TRUE;
    self->volume = DOTR_UNKNOWN_VOLUME;
    /* The manual has "bt." in this query. */
    if (!tm_dotr_set(self, command, "g,bt.vol", 1, error))
        return FALSE;
    self->volume = volume;
    return TRUE;
}

/* "On" goes twice, since one may arrive as "off": first in hex, which cannot lose its digit and
 * stay valid. If the second is the one, the buzz is over and must not be begun again. */
static gboolean
start_buzzer(TmDotr900 *self, GError **error)
{
    g_autoptr(GError) cause = NULL;
    const gboolean is_on = tm_dotr_command(self, &cause, "br.beep,0x1");

    return tm_dotr_forgive(&cause, error) &&
           (tm_dotr_command_once(self, "br.beep,1", &cause) ||
            (is_on && cause->domain == TM_TAG_ERROR) || tm_fail_with(error, &cause));
}

/* The buzzer has one tone and no timer: a pass is short and soft, a fail long and loud. */
static gboolean
beep(TmReader *reader, gboolean pass, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    gint64 end = 0;

    if (!set_volume(self, pass ? self->pass_volume : DOTR_MAX_VOLUME, error))
        return FALSE;
    end = tm_deadline_in(self->times_ms[pass ? TM_DOTR_TIME_PASS_BEEP : TM_DOTR_TIME_FAIL_BEEP]);
    self->hush_due_us = self->is_trigger_pressed ? end + 1000 * HUSH_INTERVAL_MS : TM_NEVER;
    if (!start_buzzer(self, error))
        return FALSE;
    while (!tm_deadline_passed(end)) {
        if (!tm_dotr_listen(self, end, NULL, error))
            return FALSE;
    }
    return tm_dotr_command(self, error, "br.beep,0");
}

static void
tm_dotr900_finalize(GObject *object)
{
    g_byte_array_unref(TM_DOTR900(object)->input);
    g_array_unref(TM_DOTR900(object)->heard);
    G_OBJECT_CLASS(tm_dotr900_parent_class)->finalize(object);
}

static void
tm_dotr900_class_init(TmDotr900Class *klass)
{
    TmReaderClass *reader = TM_READER_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_dotr900_finalize;
    reader->settings = tm_dotr_settings;
    reader->actions = tm_dotr_actions;
    reader->connect = connect_reader;
    reader->disconnect = disconnect_reader;
    reader->identify = identify;
    reader->console = tm_dotr_console;
    reader->listen = listen_for_events;
    reader->beep = beep;
    tm_dotr_class_init_tags(reader);
}

static void
tm_dotr900_init(TmDotr900 *self)
{
    self->input = g_byte_array_new();
    self->heard = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    self->hush_due_us = TM_NEVER;
    self->times_ms[TM_DOTR_TIME_SCAN] = 50;
    self->times_ms[TM_DOTR_TIME_PASS_BEEP] = 25;
    self->times_ms[TM_DOTR_TIME_FAIL_BEEP] = 250;
    self->pass_volume = 1;
}
