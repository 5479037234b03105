/* Service actions on the radio: regions, hop tables, antennas and tuning. */
#include "reader/nur/actions.h"

#include <math.h>

#include "base/error.h"
#include "base/parse.h"

#define TUNE_WORK_MS 25000
#define MEASURE_WORK_MS 5000
#define MAX_REGIONS 64
#define CHANNEL_GRID_KHZ 25
/* Out of reach, so that tuning goes on to the best match. */
#define GOOD_ENOUGH_DBM (-100)

static const gchar *const taris[] = {"12.5", "25", NULL};
static const gchar *const depths[] = {"fast", "medium", "wide", "full", NULL};
static const gchar *const bands[] = {"850", "870", "890", "910", "930", "950", NULL};
static const gchar *const tunings[] = {"saved", "factory", "factory-for-good", NULL};

static gint
take_i32(TmCursor *data)
{
    return (gint32)tm_cursor_u32(data);
}

static gboolean
add_region(const NurMessage *reply, TmTable *table, GError **error)
{
    TmCursor data = nur_message_cursor(reply);
    const guint id = tm_cursor_u8(&data);
    const guint first_khz = tm_cursor_u32(&data);
    const guint step_khz = tm_cursor_u32(&data);
    const guint channels = tm_cursor_u8(&data);
    const guint channel_ms = tm_cursor_u32(&data);
    gchar name[64];

    nur_take_text(&data, name, sizeof name);
    tm_table_add(table, "%s\t%s\t%u\t%u\t%u\t%u",
                 id < NUR_N_NAMED_REGIONS ? nur_region_names[id] : "", name, first_khz, step_khz,
                 channels, channel_ms);
    return !data.overrun || nur_fail_malformed(reply, error);
}

static TmTable *
list_regions(TmReader *reader, const TmValue *args, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new(
        "Region\tName\tFirst channel (kHz)\tSpacing (kHz)\tChannels\tChannel time (ms)");

    for (guint id = 0; id < MAX_REGIONS; id++) {
        g_auto(NurRequest) request = nur_request_new(NUR_REGION_INFO);
        g_auto(NurMessage) reply = {0};

        tm_put_u8(request.payload, id);
        if (!nur_exchange(TM_NUR(reader), &request, &reply, error))
            return NULL;
        if (reply.status == NUR_BAD_PARAMETER)
            break;
        if (!nur_check_status(&reply, error) || !add_region(&reply, table, error))
            return NULL;
    }
    return g_steal_pointer(&table);
}

static void
parse_hop_table(const TmNur *self, TmCursor *data, TmTable *table)
{
    const guint32 count = tm_cursor_u32(data);

    if (count == 0)
        return;
    tm_table_add(table, "channel-time\t%u", tm_cursor_u32(data));
    tm_table_add(table, "silence\t%u", tm_cursor_u32(data));
    tm_table_add(table, "link-frequency\t%u", tm_cursor_u32(data) / 1000);
    tm_table_add(table, "tari\t%s", nur_name_of(taris, tm_cursor_u32(data) - 1));
    tm_table_add(table, "listen\t%d", take_i32(data));
    tm_table_add(table, "power\t%d", nur_level_to_dbm(self, tm_cursor_u32(data)));
    for (guint i = 0; i < count && !data->overrun; i++)
        tm_table_add(table, "channel %u\t%u", i + 1, tm_cursor_u32(data));
}

static TmTable *
show_hop_table(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_HOP_TABLE_EX);

    return nur_ask(reader, &request, "Item\tValue", parse_hop_table, error);
}

static gboolean
put_channel(NurRequest *request, const gchar *text, GError **error)
{
    guint khz = 0;

    if (!tm_parse_uint(text, NUR_MIN_KHZ, NUR_MAX_KHZ, &khz, error))
        return tm_fail_within(error, "channels: ");
    tm_put_u32(request->payload, khz);
    return khz % CHANNEL_GRID_KHZ == 0 ||
           tm_refuse(error, "channels: %u is no multiple of %d kHz", khz, CHANNEL_GRID_KHZ);
}

