/* The DOTR-900's service actions. */
#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "reader/dotr900/dotr900-private.h"

#define UPLOAD_PAUSE_MS 1000
#define MAX_UPLOAD_TAGS 5000

static TmTable *
tell(TmReader *reader, const gchar *query, const gchar *column, GError **error)
{
    g_autofree gchar *value = tm_dotr_query(TM_DOTR900(reader), query, error);

    return value != NULL ? tm_action_tell(column, value) : NULL;
}

/* ID,c=COUNT,f=FIRST,l=LAST; the manual's example has a colon in front. */
static gboolean
add_stored_tag(const gchar *line, TmTable *table)
{
    static const gchar *const keys[] = {"c=", "f=", "l="};
    g_auto(GStrv) fields = g_strsplit(*line == ':' ? line + 1 : line, ",", -1);
    const gchar *values[G_N_ELEMENTS(keys)] = {NULL};
    g_autofree gchar *epc = NULL;
    TmSighting tag = {0};
    TmDotrIdProof proof = TM_DOTR_ID_UNCHECKED;

    if (g_strv_length(fields) != 1 + G_N_ELEMENTS(keys) ||
        !tm_dotr_parse_id(fields[0], &tag, &proof))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        gint64 number = 0;

        values[i] = tm_dotr_after(g_strstrip(fields[1 + i]), keys[i]);
        if (values[i] == NULL || !tm_dotr_parse_number(values[i], &number))
            return FALSE;
    }
    epc = tm_hex_encode(tag.epc, 2 * tag.epc_words);
    tm_table_add(table, "%04X\t%s\t%s\t%s\t%s\t%s", tag.pc, epc,
                 proof == TM_DOTR_ID_CHECKED ? "good" : "unproven", values[0], values[1],
                 values[2]);
    return TRUE;
}

static TmTable *
upload(TmReader *reader, const TmValue *args, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    g_autofree gchar *command =
        g_strdup_printf("br.upl,%u,%u", (guint)args[0].number, (guint)args[1].number);
    g_autoptr(GPtrArray) lines = tm_dotr_exchange(self, command, NULL, UPLOAD_PAUSE_MS, error);
    g_autoptr(TmTable) table = tm_table_new("pc\tepc\tcrc\tseen (times)\tfirst (ms)\tlast (ms)");

    if (lines == NULL)
        return NULL;
    if (tm_dotr_is_rejection(lines)) {
        g_set_error(error, TM_READER_ERROR, TM_READER_ERROR_REFUSED, "the reader rejected '%s'",
                    command);
        return NULL;
    }
    for (guint i = 0; i < lines->len; i++) {
        const gchar *line = g_ptr_array_index(lines, i);
        const gboolean is_last = i + 1 == lines->len;
        const gboolean is_sound =
            i == 0 || is_last ? tm_dotr_is_ok(line) || (i > 0 && tm_dotr_after(line, "end="))
                              : add_stored_tag(line, table);

        if (!is_sound) {
            tm_dotr_fail_damaged(self, error);
            return NULL;
        }
    }
    return g_steal_pointer(&table);
}

static TmTable *
clear_list(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(tm_dotr_command(TM_DOTR900(reader), error, "br.clrlist"));
}

static TmTable *
beep(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(tm_reader_beep(reader, args[0].number == 0, error));
}

static TmTable *
list_regions(TmReader *reader, const TmValue *args, GError **error)
{
    gint64 bits = 0;
    TmTable *table = NULL;

    if (!tm_dotr_query_numbers(TM_DOTR900(reader), "ccap", &bits, 1, error))
        return NULL;
    table = tm_table_new("region");
    for (guint bit = 0; bit < 32; bit++) {
        if ((guint64)bits >> bit & 1)
            tm_table_add(table, "%u", bit + 1);
    }
    return table;
}

static TmTable *
list_channels(TmReader *reader, const TmValue *args, GError **error)
{
    return tell(reader, "g,chs,0", "channels", error);
}

static TmTable *
use_channel(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(tm_dotr_command(TM_DOTR900(reader), error, "chs,%u,%u",
                                          (guint)args[0].number, (guint)args[1].number));
}

static TmTable *
set_clock(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(tm_dotr_command(TM_DOTR900(reader), error, "time,%" G_GINT64_FORMAT,
                                          g_get_real_time() / 1000));
}

