/* The settings that users may change. Most are a run of bits in one set-up field. */
#include "reader/nur/actions.h"

#include <string.h>

#define KEY(field, first_bit, bits) (NUR_SETUP_##field | (first_bit) << 8 | (bits) << 16)
#define WHOLE(field) get_number, set_number, KEY(field, 0, 0)
#define PART(field, first_bit, bits) get_number, set_number, KEY(field, first_bit, bits)

const gchar *const nur_region_names[] = {
    "eu",          "north-america", "china",
    "malaysia",    "brazil",        "australia",
    "new-zealand", "japan-250mw",   "japan-500mw",
    "korea",       "india",         "russia",
    "vietnam",     "singapore",     "thailand",
    "philippines", "morocco",       "peru",
    "israel",      "hong-kong",     [NUR_N_NAMED_REGIONS] = "custom",
    NULL,
};
const gchar *const nur_link_khz_names[] = {"160", "256", "320", NULL};
const guint32 nur_link_hz[] = {160000, 256000, 320000};
const gchar *const nur_target_names[] = {"a", "b", "both", NULL};

static const gchar *const decodings[] = {"fm0", "miller-2", "miller-4", "miller-8", NULL};
static const gchar *const modulations[] = {"ask", "pr-ask", NULL};
static const gchar *const sensitivities[] = {"nominal", "low", "high", NULL};

typedef struct {
    NurSetupField field;
    guint shift;
    guint32 mask; /* unshifted */
} Place;

static Place
get_place(const TmSetting *setting)
{
    const guint bits = setting->key >> 16;

    return (Place){setting->key & 0xFF, setting->key >> 8 & 0xFF,
                   bits > 0 ? (1U << bits) - 1 : G_MAXUINT32};
}

static gboolean
get_number(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    const Place place = get_place(setting);
    guint32 field = 0;

    value->is_set = nur_get_field(TM_NUR(reader), place.field, &field, error);
    value->number = field >> place.shift & place.mask;
    /* Every signed value is one byte. */
    if (setting->param.min < 0 && value->number > G_MAXINT8)
        value->number -= 256;
    return value->is_set;
}

static gboolean
set_number(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    const Place place = get_place(setting);
    guint32 field = 0;

    if (place.mask != G_MAXUINT32 && !nur_get_field(TM_NUR(reader), place.field, &field, error))
        return FALSE;
    field = (field & ~(place.mask << place.shift)) | ((guint32)value->number & place.mask)
                                                         << place.shift;
    return nur_set_field(TM_NUR(reader), place.field, field, error);
}

static gboolean
get_power(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    guint32 level = 0;

    value->is_set = nur_get_field(TM_NUR(reader), NUR_SETUP_TX_LEVEL, &level, error);
    value->number = nur_level_to_dbm(TM_NUR(reader), level);
    return value->is_set;
}

static gboolean
set_power(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmNur *self = TM_NUR(reader);
    guint8 none[NUR_SETUP_MAX_WIDTH];
    guint32 level = 0;

    /* An antenna's own level would override it. */
    memset(none, NUR_NO_ANTENNA_POWER, sizeof none);
    return nur_dbm_to_level(self, value->number, &level, error) &&
           nur_set_field(self, NUR_SETUP_TX_LEVEL, level, error) &&
           ((self->capabilities & NUR_CAN_ANTENNA_POWER) == 0 ||
            nur_set_antenna_levels(self, none, error));
}

static gboolean
get_region(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    guint32 region = 0;

    if (!nur_get_field(TM_NUR(reader), NUR_SETUP_REGION, &region, error))
        return FALSE;
    value->is_set = region < NUR_N_NAMED_REGIONS || region == NUR_CUSTOM_REGION;
    value->number = MIN(region, NUR_N_NAMED_REGIONS);
    return TRUE;
}

static gboolean
set_region(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return nur_set_field(
        TM_NUR(reader), NUR_SETUP_REGION,
        value->number == NUR_N_NAMED_REGIONS ? NUR_CUSTOM_REGION : (guint32)value->number, error);
}