static TmTable *
set_hop_table(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_HOP_TABLE_EX);
    g_auto(GStrv) channels = tm_split_list(args[0].text);
    const guint count = g_strv_length(channels);
    guint32 level = 0;

    if (count == 0 || count > NUR_MAX_CHANNELS)
        return tm_action_done(
            tm_refuse(error, "channels: expected 1 to %d of them", NUR_MAX_CHANNELS));
    if (args[6].is_set && !nur_dbm_to_level(TM_NUR(reader), args[6].number, &level, error))
        return NULL;
    tm_put_u32(request.payload, count);
    nur_put_arg(&request, &args[1], 4);
    nur_put_arg(&request, &args[2], 4);
    tm_put_u32(request.payload, nur_link_hz[args[3].number]);
    tm_put_u32(request.payload, (guint64)args[4].number + 1);
    nur_put_arg(&request, &args[5], 4);
    tm_put_u32(request.payload, level);
    for (guint i = 0; i < count; i++) {
        if (!put_channel(&request, channels[i], error))
            return NULL;
    }
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

static TmTable *
list_antennas(TmReader *reader, const TmValue *args, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_autoptr(TmTable) table = tm_table_new("Antenna\tName\tOwn power (dBm)");
    g_auto(NurMessage) reply = {0};
    guint8 levels[NUR_SETUP_MAX_WIDTH];

    if (!nur_call_bare(self, NUR_ANTENNA_MAP, &reply, error) ||
        !nur_get_antenna_levels(self, levels, error))
        return NULL;

    TmCursor data = nur_message_cursor(&reply);

    for (guint left = tm_cursor_u8(&data); left > 0; left--) {
        const guint antenna = tm_cursor_u8(&data);
        gchar name[32];

        nur_take_text(&data, name, sizeof name);
        if (antenna < sizeof levels && levels[antenna] != NUR_NO_ANTENNA_POWER)
            tm_table_add(table, "%u\t%s\t%d", antenna + 1, name,
                         nur_level_to_dbm(self, levels[antenna]));
        else
            tm_table_add(table, "%u\t%s", antenna + 1, name);
    }
    return !data.overrun || nur_fail_malformed(&reply, error) ? g_steal_pointer(&table) : NULL;
}

static TmTable *
set_antenna_power(TmReader *reader, const TmValue *args, GError **error)
{
    TmNur *self = TM_NUR(reader);
    guint8 levels[NUR_SETUP_MAX_WIDTH];
    guint32 level = NUR_NO_ANTENNA_POWER;

    if ((args[1].is_set && !nur_dbm_to_level(self, args[1].number, &level, error)) ||
        !nur_get_antenna_levels(self, levels, error))
        return NULL;
    levels[args[0].number - 1] = (guint8)level;
    return tm_action_done(nur_set_antenna_levels(self, levels, error));
}

/* A decimal point, whatever the locale. */
static void
add_level(TmTable *table, const gchar *first_cell, gdouble dbm)
{
    gchar text[G_ASCII_DTOSTR_BUF_SIZE];

    tm_table_add(table, "%s\t%s", first_cell, g_ascii_formatd(text, sizeof text, "%.1f", dbm));
}

static void
add_band(TmCursor *data, guint band, TmTable *table)
{
    tm_cursor_take(data, 8); /* I and Q */
    add_level(table, nur_name_of(bands, band), take_i32(data) / 1000.0);
}

static void
parse_one_band(const TmNur *self, TmCursor *data, TmTable *table)
{
    tm_cursor_u32(data); /* antenna */
    add_band(data, tm_cursor_u32(data), table);
}

static void
parse_all_bands(const TmNur *self, TmCursor *data, TmTable *table)
{
    tm_cursor_take(data, 16); /* antenna, and three reserved fields */
    for (guint band = 0; band < NUR_N_BANDS; band++)
        add_band(data, band, table);
}

static TmTable *
tune(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_TUNE);
    guint32 antenna = (guint32)args[1].number - 1;

    if (!args[1].is_set && !nur_get_antenna(TM_NUR(reader), &antenna, error))
        return NULL;
    request.work_ms = TUNE_WORK_MS;
    nur_put_arg(&request, &args[0], 4);
    tm_put_u32(request.payload, antenna);
    tm_put_u32(request.payload, args[2].is_set ? (guint64)args[2].number : NUR_ALL_BANDS);
    nur_put_arg(&request, &args[3], 4);
    tm_put_u32(request.payload, (guint32)GOOD_ENOUGH_DBM);
    tm_put_uint(request.payload, 0, 8);
    return nur_ask(reader, &request, "Band (MHz)\tReflected (dBm)",
                   args[2].is_set ? parse_one_band : parse_all_bands, error);
}

/* The module tells saving from restoring by the number of zeros. */
static TmTable *
move_tuning(TmReader *reader, const TmValue *which, guint zeros, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_TUNE);

    request.work_ms = MEASURE_WORK_MS;
    nur_put_arg(&request, which, 4);
    tm_pad_to(request.payload, request.payload->len + zeros);
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

