/* Inputs, outputs, the commands that an input's edge sets off, and the antenna multiplexer. */
#include "sim/metratec/emulator-private.h"

#define MULTIPLEXER_PINS 4
#define MAX_ANTENNAS 16
#define TAKES_HI_MARK_FIRMWARE 314

static const gchar *const edge_names[] = {"NONE", "FALL", "RISE", "BOTH"};

static const gchar *
read_input(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (self->model->n_inputs == 0)
        return "NOS";

    const guint pin = metra_sim_hex(args, self->model->n_inputs - 1) + 1;

    if (!metra_sim_is_done(args))
        return args->error;
    /* With no gap between labels, both edges are told only after the second. */
    if (pin == TM_SIM_LABEL_INPUT && self->edge_level >= 0)
        return self->edge_level ? "HI!" : "LOW";
    return tm_emulator_get_input(TM_EMULATOR(self), pin) ? "HI!" : "LOW";
}

static const gchar *
write_output(TmMetratecEmulator *self, MetraSimArgs *args)
{
    if (self->model->n_outputs == 0)
        return "NOS";

    const guint index = metra_sim_hex(args, self->model->n_outputs - 1);
    const gboolean takes_mark = TM_EMULATOR_GET_CLASS(self)->air == TM_AIR_ISO15693 &&
                                self->model->firmware >= TAKES_HI_MARK_FIRMWARE;
    const gboolean level = metra_sim_choose(args, takes_mark ? "LOW HI HI!" : "LOW HI") != 0;

    if (!metra_sim_is_done(args))
        return args->error;
    if (index >= self->model->first_output)
        tm_emulator_set_output(TM_EMULATOR(self), index - self->model->first_output + 1, level);
    return METRA_SIM_OK;
}

static gchar *
get_edge_commands(const TmMetratecEmulator *self, guint index)
{
    return self->edge_commands[index] != NULL ? g_strdup(self->edge_commands[index])
                                              : g_strdup_printf("ECH EDGE %u", index);
}

static const gchar *
store_edge_commands(TmMetratecEmulator *self, guint index, const gchar *commands)
{
    g_free(self->edge_commands[index]);
    self->edge_commands[index] = g_strdup(commands);
    return METRA_SIM_OK;
}

static const gchar *
show_edge(TmMetratecEmulator *self, guint index)
{
    g_autofree gchar *commands = get_edge_commands(self, index);

    metra_sim_say(self, "%s", edge_names[self->state.edges[index]]);
    metra_sim_say_stored(self, commands);
    return METRA_SIM_OK;
}

static void
run_edge_commands(TmMetratecEmulator *self, guint index)
{
    g_autofree gchar *commands = get_edge_commands(self, index);

    metra_sim_run_stored(self, commands);
}

const gchar *
metra_sim_set_hf_edge(TmMetratecEmulator *self, MetraSimArgs *args)
{
    enum {
        OFF = METRA_SIM_EDGE_BOTH + 1,
        ON,
        SHOW,
        EXECUTE
    };
    const guint index = (guint)metra_sim_decimal(args, 0, METRA_SIM_EDGE_PINS - 1);
    const gint flag = metra_sim_take_any(args, "NONE FALL RISE BOTH OFF ON SHW EXE RST DEL");

    if (self->model->n_inputs == 0)
        return "NOS";
    if (flag < 0 && metra_sim_has_more(args))
        return store_edge_commands(self, index, args->rest);
    if (!metra_sim_is_done(args) || flag < 0)
        return args->error != NULL ? args->error : "UPA";
    if (flag == SHOW)
        return show_edge(self, index);
    if (flag == EXECUTE) {
        run_edge_commands(self, index);
        return METRA_SIM_OK;
    }
    self->state.edges[index] = flag < OFF   ? (MetraSimEdge)flag
                               : flag == ON ? METRA_SIM_EDGE_FALL
                                            : METRA_SIM_EDGE_NONE;
    return flag > EXECUTE ? store_edge_commands(self, index, NULL) : METRA_SIM_OK;
}

