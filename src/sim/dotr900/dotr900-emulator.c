/* The DOTR-900's link and body: handshake, lines, prompt, trigger, heartbeat and battery. */
#include "sim/dotr900/dotr900-emulator.h"

#include <string.h>

#include "base/clock.h"
#include "sim/dotr900/emulator-private.h"

#define HANDSHAKE_CR_LF G_GUINT64_CONSTANT(0x0D0A0D0A0D0A0D0A)
#define HANDSHAKE_CR G_GUINT64_CONSTANT(0x0D0D0D0D0D0D0D0D)
#define HANDSHAKE_BYTES 8
/* Enough for the longest write. */
#define MAX_LINE_BYTES 1100
#define MAX_HELD_BYTES 65536
#define MAX_STORED_TAGS 1000

/* Plausible, not measured. The battery never runs out, so that a long run can finish. */
#define BUSY_US_PER_PERCENT 150e6
#define LOW_BATTERY_PERCENT 10

G_DEFINE_FINAL_TYPE(TmDotr900Emulator, tm_dotr900_emulator, TM_TYPE_EMULATOR)

gboolean
tm_dotr_sim_say(TmDotr900Emulator *self, const gchar *format, ...)
{
    va_list args;

    if (self->line_end == NULL || (self->is_paused && self->output->len > MAX_HELD_BYTES))
        return TRUE;
    va_start(args, format);
    g_string_append_vprintf(self->output, format, args);
    va_end(args);
    g_string_append(self->output, self->line_end);
    return TRUE;
}

static void
flush(TmDotr900Emulator *self)
{
    if (self->is_paused || self->output->len == 0)
        return;
    tm_emulator_send(TM_EMULATOR(self), (const guint8 *)self->output->str, self->output->len);
    g_string_truncate(self->output, 0);
    self->spoke_us = g_get_monotonic_time();
}

/* Where no time passes a reply goes out whole, and noise can then hit any part of it. */
void
tm_dotr_sim_flush_early(TmDotr900Emulator *self)
{
    if (tm_emulator_get_options(TM_EMULATOR(self))->real_timing)
        flush(self);
}

static void
prompt_if_ready(TmDotr900Emulator *self)
{
    if (self->line_end != NULL && self->operation.name == NULL && !self->is_paused)
        g_string_append(self->output, DOTR_PROMPT);
}

gint64
tm_dotr_sim_get_clock_ms(const TmDotr900Emulator *self)
{
    return g_get_monotonic_time() / 1000 - self->clock_zero_ms;
}

void
tm_dotr_sim_close(TmDotr900Emulator *self)
{
    self->line_end = NULL;
    self->recent_bytes = 0;
    self->empty_lines = 0;
    self->is_overlong = self->is_paused = FALSE;
    self->operation.name = NULL;
    self->registers[REG_Q] = DOTR_SIM_DEFAULT_Q;
}

void
tm_dotr_sim_turn_off(TmDotr900Emulator *self)
{
    if (self->registers[REG_ALERT_POWER])
        tm_dotr_sim_say(self, "$pwr=0");
    tm_dotr_sim_close(self);
    self->is_off = TRUE;
}

static void
store_tag(TmDotr900Emulator *self, const TmSimGen2Tag *tag)
{
    g_autofree gchar *id = tm_dotr_sim_format_id(tag);
    const gint64 now_ms = tm_dotr_sim_get_clock_ms(self);

    for (guint i = 0; i < self->stored->len; i++) {
        TmDotrSimStored *entry = &g_array_index(self->stored, TmDotrSimStored, i);

        if (g_str_equal(entry->id, id)) {
            entry->count++;
            entry->last_ms = now_ms;
            return;
        }
    }
    if (self->stored->len < MAX_STORED_TAGS)
        g_array_append_vals(self->stored,
                            &(TmDotrSimStored){g_steal_pointer(&id), 1, now_ms, now_ms}, 1);
}

/* The operator holds the trigger while a label is in position. With no host, the reader then
 * takes an inventory for its own list. */
static void
move_trigger(TmEmulator *emulator, guint pin, gboolean is_pressed)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(emulator);

    if (self->line_end == NULL && is_pressed && !self->is_off) {
        g_autoptr(GPtrArray) field = tm_sim_line_list_field(tm_emulator_get_line(emulator));

        for (guint i = 0; i < field->len; i++)
            store_tag(self, g_ptr_array_index(field, i));
    }
    if (self->registers[REG_ALERT_TRIGGER])
        tm_dotr_sim_say(self, "$trigger=%d", is_pressed ? 1 : 0);
    flush(self);
}