/* The module forgets its table in a restart, so a run needs it among the address's options. */
static gboolean
set_hop_table(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    g_auto(GStrv) args = g_strsplit(value->text, ";", -1);
    g_autoptr(TmTable) done =
        tm_reader_do(reader, "set-hop-table", (const gchar *const *)args, error);

    return done != NULL;
}

static gboolean
get_link_frequency(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    guint32 hz = 0;

    if (!nur_get_field(TM_NUR(reader), NUR_SETUP_LINK_FREQUENCY, &hz, error))
        return FALSE;
    for (guint i = 0; i < G_N_ELEMENTS(nur_link_hz); i++) {
        if (nur_link_hz[i] == hz)
            *value = (TmValue){TRUE, i};
    }
    return TRUE;
}

static gboolean
set_link_frequency(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return nur_set_field(TM_NUR(reader), NUR_SETUP_LINK_FREQUENCY, nur_link_hz[value->number],
                         error);
}

/* Users count antennas from 1, which makes "any" 0. */
static gboolean
get_antenna(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    guint32 antenna = 0;

    value->is_set = nur_get_field(TM_NUR(reader), NUR_SETUP_ANTENNA, &antenna, error);
    value->number = (guint8)(antenna + 1);
    return value->is_set;
}

static gboolean
set_antenna(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return nur_set_field(TM_NUR(reader), NUR_SETUP_ANTENNA, (guint8)(value->number - 1), error);
}

static gboolean
get_acknowledge(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, TM_NUR(reader)->acknowledges);
}

static gboolean
set_acknowledge(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_PING);

    tm_put_u32(request.payload, value->number != 0 ? NUR_HOST_ACKNOWLEDGES : 0);
    if (!nur_call(TM_NUR(reader), &request, NULL, error))
        return FALSE;
    TM_NUR(reader)->acknowledges = value->number != 0;
    return TRUE;
}

#define RSSI(name, help) INTEGER(name, -127, 0, "dBm", help "; 0 for no limit", NULL)

