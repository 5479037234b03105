/* Regions, hop tables, antennas and their tuning. Europe's table is from a real reader. The other
 * frequencies, and every measured level, are only plausible. */
#include "sim/nur/emulator-private.h"

#include <math.h>
#include <string.h>

#define DIVISOR 71
#define NOISE_DBM (-84)
#define TUNE_STEP_US 25000
#define N_TUNING_DEPTHS 4

/* The length of its parameters tells what a tune command is for. */
#define SAVE_TUNING_BYTES 8
#define RESTORE_TUNING_BYTES 16
#define TUNE_BYTES 28

typedef struct {
    const gchar *name;
    guint32 first_khz;
    guint32 step_khz;
    guint32 n_channels;
    guint32 channel_ms;
} Region;

static const Region regions[NUR_SIM_REGIONS] = {
    {"Europe", 865700, 600, 4, 1500},        {"North America", 902250, 500, 52, 383},
    {"China", 920625, 250, 16, 400},         {"Malaysia", 919250, 500, 7, 400},
    {"Brazil", 915250, 500, 26, 400},        {"Australia", 920750, 500, 11, 400},
    {"New Zealand", 921750, 375, 16, 400},   {"Japan 250 mW", 916800, 200, 19, 1000},
    {"Japan 500 mW", 916800, 1200, 4, 1000}, {"Korea", 917300, 600, 6, 1000},
    {"India", 865700, 600, 3, 1000},         {"Russia", 866300, 600, 3, 1000},
    {"Vietnam", 920250, 500, 10, 400},       {"Singapore", 920250, 500, 10, 400},
    {"Thailand", 920250, 500, 10, 400},      {"Philippines", 918250, 500, 4, 400},
    {"Morocco", 867700, 200, 2, 1000},       {"Peru", 915250, 500, 26, 400},
    {"Israel", 916250, 500, 1, 1000},        {"Hong Kong", 920250, 500, 10, 400},
};

/* Until it is given a table, the custom region is the first one. */
static Region
get_region(const TmNurEmulator *self, guint id)
{
    const NurSimHopTable *table = &self->hop_table;

    if (id == NUR_CUSTOM_REGION && table->n_channels > 0)
        return (Region){"Custom", table->khz[0], 0, table->n_channels, table->channel_ms};
    return regions[id == NUR_CUSTOM_REGION ? 0 : id];
}

static Region
get_own_region(const TmNurEmulator *self)
{
    return get_region(self, nur_sim_get_setup(self, NUR_SETUP_REGION));
}

static guint32
get_channel_khz(const TmNurEmulator *self, guint channel)
{
    const Region region = get_own_region(self);

    return region.step_khz == 0 ? self->hop_table.khz[channel]
                                : region.first_khz + channel * region.step_khz;
}

guint
nur_sim_get_channel(const TmNurEmulator *self)
{
    return self->channel % get_own_region(self).n_channels;
}

guint32
nur_sim_get_khz(const TmNurEmulator *self)
{
    return get_channel_khz(self, nur_sim_get_channel(self));
}

guint32
nur_sim_hop(TmNurEmulator *self)
{
    self->channel++;
    return get_own_region(self).channel_ms;
}

static NurStatus
describe_region(TmNurEmulator *self, NurSimCall *call)
{
    const guint id =
        call->args.left > 0 ? tm_cursor_u8(&call->args) : nur_sim_get_setup(self, NUR_SETUP_REGION);

    if (id >= NUR_SIM_REGIONS && id != NUR_CUSTOM_REGION)
        return NUR_BAD_PARAMETER;

    const Region region = get_region(self, id);

    tm_put_u8(call->data, id);
    tm_put_u32(call->data, region.first_khz);
    tm_put_u32(call->data, region.step_khz);
    tm_put_u8(call->data, region.n_channels);
    tm_put_u32(call->data, region.channel_ms);
    tm_put_u8(call->data, strlen(region.name));
    tm_put_text(call->data, region.name);
    return NUR_OK;
}

static gboolean
is_in_band(guint32 khz)
{
    return khz >= NUR_MIN_KHZ && khz <= NUR_MAX_KHZ;
}

