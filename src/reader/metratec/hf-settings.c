/* The settings and service actions of a metraTec ISO 15693 reader. */
#include "reader/metratec/hf-private.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/hex.h"

#define MAX_STORED_LENGTH 250
#define START_UP METRATEC_EDGE_PINS

enum {
    SUBCARRIERS,
    MODULATION
};
enum {
    POWER,
    RECEIVER,
    SLOT_TIMING,
    POWER_SAVE
};
enum {
    T1_MAX,
    T1_MIN,
    T2_MIN,
    T3_MIN,
    RESPONSE_TIME,
    WRITE_MAX,
    WRITE_START,
    WRITE_WINDOW
};

static const gchar *const subcarriers[] = {"single", "double", NULL};
static const gchar *const depths[] = {"100", "10", NULL};
static const gchar *const powers[] = {"100", "200", NULL};
static const gchar *const receivers[] = {"1", "2", NULL};
static const gchar *const slot_timings[] = {"auto", "short", "long", NULL};
static const gchar *const savings[] = {"off", "burst", "slow", NULL};
static const gchar *const edges[] = {"rise", "fall", "both", NULL};

/* What follows SRI for each choice. SRI SHW answers in the same words. */
static const gchar *const radio_words[][4] = {
    [POWER] = {"PWR 100", "PWR 200"},
    [RECEIVER] = {"RX1", "RX2"},
    [SLOT_TIMING] = {"T3M AUTO", "T3M SHT", "T3M LNG"},
    [POWER_SAVE] = {"SAV OFF", "SAV BST", "SAV SLW"},
};

static const gchar *const timing_words[] = {"T1MAX", "T1MIN", "T2MIN", "T3MIN",
                                            "TNRT",  "TWMAX", "TWMIN", "TWWND"};

static gboolean *
find_field_choice(TmReader *reader, const TmSetting *setting)
{
    TmMetratecHf *self = TM_METRATEC_HF(reader);

    return setting->key == SUBCARRIERS ? &self->has_two_subcarriers : &self->is_shallow;
}

static gboolean
get_field(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, *find_field_choice(reader, setting));
}

/* The command that sets these also raises the field, so it waits for the next tag command. */
static gboolean
set_field(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    *find_field_choice(reader, setting) = value->number != 0;
    TM_METRATEC_HF(reader)->field_is_on = FALSE;
    return TRUE;
}

static gboolean
get_radio(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    const gchar *const *words = radio_words[setting->key];
    g_auto(GStrv) reply = metratec_ask(TM_METRATEC(reader), error, "SRI SHW");

    for (gsize line = 0; reply != NULL && reply[line] != NULL; line++) {
        for (guint choice = 0; words[choice] != NULL; choice++) {
            if (g_str_has_prefix(reply[line], words[choice]))
                return tm_value_give(value, choice);
        }
    }
    return reply != NULL;
}

static gboolean
set_radio(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return metratec_tell(TM_METRATEC(reader), error, "SRI %s",
                         radio_words[setting->key][value->number]);
}

static gboolean
set_timing(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return metratec_tell(TM_METRATEC(reader), error, "STT %s %d", timing_words[setting->key],
                         (gint)value->number);
}

static gboolean
get_afi(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    value->bytes = g_byte_array_new();
    tm_put_u8(value->bytes, TM_METRATEC_HF(reader)->afi);
    value->is_set = TRUE;
    return TRUE;
}

static gboolean
set_afi(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TM_METRATEC_HF(reader)->afi = value->bytes->data[0];
    return TRUE;
}

static gboolean
get_antenna(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);
    g_auto(GStrv) reply = metratec_ask(base, error, "SAP SHW");
    g_auto(GStrv) words = reply != NULL ? g_strsplit(reply[0], " ", -1) : NULL;

    if (reply == NULL ||
        !metratec_give_text(base, setting, words[0] != NULL ? words[1] : NULL, value, error))
        return FALSE;
    value->number++;
    return TRUE;
}

static gboolean
set_antenna(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);

    if (base->has_line_outputs)
        return tm_reader_fail_unsupported("switch antennas while its outputs signal the line",
                                          error);
    base->has_multiplexer = metratec_tell(base, error, "SAP MAN %d", (gint)value->number - 1);
    return base->has_multiplexer;
}

