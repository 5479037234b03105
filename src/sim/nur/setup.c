/* The module's set-up: its fields, their limits, and what they do to the radio. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#define TARI_UNIT_US 12.5
#define NUR2_MILLER 4
#define ALL_ANTENNAS ((1U << NUR_SIM_ANTENNAS) - 1)

static const guint8 widths[NUR_N_SETUP_FIELDS] = NUR_SETUP_WIDTHS;

/* On a NUR2, each stands for the RF profile of its index. */
static const guint32 link_frequencies_hz[] = {160000, 256000, 320000};

/* A field with no `max` takes any value. `special` is allowed beside the range. */
static const struct {
    guint32 initial;
    guint32 min;
    guint32 max;
    guint32 special;
} fields[NUR_N_SETUP_FIELDS] = {
    [NUR_SETUP_LINK_FREQUENCY] = {256000},
    [NUR_SETUP_RX_DECODING] = {2, 0, 3},
    [NUR_SETUP_MODULATION] = {1, 0, 1},
    [NUR_SETUP_REGION] = {0, 0, NUR_SIM_REGIONS - 1, NUR_CUSTOM_REGION},
    [NUR_SETUP_Q] = {0, 0, 15},
    [NUR_SETUP_SESSION] = {0, 0, 3},
    [NUR_SETUP_ROUNDS] = {0, 0, 10},
    [NUR_SETUP_ANTENNA_MASK] = {1, 1, ALL_ANTENNAS},
    [NUR_SETUP_SCAN_TIMEOUT] = {500, 50, 500},
    [NUR_SETUP_INVENTORY_TIMEOUT] = {1000, 0, 60000},
    [NUR_SETUP_ANTENNA] = {NUR_ANY_ANTENNA, 0, NUR_SIM_ANTENNAS - 1, NUR_ANY_ANTENNA},
    [NUR_SETUP_TARGET] = {0, 0, 2},
    [NUR_SETUP_EPC_LENGTH] = {NUR_ANY_EPC_LENGTH, 0, 62, NUR_ANY_EPC_LENGTH},
    [NUR_SETUP_READ_TIMEOUT] = {500, 50, 1000},
    [NUR_SETUP_WRITE_TIMEOUT] = {1000, 200, 2000},
    [NUR_SETUP_LOCK_TIMEOUT] = {1000, 200, 2000},
    [NUR_SETUP_KILL_TIMEOUT] = {1000, 200, 2000},
    [NUR_SETUP_AUTO_PERIOD] = {0, 0, 6},
    [NUR_SETUP_ANTENNA_POWER] = {G_MAXUINT32},
    [NUR_SETUP_ANTENNA_MASK_EX] = {1, 1, ALL_ANTENNAS},
    [NUR_SETUP_ANTENNA_POWER_EX] = {G_MAXUINT32},
    [NUR_SETUP_RX_SENSITIVITY] = {0, 0, 2},
    [NUR_SETUP_RF_PROFILE] = {1, 0, 2},
};

static guint32
value_of(const guint8 *bytes, NurSetupField field)
{
    TmCursor cursor = tm_cursor_new(bytes, widths[field]);

    return (guint32)tm_cursor_uint(&cursor, MIN(widths[field], 4));
}

guint32
nur_sim_get_setup(const TmNurEmulator *self, NurSetupField field)
{
    return value_of(self->config.setup[field], field);
}

/* A wide field repeats the value's four bytes. */
static void
store(TmNurEmulator *self, NurSetupField field, guint32 value)
{
    for (guint i = 0; i < widths[field]; i++)
        self->config.setup[field][i] = (guint8)(value >> 8 * (i % 4));
}

static guint
find_profile(guint32 hz)
{
    guint profile = 0;

    while (profile < G_N_ELEMENTS(link_frequencies_hz) && link_frequencies_hz[profile] != hz)
        profile++;
    return profile;
}

gboolean
nur_sim_is_link_frequency(guint32 hz)
{
    return find_profile(hz) < G_N_ELEMENTS(link_frequencies_hz);
}

gboolean
nur_sim_has_antenna(const TmNurEmulator *self, guint32 antenna)
{
    return antenna < NUR_SIM_ANTENNAS &&
           (nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK) >> antenna & 1) != 0;
}

guint
nur_sim_get_antenna(const TmNurEmulator *self)
{
    const guint selected = nur_sim_get_setup(self, NUR_SETUP_ANTENNA);

    return selected != NUR_ANY_ANTENNA
               ? selected
               : (guint)g_bit_nth_lsf(nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK), -1);
}

void
nur_sim_apply_setup(TmNurEmulator *self)
{
    const NurSimHopTable *table = &self->hop_table;
    const guint own_level = self->config.setup[NUR_SETUP_ANTENNA_POWER][nur_sim_get_antenna(self)];
    guint level = own_level < self->model->power_steps
                      ? own_level
                      : nur_sim_get_setup(self, NUR_SETUP_TX_LEVEL);
    guint32 link_hz = nur_sim_get_setup(self, NUR_SETUP_LINK_FREQUENCY);

    self->air.tari_us = 2 * TARI_UNIT_US;
    if (nur_sim_get_setup(self, NUR_SETUP_REGION) == NUR_CUSTOM_REGION && table->n_channels > 0) {
        self->air.tari_us = table->tari * TARI_UNIT_US;
        link_hz = MIN(link_hz, table->link_hz);
        level = MAX(level, table->tx_level);
    }
    self->air.link_khz = link_hz / 1000.0;
    /* A NUR2 ignores the decoding that it is given. */
    self->air.miller = self->model->type == NUR_MODULE_NUR2_1W
                           ? NUR2_MILLER
                           : 1U << nur_sim_get_setup(self, NUR_SETUP_RX_DECODING);
    tm_sim_line_set_attenuation(tm_emulator_get_line(TM_EMULATOR(self)), level);
}