const TmSetting nur_settings[] = {
    {INTEGER("power", 0, 33, "dBm", "Transmit power; setting it drops each antenna's own", NULL),
     get_power, set_power},
    {INTEGER("power-offset", -1, 1, "dB", "Correction to the power", NULL),
     PART(POWER_OFFSET, 0, 8)},
    {CHOICE("region", nur_region_names, "Radio region; it must be the one you are in", NULL),
     get_region, set_region},
    {{"hop-table", TM_PARAM_TEXT, 1, 10 * NUR_MAX_CHANNELS, NULL,
      "For region=custom: the arguments of set-hop-table, with semicolons between"},
     NULL,
     set_hop_table},
    {{"link-frequency", TM_PARAM_CHOICE, 0, 0, "kHz",
      "The tags' reply rate; not every region allows each", nur_link_khz_names},
     get_link_frequency,
     set_link_frequency},
    {CHOICE("rx-decoding", decodings, "The tags' reply coding, from fastest to most robust", NULL),
     WHOLE(RX_DECODING)},
    {CHOICE("modulation", modulations, "Transmit modulation", NULL), WHOLE(MODULATION)},
    {CHOICE("rx-sensitivity", sensitivities, "Receiver gain", NULL), WHOLE(RX_SENSITIVITY)},
    {INTEGER("rf-profile", 0, 5, NULL, "On NUR2 and NUR3, in place of decoding and modulation",
             NULL),
     WHOLE(RF_PROFILE)},
    {{"line-rate", TM_PARAM_CHOICE, 0, 0, "baud", "A serial link's rate while connected",
      nur_baud_names},
     nur_get_line_rate,
     nur_set_line_rate},
    {INTEGER("antenna-mask", 1, G_MAXUINT8, NULL, "Enabled antennas: the sum of 1, 2, 4 and so on",
             NULL),
     WHOLE(ANTENNA_MASK)},
    {INTEGER("antenna-mask-wide", 1, G_MAXUINT32, NULL, "The same for up to 32 antennas", NULL),
     WHOLE(ANTENNA_MASK_EX)},
    {INTEGER("antenna", 0, NUR_MAX_ANTENNAS, NULL,
             "The one in use, of those in antenna-mask; 0 tries them all", NULL),
     get_antenna, set_antenna},
    {BOOLEAN("autotune", "Retune the antenna while running", NULL), PART(AUTOTUNE, 0, 1)},
    {BOOLEAN("autotune-on-threshold", "Retune only above autotune-threshold", NULL),
     PART(AUTOTUNE, 1, 1)},
    {INTEGER("autotune-threshold", -127, 0, "dBm", "Reflected power that starts a retune", NULL),
     PART(AUTOTUNE, 8, 8)},
    {INTEGER("q", 0, 15, NULL, "An inventory has 2^Q slots; 0 adapts", NULL), WHOLE(Q)},
    {INTEGER("session", 0, 3, NULL, "Inventory session; a batch needs 0", NULL), WHOLE(SESSION)},
    {INTEGER("rounds", 0, 10, NULL, "Rounds in an inventory; 0 adapts", NULL), WHOLE(ROUNDS)},
    {CHOICE("target", nur_target_names, "Inventory target", NULL), WHOLE(TARGET)},
    {INTEGER("epc-length", 0, G_MAXUINT8, "bytes", "List only such EPCs, up to 62; 255 for any",
             NULL),
     WHOLE(EPC_LENGTH)},
    {RSSI("inventory-rssi-min", "Weakest tag to list"), PART(INVENTORY_RSSI, 0, 8)},
    {RSSI("inventory-rssi-max", "Strongest tag to list"), PART(INVENTORY_RSSI, 8, 8)},
    {RSSI("read-rssi-min", "Weakest tag to read"), PART(READ_RSSI, 0, 8)},
    {RSSI("read-rssi-max", "Strongest tag to read"), PART(READ_RSSI, 8, 8)},
    {RSSI("write-rssi-min", "Weakest tag to change"), PART(WRITE_RSSI, 0, 8)},
    {RSSI("write-rssi-max", "Strongest tag to change"), PART(WRITE_RSSI, 8, 8)},
    {INTEGER("read-timeout", 50, 1000, "ms", "How long the reader retries a read", NULL),
     WHOLE(READ_TIMEOUT)},
    {INTEGER("write-timeout", 200, 2000, "ms", "How long it retries a write", NULL),
     WHOLE(WRITE_TIMEOUT)},
    {INTEGER("lock-timeout", 200, 2000, "ms", "How long it retries a lock", NULL),
     WHOLE(LOCK_TIMEOUT)},
    {INTEGER("kill-timeout", 200, 2000, "ms", "How long it retries a kill", NULL),
     WHOLE(KILL_TIMEOUT)},
    {INTEGER("scan-timeout", 50, 500, "ms", "Length of a scan that a pin starts", NULL),
     WHOLE(SCAN_TIMEOUT)},
    {INTEGER("inventory-timeout", 0, 60000, "ms", "Length of an inventory that a pin starts", NULL),
     WHOLE(INVENTORY_TIMEOUT)},
    {INTEGER("power-save", 0, 6, NULL, "Pauses in a stream: 1 to 3 are 1000, 500 and 100 ms", NULL),
     WHOLE(AUTO_PERIOD)},
    {INTEGER("sleep-delay", 0, G_MAXUINT16, "ms", "Idle time before a NUR2 or NUR3 sleeps", NULL),
     WHOLE(SLEEP_DELAY)},
    {BOOLEAN("hop-events", "Announce channel changes, in the wire trace", NULL),
     PART(OPERATION_FLAGS, 0, 1)},
    {BOOLEAN("empty-rounds", "A stream also announces rounds with no tag", NULL),
     PART(OPERATION_FLAGS, 1, 1)},
    {BOOLEAN("autotune-events", "Announce retunes, in the wire trace", NULL),
     PART(OPERATION_FLAGS, 12, 1)},
    {BOOLEAN("acknowledge", "A stream repeats its results until the host confirms them", NULL),
     get_acknowledge, set_acknowledge},
    {{NULL}},
};