/* Returns the detail byte of a refusal, a bit for each rule, or 0. */
static guint8
take_hop_table(const TmNurEmulator *self, NurSimCall *call, NurSimHopTable *table)
{
    TmCursor *args = &call->args;
    gboolean has_bad_channel = FALSE;
    guint faults = 0;

    table->n_channels = tm_cursor_u32(args);
    table->channel_ms = tm_cursor_u32(args);
    table->silence_ms = tm_cursor_u32(args);
    table->link_hz = tm_cursor_u32(args);
    table->tari = tm_cursor_u32(args);
    if (call->command == NUR_HOP_TABLE_EX) {
        table->listen_dbm = (gint32)tm_cursor_u32(args);
        table->tx_level = tm_cursor_u32(args);
    }

    const gboolean has_bad_length = args->overrun || args->left != 4 * (guint64)table->n_channels;

    for (guint i = 0; i < NUR_MAX_CHANNELS && args->left >= 4; i++) {
        table->khz[i] = tm_cursor_u32(args);
        has_bad_channel |= !is_in_band(table->khz[i]) || table->khz[i] % 25 != 0;
    }

    const gboolean broken[] = {
        table->n_channels == 0 || table->n_channels > NUR_MAX_CHANNELS,
        100 > table->channel_ms,
        1000 < table->silence_ms,
        !nur_sim_is_link_frequency(table->link_hz),
        table->tari != 1 && table->tari != 2,
        has_bad_length,
        has_bad_channel,
        table->listen_dbm < -90 || table->tx_level >= self->model->power_steps,
    };

    for (guint i = 0; i < G_N_ELEMENTS(broken); i++)
        faults |= broken[i] ? 1U << i : 0;
    return (guint8)faults;
}

static NurStatus
use_hop_table(TmNurEmulator *self, NurSimCall *call)
{
    const gboolean is_write = call->args.left > 0;
    NurSimHopTable table = is_write ? (NurSimHopTable){0} : self->hop_table;
    const guint8 faults = is_write ? take_hop_table(self, call, &table) : 0;

    if (faults != 0)
        return nur_sim_refuse(call, faults);
    self->hop_table = table;
    nur_sim_apply_setup(self);

    tm_put_u32(call->data, table.n_channels);
    if (table.n_channels == 0)
        return NUR_OK;
    tm_put_u32(call->data, table.channel_ms);
    tm_put_u32(call->data, table.silence_ms);
    tm_put_u32(call->data, table.link_hz);
    tm_put_u32(call->data, table.tari);
    /* Either way of setting it is answered in the extended form. */
    if (is_write || call->command == NUR_HOP_TABLE_EX) {
        tm_put_u32(call->data, (guint32)table.listen_dbm);
        tm_put_u32(call->data, table.tx_level);
    }
    for (guint i = 0; i < table.n_channels; i++)
        tm_put_u32(call->data, table.khz[i]);
    return NUR_OK;
}

static NurStatus
map_antennas(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_u8(call->data, NUR_SIM_ANTENNAS);
    for (guint i = 0; i < NUR_SIM_ANTENNAS; i++) {
        tm_put_u8(call->data, i);
        tm_put_u8(call->data, strlen("AUX0"));
        tm_put_text(call->data, "AUX");
        tm_put_u8(call->data, '0' + i);
    }
    return NUR_OK;
}

/* Appends I and Q, and returns their magnitude. A NUR2 keeps itself tuned. */
static gdouble
put_leakage(const TmNurEmulator *self, guint antenna, GByteArray *data)
{
    const gboolean is_tuned =
        self->model->type == NUR_MODULE_NUR2_1W || (self->tuned.now >> antenna & 1) != 0;
    const gint i = is_tuned ? 6 : 18;
    const gint q = is_tuned ? -4 : -12;

    tm_put_u32(data, (guint32)i);
    tm_put_u32(data, (guint32)q);
    return hypot(i, q);
}

static NurStatus
measure_reflection(TmNurEmulator *self, NurSimCall *call)
{
    const guint32 khz = call->args.left > 0
                            ? tm_cursor_u32(&call->args)
                            : get_channel_khz(self, get_own_region(self).n_channels / 2);

    if (!is_in_band(khz))
        return NUR_BAD_PARAMETER;
    put_leakage(self, nur_sim_get_antenna(self), call->data);
    tm_put_u32(call->data, DIVISOR);
    if (call->command == NUR_REFLECTED_POWER_EX)
        tm_put_u32(call->data, khz);
    return NUR_OK;
}

