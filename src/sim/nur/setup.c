/* The module's set-up: its fields, their limits, and what they do to the radio. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#define L2_FIELDS 0x1FFFFFFFU
#define MAX_TX_LEVEL 19
#define CUSTOM_REGION 0xFE
#define ALL_ANTENNAS ((1U << NUR_SIM_ANTENNAS) - 1)

static const guint8 widths[NUR_N_SETUP_FIELDS] = NUR_SETUP_WIDTHS;

/* A field with no `max` takes any value. `special` is allowed beside the range. */
static const struct {
    guint32 initial;
    guint32 min;
    guint32 max;
    guint32 special;
} fields[NUR_N_SETUP_FIELDS] = {
    [NUR_SETUP_LINK_FREQUENCY] = {256000},
    [NUR_SETUP_RX_DECODING] = {2, 0, 3},
    [NUR_SETUP_TX_LEVEL] = {0, 0, MAX_TX_LEVEL},
    [NUR_SETUP_MODULATION] = {1, 0, 1},
    [NUR_SETUP_REGION] = {0, 0, 15, CUSTOM_REGION},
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
    return value_of(self->setup[field], field);
}

/* A wide field repeats the value's four bytes. */
static void
store(TmNurEmulator *self, NurSetupField field, guint32 value)
{
    for (guint i = 0; i < widths[field]; i++)
        self->setup[field][i] = (guint8)(value >> 8 * (i % 4));
}

static void
apply(TmNurEmulator *self)
{
    self->air.link_khz = nur_sim_get_setup(self, NUR_SETUP_LINK_FREQUENCY) / 1000.0;
    self->air.miller = 1U << nur_sim_get_setup(self, NUR_SETUP_RX_DECODING);
    tm_sim_line_set_attenuation(tm_emulator_get_line(TM_EMULATOR(self)),
                                nur_sim_get_setup(self, NUR_SETUP_TX_LEVEL));
}

void
nur_sim_reset_setup(TmNurEmulator *self)
{
    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++)
        store(self, field, fields[field].initial);
    apply(self);
}

gboolean
nur_sim_passes_filter(const TmNurEmulator *self, NurSetupField filter, const TmSimGen2Tag *tag)
{
    const gint low = (gint)(gint8)self->setup[filter][0];
    const gint high = (gint)(gint8)self->setup[filter][1];

    return (low == 0 || tag->base.rssi_dbm >= low) && (high == 0 || tag->base.rssi_dbm <= high);
}

static gboolean
is_valid(const TmNurEmulator *self, NurSetupField field, guint32 value)
{
    if (field == NUR_SETUP_LINK_FREQUENCY)
        return value == 160000 || value == 256000 || value == 320000;
    if (fields[field].max == 0 || (value != 0 && value == fields[field].special))
        return TRUE;
    if (value < fields[field].min || value > fields[field].max)
        return FALSE;
    return field != NUR_SETUP_ANTENNA ||
           (nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK) >> value & 1) != 0;
}

static gboolean
take_value(TmNurEmulator *self, NurSetupField field, TmCursor *args)
{
    const TmCursor bytes = tm_cursor_take(args, widths[field]);
    const guint32 value = value_of(bytes.data, field);

    if (!is_valid(self, field, value))
        return FALSE;
    memcpy(self->setup[field], bytes.data, bytes.left);
    /* The two antenna masks are one setting. */
    if (field == NUR_SETUP_ANTENNA_MASK || field == NUR_SETUP_ANTENNA_MASK_EX) {
        store(self, NUR_SETUP_ANTENNA_MASK, value);
        store(self, NUR_SETUP_ANTENNA_MASK_EX, value);
    }
    return TRUE;
}

static NurStatus
load_setup(TmNurEmulator *self, NurSimCall *call)
{
    const guint32 asked = tm_cursor_u32(&call->args);
    const guint32 known = asked & L2_FIELDS;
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
    apply(self);

    tm_put_u32(call->data, accepted);
    for (NurSetupField field = 0; field < NUR_N_SETUP_FIELDS; field++) {
        if (known >> field & 1)
            tm_put_bytes(call->data, self->setup[field], widths[field]);
    }
    return accepted == asked ? NUR_OK : NUR_BAD_PARAMETER;
}

const NurSimHandler nur_sim_setup_handlers[] = {
    {NUR_SETUP, load_setup},
    {0},
};
