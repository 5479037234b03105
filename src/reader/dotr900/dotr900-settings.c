/* The DOTR-900's settings. */
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

#define MAX_FIELDS 3
#define MIN_HEARTBEAT_MS 200

typedef enum {
    FIELD_REGION,
    FIELD_SESSION,
    FIELD_Q,
    FIELD_TARGET,
    FIELD_TX_ON,
    FIELD_TX_OFF,
    FIELD_AUTO_OFF,
    FIELD_HEARTBEAT,
    FIELD_MAX_POWER,
    FIELD_BATTERY,
} Field;

/* A setting that is one of the numbers of a command. */
static const struct {
    const gchar *query;
    const gchar *command;
    guint index;
    guint count;
} fields[] = {
    [FIELD_REGION] = {"g,cc", "cc", 0, 1},
    [FIELD_SESSION] = {"g,iparam", "iparam", 0, 3},
    [FIELD_Q] = {"g,iparam", "iparam", 1, 3},
    [FIELD_TARGET] = {"g,iparam", "iparam", 2, 3},
    [FIELD_TX_ON] = {"g,txc", "txc", 0, 2},
    [FIELD_TX_OFF] = {"g,txc", "txc", 1, 2},
    [FIELD_AUTO_OFF] = {"g,br.autooff", "br.autooff", 0, 1},
    [FIELD_HEARTBEAT] = {"g,online", "online", 0, 1},
    [FIELD_MAX_POWER] = {"maxp", NULL, 0, 1},
    [FIELD_BATTERY] = {"br.batt,0", NULL, 0, 1},
};

static gboolean
get_field(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    gint64 numbers[MAX_FIELDS] = {0};

    return tm_dotr_query_numbers(TM_DOTR900(reader), fields[setting->key].query, numbers,
                                 fields[setting->key].count, error) &&
           tm_value_give(value, numbers[fields[setting->key].index]);
}

/* The others are sent too: the manual has an empty parameter mean its default. */
static gboolean
set_field(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    const guint count = fields[setting->key].count;
    g_autoptr(GString) command = g_string_new(fields[setting->key].command);
    gint64 numbers[MAX_FIELDS] = {0};

    if (count > 1 &&
        !tm_dotr_query_numbers(self, fields[setting->key].query, numbers, count, error))
        return FALSE;
    numbers[fields[setting->key].index] = value->number;
    for (guint i = 0; i < count; i++)
        g_string_append_printf(command, ",%" G_GINT64_FORMAT, numbers[i]);
    return tm_dotr_set(self, command->str, fields[setting->key].query, count, error);
}

static gboolean
set_heartbeat(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    if (value->number > 0 && value->number < MIN_HEARTBEAT_MS)
        return tm_refuse(error, "it must be 0, or at least %d ms", MIN_HEARTBEAT_MS);
    TM_DOTR900(reader)->heartbeat_ms = (guint)value->number;
    return set_field(reader, setting, value, error);
}

/* The reader knows only how far it is below its highest power. */
static gboolean
get_power(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    gint64 max_dbm = 0;
    gint64 step_db = 0;

    return tm_dotr_query_numbers(TM_DOTR900(reader), "maxp", &max_dbm, 1, error) &&
           tm_dotr_query_numbers(TM_DOTR900(reader), "g,txp", &step_db, 1, error) &&
           tm_value_give(value, max_dbm - ABS(step_db));
}

static gboolean
set_power(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    g_autofree gchar *command = NULL;
    gint64 max_dbm = 0;

    if (!tm_dotr_query_numbers(TM_DOTR900(reader), "maxp", &max_dbm, 1, error))
        return FALSE;
    if (value->number > max_dbm)
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_REFUSED,
                       "this reader's highest power is %" G_GINT64_FORMAT " dBm", max_dbm);
    command = g_strdup_printf("txp,%" G_GINT64_FORMAT, value->number - max_dbm);
    return tm_dotr_set(TM_DOTR900(reader), command, "g,txp", 1, error);
}