void
nur_sim_restore_factory(TmNurEmulator *self)
{
    self->config = (NurSimConfig){0};
    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++)
        store(self, field, fields[field].initial);
    nur_sim_reset_pins(self);
    self->stored = self->config;
    nur_sim_apply_setup(self);
}

gboolean
nur_sim_passes_filter(const TmNurEmulator *self, NurSetupField filter, const TmSimGen2Tag *tag)
{
    const gint low = (gint)(gint8)self->config.setup[filter][0];
    const gint high = (gint)(gint8)self->config.setup[filter][1];

    return (low == 0 || tag->base.rssi_dbm >= low) && (high == 0 || tag->base.rssi_dbm <= high);
}

static gboolean
is_valid(const TmNurEmulator *self, NurSetupField field, guint32 value)
{
    if (field == NUR_SETUP_LINK_FREQUENCY)
        return nur_sim_is_link_frequency(value);
    if (field == NUR_SETUP_TX_LEVEL)
        return value < self->model->power_steps;
    if (fields[field].max == 0 || (value != 0 && value == fields[field].special))
        return TRUE;
    if (value < fields[field].min || value > fields[field].max)
        return FALSE;
    return field != NUR_SETUP_ANTENNA || nur_sim_has_antenna(self, value);
}

static gboolean
take_value(TmNurEmulator *self, NurSetupField field, TmCursor *args)
{
    const TmCursor bytes = tm_cursor_take(args, widths[field]);
    const guint32 value = value_of(bytes.data, field);

    if (!is_valid(self, field, value))
        return FALSE;
    memcpy(self->config.setup[field], bytes.data, bytes.left);
    /* The two antenna masks are one setting, and so are the two lists of powers. */
    if (field == NUR_SETUP_ANTENNA_MASK || field == NUR_SETUP_ANTENNA_MASK_EX) {
        store(self, NUR_SETUP_ANTENNA_MASK, value);
        store(self, NUR_SETUP_ANTENNA_MASK_EX, value);
    }
    if (field == NUR_SETUP_ANTENNA_POWER || field == NUR_SETUP_ANTENNA_POWER_EX) {
        memcpy(self->config.setup[NUR_SETUP_ANTENNA_POWER], bytes.data, NUR_SIM_ANTENNAS);
        memcpy(self->config.setup[NUR_SETUP_ANTENNA_POWER_EX], bytes.data, NUR_SIM_ANTENNAS);
    }
    if (field == NUR_SETUP_LINK_FREQUENCY)
        store(self, NUR_SETUP_RF_PROFILE, find_profile(value));
    if (field == NUR_SETUP_RF_PROFILE)
        store(self, NUR_SETUP_LINK_FREQUENCY, link_frequencies_hz[value]);
    return TRUE;
}

static NurStatus
load_setup(TmNurEmulator *self, NurSimCall *call)
{
    const guint32 asked = tm_cursor_u32(&call->args);
    const guint32 known = asked & self->model->setup_fields;
    const gboolean is_write = call->args.left > 0;
    guint32 accepted = known;
    gsize length = 0;

    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++)
        length += asked >> field & 1 ? widths[field] : 0;
    if (call->args.overrun || (is_write && call->args.left != length))
        return NUR_BAD_LENGTH;
    for (NurSetupField field = 0; is_write && field < NUR_N_SETUP_FIELDS; field++) {
        if ((known >> field & 1) != 0 && !take_value(self, field, &call->args))
            accepted &= ~(1U << field);
    }
    nur_sim_apply_setup(self);

    tm_put_u32(call->data, accepted);
    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++) {
        if (known >> field & 1)
            tm_put_bytes(call->data, self->config.setup[field], widths[field]);
    }
    return accepted == asked ? NUR_OK : NUR_BAD_PARAMETER;
}

static NurStatus
store_setup(TmNurEmulator *self, NurSimCall *call)
{
    const NurStoreGroups groups = tm_cursor_u8(&call->args);

    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++) {
        if (groups &
            (field == NUR_SETUP_OPERATION_FLAGS ? NUR_STORE_OPERATION_FLAGS : NUR_STORE_RADIO))
            memcpy(self->stored.setup[field], self->config.setup[field], widths[field]);
    }
    if (groups & NUR_STORE_PINS) {
        memcpy(self->stored.pins, self->config.pins, sizeof self->stored.pins);
        memcpy(self->stored.sensors, self->config.sensors, sizeof self->stored.sensors);
    }
    if (groups & NUR_STORE_BAUD)
        self->stored.baud = self->config.baud;
    return NUR_OK;
}

const NurSimHandler nur_sim_setup_handlers[] = {
    {NUR_SETUP, load_setup},
    {NUR_STORE_SETUP, store_setup},
    {0},
};
