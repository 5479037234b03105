/* Command lines as the firmware collects and checks them, and which handler each goes to. */
#include "sim/metratec/emulator-private.h"

#include <string.h>

#include "base/clock.h"
#include "base/crc.h"

#define VERB_LENGTH 3
#define CRC_LENGTH 5 /* with its space */
/* How long the firmware waits for the rest of a line is not known. */
#define LINE_PATIENCE_US G_TIME_SPAN_SECOND
/* Without air time, a repeated command would flood the link. */
#define UNTIMED_ROUND_MS 10

G_DEFINE_ABSTRACT_TYPE(TmMetratecEmulator, tm_metratec_emulator, TM_TYPE_EMULATOR)

static gboolean
is_verb(const gchar *line, const gchar *verbs)
{
    return metra_sim_take_any(&(MetraSimArgs){.rest = line}, verbs) >= 0;
}

static const MetraSimHandler *
find_in(const TmMetratecEmulator *self, const MetraSimHandler *table, const gchar *line)
{
    for (const MetraSimHandler *at = table; at->verb != NULL; at++) {
        if (is_verb(line, at->verb) && (at->needs & ~self->model->features) == 0)
            return at;
    }
    return NULL;
}

gboolean
metra_sim_is_tag_command(TmMetratecEmulator *self, const gchar *line)
{
    return find_in(self, TM_METRATEC_EMULATOR_GET_CLASS(self)->tag_handlers, line) != NULL;
}

/* Returns the answer's last line, or NULL. */
static const gchar *
dispatch(TmMetratecEmulator *self, const gchar *line, gboolean *was_refused)
{
    const TmMetratecEmulatorClass *klass = TM_METRATEC_EMULATOR_GET_CLASS(self);
    const MetraSimHandler *const tables[] = {klass->tag_handlers, klass->handlers,
                                             metra_sim_control_handlers, metra_sim_pin_handlers};

    for (gsize i = 0; i < G_N_ELEMENTS(tables); i++) {
        const MetraSimHandler *handler = find_in(self, tables[i], line);

        if (handler != NULL) {
            MetraSimArgs args = {handler->verb, line + MIN(strlen(line), VERB_LENGTH + 1)};
            const gchar *last = handler->handle(self, &args);

            *was_refused = args.error != NULL;
            return last;
        }
    }
    return "UCO";
}

static void
finish(TmMetratecEmulator *self, const gchar *last)
{
    if (last != NULL)
        metra_sim_say(self, "%s", last);
    metra_sim_end_answer(self);
}

static void
run(TmMetratecEmulator *self, const gchar *line)
{
    const gchar *command = metra_sim_take_prefixes(self, line);
    gboolean was_refused = FALSE;

    if (command == NULL)
        finish(self, TM_EMULATOR_GET_CLASS(self)->air == TM_AIR_GEN2 ? "PFE" : "UCO");
    else
        finish(self, dispatch(self, command, &was_refused));
}

void
metra_sim_run_stored(TmMetratecEmulator *self, const gchar *commands)
{
    g_auto(GStrv) lines = g_strsplit(commands, ";", -1);

    if (self->is_running_stored)
        return;
    self->is_running_stored = TRUE;
    for (gsize i = 0; lines[i] != NULL; i++)
        run(self, lines[i]);
    self->is_running_stored = FALSE;
}

/* Cuts the checksum off, and says whether the line may be obeyed. */
static gboolean
check_crc(const TmMetratecEmulator *self, GString *line)
{
    const gsize end = line->len - MIN(line->len, CRC_LENGTH);
    g_autofree gchar *wanted = NULL;

    if (line->len < CRC_LENGTH)
        return !self->state.has_crc;
    wanted = g_strdup_printf(" %04X", tm_crc16_lsb((const guint8 *)line->str, end + 1));
    if (g_ascii_strcasecmp(line->str + end, wanted) != 0)
        return !self->state.has_crc;

    g_autofree gchar *upper = g_ascii_strup(line->str, VERB_LENGTH + 1);

    if (self->state.has_crc || is_verb(upper, "CON COF CRC RST BTL"))
        g_string_truncate(line, end);
    return TRUE;
}

static void
obey(TmMetratecEmulator *self, GString *line)
{
    const gboolean is_sound = check_crc(self, line);
    const gchar *text = g_strchomp(g_string_ascii_up(line)->str);

    if (self->state.is_asleep && !(is_sound && is_verb(text, "WAK RST")))
        return;
    if (is_sound)
        run(self, text);
    else
        finish(self, "CCE");
}

static void
take_line(TmMetratecEmulator *self)
{
    g_autoptr(GString) line = g_string_new_len(self->line->str, (gssize)self->line->len);

    g_string_truncate(self->line, 0);
    if (!tm_emulator_begin_exchange(TM_EMULATOR(self), line->len + 1))
        return;
    obey(self, line);
    tm_emulator_end_exchange(TM_EMULATOR(self));
    if (self->restarts_quietly)
        tm_emulator_restart(TM_EMULATOR(self));
}