static gboolean
get_address(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    value->text = tm_dotr_query(TM_DOTR900(reader), "br.bt.mac", error);
    value->is_set = value->text != NULL;
    return value->is_set;
}

static gboolean
get_time(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, TM_DOTR900(reader)->times_ms[setting->key]);
}

static gboolean
set_time(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TM_DOTR900(reader)->times_ms[setting->key] = (guint)value->number;
    return TRUE;
}

static gboolean
get_pass_volume(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, TM_DOTR900(reader)->pass_volume);
}

static gboolean
set_pass_volume(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TM_DOTR900(reader)->pass_volume = (guint)value->number;
    return TRUE;
}

static const gchar *const target_names[] = {"a", "b", "both", NULL};

const TmSetting tm_dotr_settings[] = {
    {{"power", TM_PARAM_INTEGER, 10, 30, "dBm", "Transmit power"}, get_power, set_power},
    {{"max-power", TM_PARAM_INTEGER, 0, 30, "dBm", "The highest transmit power"},
     get_field,
     NULL,
     FIELD_MAX_POWER},
    {{"region", TM_PARAM_INTEGER, 1, 32, NULL, "The maker's code for the radio region"},
     get_field,
     set_field,
     FIELD_REGION},
    {{"session", TM_PARAM_INTEGER, 0, 3, NULL, "Gen2 session; 0 after each connect"},
     get_field,
     set_field,
     FIELD_SESSION},
    {{"q", TM_PARAM_INTEGER, 0, 15, NULL,
      "2 to this power is the slots a round; 3 after each connect"},
     get_field,
     set_field,
     FIELD_Q},
    {{"target", TM_PARAM_CHOICE, .help = "Gen2 inventory target; both after each connect",
      .choices = target_names},
     get_field,
     set_field,
     FIELD_TARGET},
    {{"tx-on", TM_PARAM_INTEGER, DOTR_MIN_TX_ON_MS, DOTR_MAX_TX_ON_MS, "ms",
      "Duty cycle: time on the air"},
     get_field,
     set_field,
     FIELD_TX_ON},
    {{"tx-off", TM_PARAM_INTEGER, 0, 10000, "ms", "Duty cycle: the pause that follows"},
     get_field,
     set_field,
     FIELD_TX_OFF},
    {{"auto-off", TM_PARAM_INTEGER, 0, DOTR_MAX_AUTO_OFF_S, "s",
      "Idle time after which it turns itself off"},
     get_field,
     set_field,
     FIELD_AUTO_OFF},
    {{"heartbeat", TM_PARAM_INTEGER, 0, 60000, "ms",
      "It restarts if the station is silent for this long; 0 (off) after each connect"},
     get_field,
     set_heartbeat,
     FIELD_HEARTBEAT},
    {{"battery", TM_PARAM_INTEGER, 0, 100, "%", "The battery's charge"},
     get_field,
     NULL,
     FIELD_BATTERY},
    {{"bluetooth-address", TM_PARAM_TEXT, 12, 17, NULL, "Its Bluetooth address"}, get_address},
    {{"scan-time", TM_PARAM_INTEGER, 10, 5000, "ms",
      "How long an inventory looks for tags; kept by the station"},
     get_time,
     set_time,
     TM_DOTR_TIME_SCAN},
    {{"pass-beep", TM_PARAM_INTEGER, 0, 1000, "ms",
      "Length of the pass sound; kept by the station"},
     get_time,
     set_time,
     TM_DOTR_TIME_PASS_BEEP},
    {{"fail-beep", TM_PARAM_INTEGER, 0, 3000, "ms",
      "Length of the fail sound; kept by the station"},
     get_time,
     set_time,
     TM_DOTR_TIME_FAIL_BEEP},
    {{"pass-volume", TM_PARAM_INTEGER, 0, DOTR_MAX_VOLUME - 1, NULL,
      "Volume of the pass sound, below the fail sound's 2; kept by the station"},
     get_pass_volume,
     set_pass_volume},
    {{NULL}},
};