static TmTable *
get_status(TmReader *reader, const TmValue *args, GError **error)
{
    return tell(reader, "br.sta", "status", error);
}

static TmTable *
store(TmReader *reader, const TmValue *args, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);

    if (!args[0].is_set && !args[1].is_set) {
        tm_set_refusal(error, "it needs volume=VALUE or auto-off=VALUE");
        return NULL;
    }
    self->volume = DOTR_UNKNOWN_VOLUME;
    return tm_action_done(
        (!args[0].is_set || tm_dotr_command(self, error, "br.vol,%u,1", (guint)args[0].number)) &&
        (!args[1].is_set ||
         tm_dotr_command(self, error, "br.autooff,%u,1", (guint)args[1].number)));
}

static TmTable *
recall_defaults(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(tm_dotr_command(TM_DOTR900(reader), error, "default") &&
                          tm_dotr_set_up(TM_DOTR900(reader), error));
}

/* By way of the console, which keeps the PIN out of the trace and takes a link that then ends. */
static TmTable *
send_once(TmReader *reader, const gchar *command, GError **error)
{
    g_autofree gchar *reply = tm_dotr_console(reader, command, error);

    return tm_action_done(reply != NULL && (tm_dotr_is_ok(reply) ||
                                            tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_REFUSED,
                                                    "the reader did not confirm the command")));
}

static TmTable *
set_bluetooth(TmReader *reader, const TmValue *args, GError **error)
{
    g_autofree gchar *command =
        g_strdup_printf("br.bt.config,%u,%s,%s", (guint)args[0].number, args[1].text, args[2].text);

    if (strchr(args[1].text, ',') == NULL && strchr(args[2].text, ',') == NULL)
        return send_once(reader, command, error);
    tm_set_refusal(error, "neither the PIN nor the name can hold a comma");
    return NULL;
}

static TmTable *
turn_off(TmReader *reader, const TmValue *args, GError **error)
{
    return send_once(reader, "br.off", error);
}

static const gchar *const sound_names[] = {"pass", "fail", NULL};

const TmAction tm_dotr_actions[] = {
    {"stored-tags",
     "Upload the tags that it read while no host was connected",
     upload,
     {{"first", TM_PARAM_INTEGER, 0, G_MAXINT32, .help = "Counted from 0", .fallback = "0"},
      {"count", TM_PARAM_INTEGER, 1, MAX_UPLOAD_TAGS, .help = "At most this many",
       .fallback = G_STRINGIFY(MAX_UPLOAD_TAGS)}}},
    {"clear-stored-tags", "Empty that list for good", clear_list, .erases_reader = TRUE},
    {"beep",
     "Sound the buzzer",
     beep,
     {{"sound", TM_PARAM_CHOICE, .help = "Which sound", .choices = sound_names,
       .fallback = "pass"}}},
    {"regions", "List the region codes that it can use", list_regions},
    {"channels", "Show which channels it uses", list_channels},
    {"use-channel",
     "Use a channel or leave it out, within what the law allows",
     use_channel,
     {{"channel", TM_PARAM_INTEGER, 1, 64, .help = "Counted from 1"},
      {"use", TM_PARAM_BOOLEAN, .help = "Whether to use it"}}},
    {"set-clock", "Set its clock to this computer's", set_clock},
    {"status", "Show the maker's status word", get_status},
    {"store",
     "Set values that it keeps when it is turned off",
     store,
     {{"volume", TM_PARAM_INTEGER, 0, DOTR_MAX_VOLUME, .help = "Of its own sounds", .fallback = ""},
      {"auto-off", TM_PARAM_INTEGER, 0, DOTR_MAX_AUTO_OFF_S, "s", "Idle time before it turns off",
       .fallback = ""}}},
    {"defaults", "Go back to the settings that it starts with", recall_defaults,
     .erases_reader = TRUE},
    {"bluetooth",
     "Set how it pairs",
     set_bluetooth,
     {{"mode", TM_PARAM_INTEGER, 2, 3, .help = "Bluetooth security mode", .fallback = "3"},
      {"pin", TM_PARAM_TEXT, 1, 16, .help = "The PIN"},
      {"name", TM_PARAM_TEXT, 1, 31, .help = "The name that it shows"}}},
    {"turn-off", "Turn the reader off", turn_off},
    {NULL},
};