static void
press_for_waiting_label(TmDotr900Emulator *self)
{
    if (tm_emulator_get_input(TM_EMULATOR(self), TM_SIM_LABEL_INPUT))
        move_trigger(TM_EMULATOR(self), TM_SIM_LABEL_INPUT, TRUE);
}

static void
power_up(TmEmulator *emulator, gboolean is_restart)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(emulator);

    self->air = tm_sim_air_new(emulator);
    self->is_off = self->is_buzzing = FALSE;
    self->clock_zero_ms = g_get_monotonic_time() / 1000;
    g_string_truncate(self->output, 0);
    tm_dotr_sim_recall_defaults(self);
    tm_dotr_sim_close(self);
    if (!is_restart)
        press_for_waiting_label(self);
}

static void
host_changed(TmEmulator *emulator, gboolean is_connected)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(emulator);

    g_string_truncate(self->output, 0);
    tm_dotr_sim_close(self);
    /* Somebody had to turn it on to reach it. */
    if (is_connected && self->is_off)
        tm_emulator_restart(emulator);
}

/* Returns how many bytes it used. */
static guint
find_handshake(TmDotr900Emulator *self, const GByteArray *input)
{
    TmEmulator *emulator = TM_EMULATOR(self);

    for (guint i = 0; i < input->len && !self->is_off; i++) {
        const guint64 recent = self->recent_bytes << 8 | input->data[i];

        self->recent_bytes = recent;
        if (recent != HANDSHAKE_CR_LF && recent != HANDSHAKE_CR)
            continue;
        self->recent_bytes = 0;
        if (tm_emulator_begin_exchange(emulator, HANDSHAKE_BYTES)) {
            self->line_end = recent == HANDSHAKE_CR ? "\r" : "\r\n";
            g_string_append_printf(self->output, "%s" DOTR_PROMPT, self->line_end);
            flush(self);
            tm_emulator_end_exchange(emulator);
            if (self->line_end != NULL)
                press_for_waiting_label(self);
        }
        return i + 1;
    }
    return input->len;
}

static void
obey(TmDotr900Emulator *self, const gchar *line)
{
    const gboolean is_stop = g_ascii_strcasecmp(line, "s") == 0;

    if (g_ascii_strcasecmp(line, "pause") == 0) {
        self->is_paused = TRUE;
        return;
    }
    if (is_stop || *line == '\0')
        self->is_paused = FALSE;
    if (self->operation.name != NULL) {
        if (is_stop)
            tm_dotr_sim_end_operation(self, -1);
    } else if (is_stop) {
        tm_dotr_sim_say(self, "ok");
    } else if (*line != '\0' && !tm_dotr_sim_run(self, line)) {
        tm_dotr_sim_say(self, "^%s", line);
    }
    prompt_if_ready(self);
}

static void
handle_line(TmDotr900Emulator *self, const guint8 *data, guint length)
{
    TmEmulator *emulator = TM_EMULATOR(self);
    g_autoptr(GString) line = g_string_new(self->is_overlong ? "?" : "");

    /* Line ends of the other mode are passed over. */
    for (guint i = 0; i < MIN(length, MAX_LINE_BYTES); i++) {
        if (data[i] != '\r' && data[i] != '\n')
            g_string_append_c(line, g_ascii_isprint(data[i]) ? (gchar)data[i] : '?');
    }
    if (length > MAX_LINE_BYTES)
        g_string_append_c(line, '?');
    self->is_overlong = FALSE;
    self->empty_lines = line->len == 0 ? self->empty_lines + 1 : 0;
    if (tm_emulator_begin_exchange(emulator, length)) {
        obey(self, line->str);
        flush(self);
        tm_emulator_end_exchange(emulator);
    }
    /* On a serial line, this is all that shows of a new host. */
    if (self->line_end != NULL && self->empty_lines == strlen(DOTR_HANDSHAKE) / 2)
        press_for_waiting_label(self);
}

/* Returns how many bytes it used. */
static guint
find_line(TmDotr900Emulator *self, const GByteArray *input)
{
    const guint8 *end = memchr(input->data, self->line_end[strlen(self->line_end) - 1], input->len);

    if (end != NULL) {
        handle_line(self, input->data, (guint)(end - input->data) + 1);
        return (guint)(end - input->data) + 1;
    }
    if (input->len <= MAX_LINE_BYTES)
        return 0;
    self->is_overlong = TRUE;
    return input->len;
}