static TmTable *
save_tuning(TmReader *reader, const TmValue *args, GError **error)
{
    return move_tuning(reader, &args[0], 4, error);
}

static TmTable *
restore_tuning(TmReader *reader, const TmValue *args, GError **error)
{
    return move_tuning(reader, &args[0], 12, error);
}

static void
parse_reflection(const TmNur *self, TmCursor *data, TmTable *table)
{
    const gdouble i = take_i32(data);
    const gdouble q = take_i32(data);
    const gdouble divisor = take_i32(data);

    /* With no divisor, I already is the level. */
    add_level(table, "reflected",
              divisor == 0 ? i / 1000 : 20 * log10(MAX(hypot(i, q), 1) / fabs(divisor)));
}

static TmTable *
measure_reflection(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_REFLECTED_POWER);

    request.work_ms = MEASURE_WORK_MS;
    if (args[0].is_set)
        nur_put_arg(&request, &args[0], 4);
    return nur_ask(reader, &request, "Item\tPower (dBm)", parse_reflection, error);
}

static void
parse_channels(const TmNur *self, TmCursor *data, TmTable *table)
{
    while (data->left > 0 && !data->overrun) {
        const guint khz = tm_cursor_u32(data);

        tm_table_add(table, "%u\t%d", khz, take_i32(data));
        tm_cursor_u32(data); /* raw I and Q */
    }
}

static TmTable *
scan_channels(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SCAN_CHANNELS);

    request.work_ms = MEASURE_WORK_MS;
    if (args[0].is_set)
        tm_put_u8(request.payload, (guint64)args[0].number - 1);
    return nur_ask(reader, &request, "Channel (kHz)\tLevel (dBm)", parse_channels, error);
}

const TmAction nur_radio_actions[] = {
    {"regions", "List the regions that the reader knows", list_regions},
    {"hop-table", "Show the custom hop table", show_hop_table},
    {"set-hop-table",
     "Load the table for region=custom; it lasts until a restart",
     set_hop_table,
     {{"channels", TM_PARAM_TEXT, 6, 8 * NUR_MAX_CHANNELS, NULL,
       "Frequencies in kHz, with commas between"},
      INTEGER("channel-time", 100, 60000, "ms", "Time on each channel", "400"),
      INTEGER("silence", 0, 1000, "ms", "Pause between channels", "0"),
      CHOICE("link-frequency", nur_link_khz_names, "The highest allowed, in kHz", "256"),
      CHOICE("tari", taris, "The reader's bit time, in microseconds", "25"),
      INTEGER("listen", -90, 0, "dBm", "Listen-before-talk threshold; 0 for none", "0"),
      INTEGER("power", 0, 33, "dBm", "The highest allowed", "")}},
    {"antennas", "List the antenna ports", list_antennas},
    {"antenna-power",
     "Give one antenna a power of its own",
     set_antenna_power,
     {INTEGER("antenna", 1, NUR_MAX_ANTENNAS, NULL, "The antenna", NULL),
      INTEGER("power", 0, 33, "dBm", "Left out, the common power applies", "")}},
    {"tune",
     "Match the reader to its antenna",
     tune,
     {CHOICE("depth", depths, "How widely to search", "wide"),
      INTEGER("antenna", 1, NUR_MAX_ANTENNAS, NULL, "If not the one in use", ""),
      CHOICE("band", bands, "Only this band, in MHz", ""),
      BOOLEAN("save", "Keep the result over a restart", "off")}},
    {"save-tuning",
     "Keep the present tuning over a restart",
     save_tuning,
     {INTEGER("antenna", 0, 4, NULL, "0 for all", "0")},
     .erases_reader = TRUE},
    {"restore-tuning",
     "Return to an earlier tuning",
     restore_tuning,
     {CHOICE("from", tunings, "The last of these also erases the saved one", "saved")},
     .erases_reader = TRUE},
    {"reflected-power",
     "Measure the antenna's match; lower is better",
     measure_reflection,
     {INTEGER("frequency", NUR_MIN_KHZ, NUR_MAX_KHZ, "kHz",
              "If not the middle channel; it transmits there", "")}},
    {"scan-channels",
     "Listen for other transmitters",
     scan_channels,
     {INTEGER("channel", 1, NUR_MAX_CHANNELS, NULL, "Only this one", "")},
     .scans_channels = TRUE},
    {NULL},
};
