/* The commands that run the reader itself, and are the same on UHF and HF. */
#include "sim/metratec/emulator-private.h"

#include <string.h>

#include "base/clock.h"

#define MAX_ECHO 16
#define MAX_HEARTBEAT_S 300
#define SERIAL_NUMBER "2021031509451201"

enum {
    SWITCH_ON,
    SWITCH_OFF,
    SWITCH_SHOW
};

static const gchar *
restart(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (!metra_sim_is_done(args))
        return args->error;
    if (self->is_running_stored)
        return "UCO";
    self->restarts_quietly = TRUE;
    return METRA_SIM_OK;
}

static const gchar *
tell_identity(TmMetratecEmulator *self, MetraSimArgs *args)
{
    const MetraSimModel *model = self->model;

    if (!metra_sim_is_done(args))
        return args->error;
    if (g_str_equal(args->verb, "RSN"))
        return SERIAL_NUMBER;
    if (g_str_equal(args->verb, "REV"))
        metra_sim_say(self, "%-*s%04u%04u", (gint)model->name_width, model->name, model->hardware,
                      model->firmware);
    else if (g_str_equal(args->verb, "RHR"))
        metra_sim_say(self, "%04u", model->hardware);
    else
        metra_sim_say(self, "%-16s%04u", model->name,
                      g_str_equal(args->verb, "RFW") ? model->firmware : model->hardware);
    return NULL;
}

/* EOF, NEF, CON, COF and CRC. */
static const gchar *
switch_framing(TmMetratecEmulator *self, MetraSimArgs *args)
{
    gboolean *is_on = args->verb[0] == 'C' ? &self->state.has_crc : &self->state.has_frames;
    guint wanted =
        g_str_equal(args->verb, "NEF") || g_str_equal(args->verb, "COF") ? SWITCH_OFF : SWITCH_ON;

    if (g_str_equal(args->verb, "CRC") ||
        (g_str_equal(args->verb, "EOF") && metra_sim_has_more(args) &&
         (self->model->features & METRA_SIM_SWITCHES) != 0))
        wanted = metra_sim_choose(args, "ON OFF SHW");
    if (!metra_sim_is_done(args))
        return args->error;
    if (wanted == SWITCH_SHOW)
        return *is_on ? "ON" : "OFF";
    *is_on = wanted == SWITCH_ON;
    return METRA_SIM_OK;
}

static const gchar *
stand_by(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (!metra_sim_is_done(args))
        return args->error;
    self->state.is_asleep = TRUE;
    TM_METRATEC_EMULATOR_GET_CLASS(self)->drop_field(self);
    return "GN8";
}

static const gchar *
wake(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (!metra_sim_is_done(args))
        return self->state.is_asleep ? NULL : args->error;
    if (!self->state.is_asleep)
        return "DNS";
    self->state.is_asleep = FALSE;
    return "GMO";
}

static const gchar *
start_repeating(TmMetratecEmulator *self, MetraSimArgs *args)
{
    const gboolean stops_at_tag = metra_sim_take(args, "BAR");

    if (!metra_sim_is_tag_command(self, args->rest))
        return "UPA";
    g_free(self->repeated);
    self->repeated = g_strdup(args->rest);
    self->state.stops_at_tag = stops_at_tag;
    self->state.round_us = 0;
    return NULL;
}

static const gchar *
stop_repeating(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (!metra_sim_is_done(args))
        return args->error;
    if (self->repeated == NULL)
        return "NCM";
    g_clear_pointer(&self->repeated, g_free);
    return "BRA";
}

static const gchar *
set_verbosity(TmMetratecEmulator *self, MetraSimArgs *args)
{
    const gboolean shows = (self->model->features & METRA_SIM_SWITCHES) != 0 &&
                           (!metra_sim_has_more(args) || metra_sim_take(args, "SHW"));
    const guint level = shows ? self->state.verbosity : (guint)metra_sim_decimal(args, 0, 2);

    if (!metra_sim_is_done(args))
        return args->error;
    self->state.verbosity = level;
    if (shows)
        metra_sim_say(self, "%u", level);
    return shows ? NULL : METRA_SIM_OK;
}

static const gchar *
set_heartbeat(TmMetratecEmulator *self, MetraSimArgs *args)
{
    const gboolean shows = !metra_sim_has_more(args) || metra_sim_take(args, "SHW");
    const gint seconds =
        shows || metra_sim_take(args, "OFF") ? 0 : metra_sim_decimal(args, 1, MAX_HEARTBEAT_S);

    if (!metra_sim_is_done(args))
        return args->error;
    if (shows && self->state.heartbeat_s == 0)
        return "OFF";
    if (shows) {
        metra_sim_say(self, "%u", self->state.heartbeat_s);
        return NULL;
    }
    self->state.heartbeat_s = (guint)seconds;
    self->state.heartbeat_us = tm_deadline_in(1000 * (gint64)seconds);
    return METRA_SIM_OK;
}

static const gchar *
echo(TmMetratecEmulator *self, MetraSimArgs *args)
{
    return strlen(args->rest) <= MAX_ECHO ? args->rest : "WDL";
}

void
metra_sim_say_stored(TmMetratecEmulator *self, const gchar *commands)
{
    g_auto(GStrv) lines = g_strsplit(commands, ";", -1);

    for (gsize i = 0; lines[i] != NULL; i++)
        metra_sim_say(self, "%s", lines[i]);
}

static const gchar *
show_start_up(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (!metra_sim_is_done(args))
        return args->error;
    metra_sim_say(self, "%s", self->runs_start_up ? "ON" : "OFF");
    metra_sim_say_stored(self, self->start_up);
    return METRA_SIM_OK;
}

static const gchar *
set_start_up(TmMetratecEmulator *self, MetraSimArgs *args)
{
    enum {
        ON,
        OFF,
        SHOW,
        EXECUTE
    };
    const gint flag = metra_sim_take_any(args, "ON OFF SHW EXE RST DEL");

    if (flag >= 0 && !metra_sim_is_done(args))
        return args->error;
    if (flag == SHOW)
        return show_start_up(self, args);
    if ((flag == ON && *self->start_up == '\0') || (flag == EXECUTE && !self->runs_start_up))
        return "WMO";
    if (flag == EXECUTE) {
        metra_sim_run_stored(self, self->start_up);
    } else if (flag == ON || flag == OFF) {
        self->runs_start_up = flag == ON;
    } else {
        g_free(self->start_up);
        self->start_up = g_strdup(args->rest);
        self->runs_start_up = *self->start_up != '\0';
    }
    return METRA_SIM_OK;
}

const MetraSimHandler metra_sim_control_handlers[] = {
    {"RST", restart},
    {"REV", tell_identity},
    {"RHR", tell_identity},
    {"RSN", tell_identity},
    {"RFW", tell_identity, METRA_SIM_NAMES},
    {"RHW", tell_identity, METRA_SIM_NAMES},
    {"EOF", switch_framing},
    {"NEF", switch_framing},
    {"CON", switch_framing},
    {"COF", switch_framing},
    {"CRC", switch_framing, METRA_SIM_SWITCHES},
    {"STB", stand_by},
    {"WAK", wake},
    {"CNR", start_repeating},
    {"BRK", stop_repeating},
    {"VBL", set_verbosity},
    {"HBT", set_heartbeat, METRA_SIM_COMFORTS},
    {"ECH", echo, METRA_SIM_COMFORTS},
    {"SUC", set_start_up, METRA_SIM_COMFORTS},
    {"RSC", show_start_up, METRA_SIM_COMFORTS},
    {NULL},
};