/* The reply is a state, the commands and, on some firmware, "OK!". */
static gchar *
join_commands(GStrv reply)
{
    const guint count = g_strv_length(reply);

    if (count > 1 && g_str_equal(reply[count - 1], "OK!"))
        g_clear_pointer(&reply[count - 1], g_free);
    return g_strjoinv(";", reply + 1);
}

gchar *
hf_get_edge_commands(TmMetratec *base, guint index, GError **error)
{
    g_auto(GStrv) reply = metratec_ask(base, error, "EGC %u SHW", index);

    return reply != NULL ? join_commands(reply) : NULL;
}

static gchar *
get_start_up_commands(TmMetratec *base, GError **error)
{
    /* Firmware that does not know SUC SHW would store it. */
    g_auto(GStrv) reply = metratec_ask(base, error, "RSC");

    if (reply == NULL)
        return NULL;
    return g_str_equal(reply[0], "ON") ? join_commands(reply) : g_strdup("");
}

static gboolean
get_stored(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);

    value->text = setting->key == START_UP ? get_start_up_commands(base, error)
                                           : hf_get_edge_commands(base, setting->key, error);
    value->is_set = value->text != NULL;
    return value->is_set;
}

/* Nothing would record what such commands did to a tag. */
static gboolean
check_stored(const gchar *commands, GError **error)
{
    if (metratec_matches(commands, "*REQ*|*WRQ*|*DRQ*|*DWQ*"))
        return tm_refuse(error, "stored requests could change tags unrecorded; use the console");
    if (metratec_matches(commands, "ON|OFF|SHW|EXE|RST|DEL|NONE|RISE|FALL|BOTH"))
        return tm_refuse(error, "expected commands, separated by semicolons, or nothing");
    return TRUE;
}

static gboolean
set_stored(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);
    g_autofree gchar *wanted = g_strstrip(g_ascii_strup(value->text, -1));
    g_auto(TmValue) present = {0};

    if (!get_stored(reader, setting, &present, error))
        return FALSE;
    /* Storing commands wears the reader's flash memory. */
    if (g_str_equal(present.text, wanted))
        return TRUE;
    if (!check_stored(wanted, error))
        return FALSE;
    if (setting->key == START_UP)
        return metratec_tell(base, error, "SUC%s%s", *wanted != '\0' ? " " : "", wanted);
    return metratec_tell(base, error, "EGC %u %s", setting->key, *wanted != '\0' ? wanted : "RST");
}

#define RADIO(name, unit, help, choices, key)                                                      \
    {                                                                                              \
        {name, TM_PARAM_CHOICE, 0, 0, unit, help, choices}, get_radio, set_radio, key              \
    }
#define TIMING(name, max, unit, help, key)                                                         \
    {                                                                                              \
        {name, TM_PARAM_INTEGER, 0, max, unit, help}, NULL, set_timing, key                        \
    }
#define STORED(name, help, key)                                                                    \
    {                                                                                              \
        {name, TM_PARAM_TEXT, 0, MAX_STORED_LENGTH, NULL, help}, get_stored, set_stored, key       \
    }