static NurStatus
tune_antenna(TmNurEmulator *self, NurSimCall *call)
{
    const guint32 depth = tm_cursor_u32(&call->args);
    const guint32 antenna = tm_cursor_u32(&call->args);
    const guint32 band = tm_cursor_u32(&call->args);
    const gboolean saves = tm_cursor_u32(&call->args) == 1;
    const gboolean is_all = band == NUR_ALL_BANDS;

    if (depth >= N_TUNING_DEPTHS || !nur_sim_has_antenna(self, antenna) ||
        (!is_all && band >= NUR_N_BANDS))
        return NUR_BAD_PARAMETER;
    self->tuned.now |= 1U << antenna;
    self->tuned.saved |= saves ? 1U << antenna : 0;
    tm_put_u32(call->data, antenna);
    if (is_all)
        tm_pad_to(call->data, 4 * sizeof(guint32));
    else
        tm_put_u32(call->data, band);
    for (guint i = 0; i < (is_all ? NUR_N_BANDS : 1); i++) {
        const gdouble dbm = 20 * log10(put_leakage(self, antenna, call->data) / DIVISOR);

        tm_put_u32(call->data, (guint32)(gint32)(1000 * dbm));
        tm_emulator_spend(TM_EMULATOR(self), TUNE_STEP_US << 2 * depth);
    }
    return NUR_OK;
}

static NurStatus
tune(TmNurEmulator *self, NurSimCall *call)
{
    const gsize length = call->args.left;

    if (length == TUNE_BYTES)
        return tune_antenna(self, call);
    if (length != SAVE_TUNING_BYTES && length != RESTORE_TUNING_BYTES)
        return NUR_BAD_LENGTH;

    const guint32 which = tm_cursor_u32(&call->args);

    if (which > (length == SAVE_TUNING_BYTES ? NUR_SIM_ANTENNAS : 2))
        return NUR_BAD_PARAMETER;
    if (length == SAVE_TUNING_BYTES) {
        const guint antennas = which == 0 ? G_MAXUINT : 1U << (which - 1);

        self->tuned.saved = (self->tuned.saved & ~antennas) | (self->tuned.now & antennas);
    } else {
        /* From the user's values, from the factory's, or the factory's for good. */
        self->tuned =
            (NurSimTuning){which == 0 ? self->tuned.saved : 0, which == 2 ? 0 : self->tuned.saved};
    }
    return NUR_OK;
}

static NurStatus
scan_channels(TmNurEmulator *self, NurSimCall *call)
{
    const guint count = get_own_region(self).n_channels;
    const gboolean is_one = call->args.left > 0;
    const guint first = tm_cursor_u8(&call->args);

    if (call->args.left > 0)
        return NUR_BAD_LENGTH;
    if (first >= count)
        return NUR_BAD_PARAMETER;
    for (guint i = first; i < (is_one ? first + 1 : count); i++) {
        tm_put_u32(call->data, get_channel_khz(self, i));
        tm_put_u32(call->data, (guint32)NOISE_DBM);
        tm_put_u32(call->data, 0); /* raw I and Q */
    }
    return NUR_OK;
}

static NurStatus
fix_channel(TmNurEmulator *self, NurSimCall *call)
{
    if (call->args.left != 1)
        return NUR_BAD_LENGTH;
    self->channel = tm_cursor_u8(&call->args);
    return NUR_OK;
}

static NurStatus
hold_carrier(TmNurEmulator *self, NurSimCall *call)
{
    const guint32 is_on = tm_cursor_u32(&call->args);

    return is_on <= 1 && tm_cursor_is_done(&call->args) ? NUR_OK : NUR_BAD_PARAMETER;
}

/* The carrier itself is not emulated, so it can only be stopped. */
static NurStatus
stop_test_carrier(TmNurEmulator *self, NurSimCall *call)
{
    return tm_cursor_u8(&call->args) == NUR_STOP_TEST_CARRIER ? NUR_OK : NUR_BAD_PARAMETER;
}

const NurSimHandler nur_sim_radio_handlers[] = {
    {NUR_REGION_INFO, describe_region},
    {NUR_HOP_TABLE, use_hop_table},
    {NUR_HOP_TABLE_EX, use_hop_table},
    {NUR_ANTENNA_MAP, map_antennas},
    {NUR_REFLECTED_POWER, measure_reflection},
    {NUR_REFLECTED_POWER_EX, measure_reflection},
    {NUR_TUNE, tune},
    {NUR_SCAN_CHANNELS, scan_channels},
    {NUR_FIX_CHANNEL, fix_channel},
    {NUR_HOLD_CARRIER, hold_carrier},
    {NUR_TEST_CARRIER, stop_test_carrier},
    {0},
};