const gchar *
metra_sim_set_uhf_edge(TmMetratecEmulator *self, MetraSimArgs *args)
{
    const gboolean is_trigger = metra_sim_choose(args, "COMM EDGE") != 0;
    const guint index = (guint)metra_sim_decimal(args, 0, METRA_SIM_EDGE_PINS - 1);

    if (self->model->n_inputs == 0)
        return "NOS";
    if (!is_trigger && metra_sim_has_more(args))
        return store_edge_commands(self, index, args->rest);

    const MetraSimEdge edge = metra_sim_choose(args, "NONE FALL RISE BOTH");

    if (!metra_sim_is_done(args))
        return args->error;
    self->state.edges[index] = edge;
    return METRA_SIM_OK;
}

void
metra_sim_input_changed(TmEmulator *emulator, guint pin, gboolean level)
{
    TmMetratecEmulator *self = TM_METRATEC_EMULATOR(emulator);
    const MetraSimEdge edge = level ? METRA_SIM_EDGE_RISE : METRA_SIM_EDGE_FALL;

    /* A label that leaves loses its power, as it does when the field drops. */
    if (!level && TM_EMULATOR_GET_CLASS(self)->air == TM_AIR_GEN2)
        TM_METRATEC_EMULATOR_GET_CLASS(self)->drop_field(self);
    if (self->state.is_asleep || (self->state.edges[pin - 1] & edge) == 0)
        return;
    self->edge_level = level ? 1 : 0;
    run_edge_commands(self, pin - 1);
    self->edge_level = -1;
}

static void
switch_antenna(TmMetratecEmulator *self, guint antenna)
{
    self->state.antenna = antenna;
    for (guint bit = 0; bit < MULTIPLEXER_PINS - self->state.spared_pins; bit++)
        tm_emulator_set_output(TM_EMULATOR(self), bit + 1, (antenna >> bit & 1) != 0);
}

void
metra_sim_leave_antenna(TmMetratecEmulator *self)
{
    const MetraSimState *state = &self->state;

    if (state->reports_antenna)
        metra_sim_say(self, TM_EMULATOR_GET_CLASS(self)->air == TM_AIR_GEN2 ? "ARP %02u" : "ARP %u",
                      state->antenna);
    if (state->cycled_antennas > 0)
        switch_antenna(self, (state->antenna + 1) % state->cycled_antennas);
}

static const gchar *
show_antenna(TmMetratecEmulator *self)
{
    const MetraSimState *state = &self->state;
    const gchar *reporting = state->reports_antenna ? " ARP" : "";

    if (state->cycled_antennas > 0)
        metra_sim_say(self, "AUT %u %u%s", state->antenna, state->cycled_antennas, reporting);
    else
        metra_sim_say(self, "MAN %u%s", state->antenna, reporting);
    return NULL;
}

static const gchar *
set_antenna(TmMetratecEmulator *self, MetraSimArgs *args)
{
    enum {
        AUTOMATIC,
        SHOW,
        REPORT,
        PINS
    };
    MetraSimState next = self->state;
    const gint form = metra_sim_take_any(args, "AUT SHW ARP PIN MAN");
    gboolean switches = FALSE;

    if (self->model->n_outputs != MULTIPLEXER_PINS)
        return "NOS";
    switch (form) {
    case SHOW:
        return metra_sim_is_done(args) ? show_antenna(self) : args->error;
    case REPORT:
        next.reports_antenna = metra_sim_choose(args, "OFF ON") != 0;
        break;
    case PINS:
        next.spared_pins = MULTIPLEXER_PINS - (guint)metra_sim_decimal(args, 0, MULTIPLEXER_PINS);
        break;
    case AUTOMATIC:
        next.antenna = 0;
        next.cycled_antennas = (guint)metra_sim_decimal(args, 0, MAX_ANTENNAS);
        switches = TRUE;
        /* The maker's library adds a switching delay, in a unit that is not documented. */
        if (metra_sim_has_more(args))
            metra_sim_decimal(args, 0, G_MAXUINT16);
        break;
    default:
        next.antenna = (guint)metra_sim_decimal(args, 0, MAX_ANTENNAS - 1);
        next.cycled_antennas = 0;
        switches = TRUE;
    }
    if (!metra_sim_is_done(args))
        return args->error;
    self->state = next;
    if (switches)
        switch_antenna(self, next.antenna);
    return METRA_SIM_OK;
}

const MetraSimHandler metra_sim_pin_handlers[] = {
    {"RIP", read_input},
    {"WOP", write_output},
    {"SAP", set_antenna, METRA_SIM_COMFORTS},
    {NULL},
};