const TmSetting hf_settings[] = {
    RADIO("rf-power", "mW", "Transmit power", powers, POWER),
    RADIO("receiver", NULL, "Which of the two receivers listens", receivers, RECEIVER),
    RADIO("slot-timing", NULL, "How long an empty inventory slot lasts", slot_timings, SLOT_TIMING),
    RADIO("power-save", NULL, "Drop the field when idle, or after every tag command", savings,
          POWER_SAVE),
    {{"subcarriers", TM_PARAM_CHOICE, .help = "How tags answer", .choices = subcarriers},
     get_field,
     set_field,
     SUBCARRIERS},
    {{"modulation", TM_PARAM_CHOICE, 0, 0, "%", "The depth of the reader's modulation", depths},
     get_field,
     set_field,
     MODULATION},
    {{"afi-filter", TM_PARAM_HEX, 1, 1, NULL, "Find only tags of this family; 00 for all"},
     get_afi,
     set_afi},
    {{"antenna", TM_PARAM_INTEGER, 1, 16, NULL,
      "The port of a multiplexer, which takes all four outputs"},
     get_antenna,
     set_antenna},
    TIMING("t1-max", 38600, "us", "The latest start of a tag's answer", T1_MAX),
    TIMING("t1-min", 38600, "us", "The earliest start of a tag's answer", T1_MIN),
    TIMING("t2-min", 38600, "us", "The pause after an answer", T2_MIN),
    TIMING("t3-min", 38600, "us", "The pause after a request with no answer", T3_MIN),
    TIMING("response-time", 38600, "us", "What a long slot adds to t3-min", RESPONSE_TIME),
    TIMING("write-max", 38600, "us", "How long a tag may take over a write", WRITE_MAX),
    TIMING("write-start", 65280, "x 8 cycles", "The first window for a write's answer",
           WRITE_START),
    TIMING("write-window", 255, "x 8 cycles", "The length of each such window", WRITE_WINDOW),
    STORED("start-up", "Commands that the reader runs at every start, separated by semicolons",
           START_UP),
    STORED("edge-1", "Commands for an edge of input 1; a run that uses the input replaces them", 0),
    STORED("edge-2", "Commands for an edge of input 2; a run that uses the input replaces them", 1),
    METRATEC_SETTINGS,
    {{NULL}},
};

static TmTable *
arm_edge(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);
    g_autofree gchar *edge = g_ascii_strup(edges[args[1].number], -1);

    if (!metratec_tell(base, error, "EGC %d %s", (gint)args[0].number - 1, edge))
        return NULL;
    /* What the commands say could pass for a reply. */
    base->is_set_up = FALSE;
    return tm_action_tell("result",
                          "the input runs its commands until the next connection or restart");
}

static TmTable *
send_request(TmReader *reader, const TmValue *args, GError **error)
{
    enum {
        ID,
        COMMAND,
        DATA,
        WRITES,
        OPTION
    };
    const TmTarget target = {tm_tag_id_new(args[ID].bytes->data, args[ID].bytes->len),
                             .option_flag = args[OPTION].number != 0};
    HfRequest request = {&target, args[COMMAND].bytes->data[0],
                         .writes = (guint)args[WRITES].number, .is_private = TRUE};
    g_autoptr(GByteArray) reply = NULL;
    g_autofree gchar *hex = NULL;

    if (args[DATA].is_set) {
        request.parameters = args[DATA].bytes->data;
        request.length = args[DATA].bytes->len;
    }
    /* Nothing is known of the command, so its answer may hold a password too. */
    tm_link_conceal(tm_reader_get_link(reader), TRUE);
    reply = hf_request(TM_METRATEC_HF(reader), request, error);
    tm_link_conceal(tm_reader_get_link(reader), FALSE);
    if (reply == NULL)
        return NULL;
    hex = tm_hex_encode(reply->data, reply->len);
    return tm_action_tell("result", hex);
}

const TmAction hf_actions[] = {
    {"request",
     "Send any ISO 15693 command to one tag, and show the data of its answer",
     send_request,
     {{"id", TM_PARAM_HEX, TM_UID_BYTES, TM_UID_BYTES, NULL, "The tag's UID, E0 first"},
      {"command", TM_PARAM_HEX, 1, 1, NULL, "The command; from A0 up, the maker's code is added"},
      {"data", TM_PARAM_HEX, 1, 256, NULL, "What follows the UID", .fallback = ""},
      {"writes", TM_PARAM_BOOLEAN, .help = "Wait as for a write", .fallback = "off"},
      {"option", TM_PARAM_BOOLEAN, .help = "Set the option flag", .fallback = "off"}},
     .changes_tags = TRUE},
    {"arm-edge",
     "Have an input run the commands in edge-1 or edge-2",
     arm_edge,
     {{"input", TM_PARAM_INTEGER, 1, METRATEC_EDGE_PINS, NULL, "The input"},
      {"edge", TM_PARAM_CHOICE, .help = "Which edges count", .choices = edges,
       .fallback = "rise"}}},
    METRATEC_ACTIONS,
    {NULL},
};