static void
receive(TmEmulator *emulator, GByteArray *input)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(emulator);

    self->heard_us = g_get_monotonic_time();
    while (input->len > 0) {
        const guint used =
            self->line_end != NULL ? find_line(self, input) : find_handshake(self, input);

        if (used == 0)
            return;
        /* A listener to the exchange may have dropped the host, and its input. */
        g_byte_array_remove_range(input, 0, MIN(used, input->len));
    }
}

static void
drain_battery(TmDotr900Emulator *self)
{
    const gdouble used = tm_emulator_get_busy_us(TM_EMULATOR(self)) / BUSY_US_PER_PERCENT;
    const guint percent = 100 - (guint)MIN(used, 99);

    if (percent == self->battery_percent)
        return;
    if (self->registers[REG_REPORT_BATTERY])
        tm_dotr_sim_say(self, "$bat=0x%08x", percent);
    if (self->registers[REG_ALERT_LOW_BATTERY] && percent <= LOW_BATTERY_PERCENT &&
        self->battery_percent > LOW_BATTERY_PERCENT)
        tm_dotr_sim_say(self, "$lowbat=1");
    self->battery_percent = percent;
}

/* The host has one more interval in which to answer a heartbeat. */
static gint64
beat(TmDotr900Emulator *self)
{
    const gint64 interval_us = 1000 * self->registers[REG_HEARTBEAT];
    const gint64 restart_us = self->heard_us + 2 * interval_us;

    if (interval_us == 0 || self->line_end == NULL)
        return TM_NEVER;
    if (tm_deadline_passed(restart_us)) {
        tm_emulator_restart(TM_EMULATOR(self));
        return TM_NEVER;
    }
    if (tm_deadline_passed(self->spoke_us + interval_us)) {
        tm_dotr_sim_say(self, "$time=%" G_GINT64_FORMAT, tm_dotr_sim_get_clock_ms(self));
        self->spoke_us = g_get_monotonic_time();
    }
    return MIN(restart_us, self->spoke_us + interval_us);
}

static gint64
watch_idle_time(TmDotr900Emulator *self)
{
    const gint64 off_us = self->heard_us + G_USEC_PER_SEC * self->registers[REG_AUTO_OFF];

    if (self->registers[REG_AUTO_OFF] == 0 || self->line_end == NULL)
        return TM_NEVER;
    if (!tm_deadline_passed(off_us))
        return off_us;
    if (self->registers[REG_ALERT_AUTO_OFF])
        tm_dotr_sim_say(self, "$autooff=1");
    tm_dotr_sim_turn_off(self);
    return TM_NEVER;
}

static gint64
tick(TmEmulator *emulator)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(emulator);
    const gint64 heartbeat = beat(self);
    gint64 next = 0;

    if (self->operation.name != NULL && tm_deadline_passed(self->operation.next_round_us)) {
        tm_dotr_sim_run_round(self);
        prompt_if_ready(self);
    }
    next = self->operation.name != NULL ? self->operation.next_round_us : watch_idle_time(self);
    drain_battery(self);
    flush(self);
    return MIN(next, heartbeat);
}

static void
tm_dotr900_emulator_finalize(GObject *object)
{
    TmDotr900Emulator *self = TM_DOTR900_EMULATOR(object);

    g_string_free(self->output, TRUE);
    g_array_unref(self->stored);
    g_free(self->bluetooth);
    G_OBJECT_CLASS(tm_dotr900_emulator_parent_class)->finalize(object);
}

static void
tm_dotr900_emulator_class_init(TmDotr900EmulatorClass *klass)
{
    static const gchar *const models[] = {"dotr-900", NULL};
    TmEmulatorClass *emulator = TM_EMULATOR_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_dotr900_emulator_finalize;
    emulator->models = models;
    emulator->air = TM_AIR_GEN2;
    emulator->tag_model = &tm_sim_gen2_model;
    /* Not Monza R6, which this reader cannot lock. */
    emulator->default_chip = "monza-4qt";
    emulator->power_up = power_up;
    emulator->receive = receive;
    emulator->input_changed = move_trigger;
    emulator->host_changed = host_changed;
    emulator->tick = tick;
}

static void
clear_stored(TmDotrSimStored *entry)
{
    g_free(entry->id);
}

static void
tm_dotr900_emulator_init(TmDotr900Emulator *self)
{
    self->output = g_string_new(NULL);
    self->stored = g_array_new(FALSE, FALSE, sizeof(TmDotrSimStored));
    g_array_set_clear_func(self->stored, (GDestroyNotify)clear_stored);
    self->stored_volume = 1;
    self->bluetooth = g_strdup("3,1234,HQ_UHF_READER");
    self->battery_percent = 100;
}