static void
take_byte(TmMetratecEmulator *self, gchar byte)
{
    if (self->is_overflowing) {
        self->is_overflowing = byte != '\r';
    } else if (byte == '\r') {
        take_line(self);
    } else if (self->line->len + 1 < self->model->receive_bytes) {
        g_string_append_c(self->line, g_ascii_isprint(byte) ? byte : '?');
    } else {
        g_string_truncate(self->line, 0);
        self->is_overflowing = TRUE;
        finish(self, self->state.is_asleep ? NULL : "BOF");
    }
}

static void
tm_metratec_emulator_receive(TmEmulator *emulator, GByteArray *input)
{
    TmMetratecEmulator *self = TM_METRATEC_EMULATOR(emulator);

    for (guint i = 0; i < input->len; i++)
        take_byte(self, (gchar)input->data[i]);
    g_byte_array_set_size(input, 0);
    self->line_us = g_get_monotonic_time() + LINE_PATIENCE_US;
}

static void
run_round(TmMetratecEmulator *self)
{
    MetraSimState *state = &self->state;
    gboolean was_refused = FALSE;

    state->has_found_tag = FALSE;
    finish(self, dispatch(self, self->repeated, &was_refused));
    state->round_us = tm_deadline_in(
        tm_emulator_get_options(TM_EMULATOR(self))->real_timing ? 1 : UNTIMED_ROUND_MS);
    if (was_refused || (state->stops_at_tag && state->has_found_tag)) {
        g_clear_pointer(&self->repeated, g_free);
        finish(self, was_refused ? NULL : "BRA");
    }
}

static gint64
tm_metratec_emulator_tick(TmEmulator *emulator)
{
    TmMetratecEmulator *self = TM_METRATEC_EMULATOR(emulator);
    MetraSimState *state = &self->state;
    gint64 next = TM_NEVER;

    if (state->is_asleep)
        return TM_NEVER;
    if (self->line->len > 0 && tm_deadline_passed(self->line_us)) {
        g_string_truncate(self->line, 0);
        finish(self, "CRT");
    }
    if (state->heartbeat_s > 0 && tm_deadline_passed(state->heartbeat_us)) {
        state->heartbeat_us = tm_deadline_in(1000 * (gint64)state->heartbeat_s);
        finish(self, "HBT");
    }
    if (self->repeated != NULL && tm_deadline_passed(state->round_us))
        run_round(self);
    if (self->restarts_quietly)
        tm_emulator_restart(emulator);

    if (self->line->len > 0)
        next = self->line_us;
    if (state->heartbeat_s > 0)
        next = MIN(next, state->heartbeat_us);
    return self->repeated != NULL ? MIN(next, state->round_us) : next;
}

static void
tm_metratec_emulator_power_up(TmEmulator *emulator, gboolean is_restart)
{
    TmMetratecEmulator *self = TM_METRATEC_EMULATOR(emulator);
    const TmMetratecEmulatorClass *klass = TM_METRATEC_EMULATOR_GET_CLASS(self);

    self->model = &klass->models[tm_emulator_get_model(emulator)];
    self->state = (MetraSimState){0};
    self->is_overflowing = FALSE;
    g_clear_pointer(&self->repeated, g_free);
    g_string_truncate(self->line, 0);
    klass->reset(self);
    if (is_restart && !self->restarts_quietly)
        finish(self, "BOD");
    self->restarts_quietly = FALSE;
    if (self->runs_start_up) {
        self->is_muted = TRUE;
        metra_sim_run_stored(self, self->start_up);
        self->is_muted = FALSE;
    }
}

static void
tm_metratec_emulator_finalize(GObject *object)
{
    TmMetratecEmulator *self = TM_METRATEC_EMULATOR(object);

    g_string_free(self->line, TRUE);
    g_string_free(self->answer, TRUE);
    g_free(self->repeated);
    g_free(self->start_up);
    for (guint i = 0; i < METRA_SIM_EDGE_PINS; i++)
        g_free(self->edge_commands[i]);
    G_OBJECT_CLASS(tm_metratec_emulator_parent_class)->finalize(object);
}

static void
tm_metratec_emulator_class_init(TmMetratecEmulatorClass *klass)
{
    TmEmulatorClass *emulator_class = TM_EMULATOR_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_metratec_emulator_finalize;
    emulator_class->power_up = tm_metratec_emulator_power_up;
    emulator_class->receive = tm_metratec_emulator_receive;
    emulator_class->tick = tm_metratec_emulator_tick;
    emulator_class->input_changed = metra_sim_input_changed;
}

static void
tm_metratec_emulator_init(TmMetratecEmulator *self)
{
    self->line = g_string_new(NULL);
    self->answer = g_string_new(NULL);
    self->start_up = g_strdup("");
    self->edge_level = -1;
}
