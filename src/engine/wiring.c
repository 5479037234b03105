#include "engine/wiring.h"

#include <string.h>

#include "base/error.h"
#include "base/keyfile.h"
#include "base/parse.h"
#include "reader/reader.h"

#define GROUP "line"
#define INPUT_PREFIX "input:"

typedef enum {
    KEY_TRIGGER,
    KEY_PASS_OUTPUT,
    KEY_FAIL_OUTPUT,
    KEY_BUSY_OUTPUT,
    KEY_STOPPED_OUTPUT,
    KEY_ACTIVE_LOW,
    KEY_PULSE,
    KEY_DEBOUNCE,
    KEY_SEARCH,
    KEY_BEEP,
    N_KEYS,
} Key;

static const gchar *const key_names[] = {
    "trigger",        "pass-output", "fail-output", "busy-output",
    "stopped-output", "active-low",  "pulse-ms",    "debounce-ms",
    "search-ms",      "beep",        NULL,
};

static const gchar *const key_help[N_KEYS] = {
    "What starts a cycle: presence, key or input:N",
    "The output that is pulsed for a label that passes, or none",
    "The output that is pulsed for a label that fails, or none",
    "The output that is on during a cycle, or none",
    "The output that is on while the station is not running, or none",
    "Which of pass, fail, busy, stopped and trigger are on when low, or none",
    "The length of a pulse; 0 is until the next cycle, at most 100 ms",
    "A second trigger within this time is a bounce",
    "How long a triggered label has to answer",
    "Whether the reader's buzzer tells pass from fail",
};

/* The outputs, then the input. */
static const gchar *const signal_names[] = {"pass", "fail", "busy", "stopped", "trigger", NULL};

TmWiring
tm_wiring_default(void)
{
    return (TmWiring){.debounce_ms = 20, .search_ms = 300};
}

static gboolean
set_trigger(TmWiring *wiring, const gchar *value, GError **error)
{
    static const gchar *const names[] = {"presence", "key", NULL};

    wiring->trigger = TM_TRIGGER_INPUT;
    wiring->input = 0;
    return tm_parse_choice(value, names, &wiring->trigger, NULL) ||
           (g_str_has_prefix(value, INPUT_PREFIX) &&
            tm_parse_uint(value + strlen(INPUT_PREFIX), 1, TM_MAX_PIN, &wiring->input, NULL)) ||
           tm_refuse(error, "'%s' is not presence, key or input:N, with inputs counted from 1",
                     value);
}

static gboolean
set_active_low(TmWiring *wiring, const gchar *value, GError **error)
{
    g_auto(GStrv) items = tm_split_list(g_str_equal(value, "none") ? "" : value);

    memset(wiring->is_active_low, 0, sizeof wiring->is_active_low);
    wiring->input_is_active_low = FALSE;
    for (gsize i = 0; items[i] != NULL; i++) {
        guint index = 0;

        if (!tm_parse_choice(items[i], signal_names, &index, error))
            return FALSE;
        *(index < TM_N_OUTPUTS ? &wiring->is_active_low[index] : &wiring->input_is_active_low) =
            TRUE;
    }
    return TRUE;
}

gboolean
tm_wiring_set(TmWiring *wiring, const gchar *key, const gchar *value, GError **error)
{
    Key index = KEY_TRIGGER;

    if (!tm_parse_choice(key, key_names, &index, NULL))
        return tm_refuse_unknown("key", key, key_names, error);
    switch (index) {
    case KEY_TRIGGER:
        return set_trigger(wiring, value, error);
    case KEY_ACTIVE_LOW:
        return set_active_low(wiring, value, error);
    case KEY_PULSE:
        return tm_parse_uint(value, 0, TM_MAX_PULSE_MS, &wiring->pulse_ms, error);
    case KEY_DEBOUNCE:
        return tm_parse_uint(value, 0, TM_MAX_DEBOUNCE_MS, &wiring->debounce_ms, error);
    case KEY_SEARCH:
        return tm_parse_uint(value, 0, TM_MAX_SEARCH_MS, &wiring->search_ms, error);
    case KEY_BEEP:
        return tm_parse_boolean(value, &wiring->beeps, error);
    default:
        wiring->outputs[index - KEY_PASS_OUTPUT] = 0;
        return g_str_equal(value, "none") ||
               tm_parse_uint(value, 1, TM_MAX_PIN, &wiring->outputs[index - KEY_PASS_OUTPUT],
                             error);
    }
}

gboolean
tm_wiring_check(const TmWiring *wiring, GError **error)
{
    for (TmOutput a = 0; a < TM_N_OUTPUTS; a++) {
        for (TmOutput b = a + 1; b < TM_N_OUTPUTS; b++) {
            if (wiring->outputs[a] != 0 && wiring->outputs[a] == wiring->outputs[b])
                return tm_refuse(error, "output %u cannot be both %s and %s", wiring->outputs[a],
                                 signal_names[a], signal_names[b]);
        }
    }
    return TRUE;
}

static gchar *
format_active_low(const TmWiring *wiring)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i <= TM_N_OUTPUTS; i++) {
        if (i < TM_N_OUTPUTS ? wiring->is_active_low[i] : wiring->input_is_active_low)
            g_string_append_printf(text, "%s%s", text->len > 0 ? "," : "", signal_names[i]);
    }
    return g_string_free(text->len > 0 ? text : g_string_assign(text, "none"), FALSE);
}

static gchar *
format_value(const TmWiring *wiring, Key key)
{
    switch (key) {
    case KEY_TRIGGER:
        return wiring->trigger == TM_TRIGGER_INPUT
                   ? g_strdup_printf(INPUT_PREFIX "%u", wiring->input)
                   : g_strdup(wiring->trigger == TM_TRIGGER_KEY ? "key" : "presence");
    case KEY_ACTIVE_LOW:
        return format_active_low(wiring);
    case KEY_PULSE:
        return g_strdup_printf("%u", wiring->pulse_ms);
    case KEY_DEBOUNCE:
        return g_strdup_printf("%u", wiring->debounce_ms);
    case KEY_SEARCH:
        return g_strdup_printf("%u", wiring->search_ms);
    case KEY_BEEP:
        return g_strdup(wiring->beeps ? "true" : "false");
    default:
        return wiring->outputs[key - KEY_PASS_OUTPUT] != 0
                   ? g_strdup_printf("%u", wiring->outputs[key - KEY_PASS_OUTPUT])
                   : g_strdup("none");
    }
}

TmTable *
tm_wiring_describe(const TmWiring *wiring)
{
    TmTable *table = tm_table_new("setting\tvalue\tmeaning");

    for (Key key = 0; key < N_KEYS; key++) {
        g_autofree gchar *value = format_value(wiring, key);

        tm_table_add(table, "%s\t%s\t%s", key_names[key], value, key_help[key]);
    }
    return table;
}

static gchar *
get_path(void)
{
    return g_build_filename(g_get_user_config_dir(), "tagmill", "station.ini", NULL);
}

gboolean
tm_wiring_load(TmWiring *wiring, GError **error)
{
    g_autofree gchar *path = get_path();
    g_autoptr(TmKeyfile) file = NULL;

    *wiring = tm_wiring_default();
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return TRUE;
    file = tm_keyfile_load(path, error);
    for (guint i = 0; file != NULL && i < file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(file, i);
        const gboolean ok =
            entry->key != NULL
                ? tm_wiring_set(wiring, entry->key, entry->value, error)
                : g_str_equal(entry->group, GROUP) ||
                      tm_refuse(error, "unknown group '%s'; expected [" GROUP "]", entry->group);

        if (!ok)
            return tm_keyfile_blame(file, entry->group, entry->key, error);
    }
    return file != NULL &&
           (tm_wiring_check(wiring, error) || tm_keyfile_blame(file, GROUP, NULL, error));
}

gboolean
tm_wiring_save(const TmWiring *wiring, GError **error)
{
    g_autofree gchar *path = get_path();
    g_autofree gchar *directory = g_path_get_dirname(path);
    g_autoptr(TmKeyfile) old = tm_keyfile_load(path, NULL);
    g_autoptr(GKeyFile) file = g_key_file_new();

    if (old != NULL)
        g_key_file_load_from_data(file, old->text, strlen(old->text), G_KEY_FILE_KEEP_COMMENTS,
                                  NULL);
    for (Key key = 0; key < N_KEYS; key++) {
        g_autofree gchar *value = format_value(wiring, key);

        g_key_file_set_string(file, GROUP, key_names[key], value);
    }
    g_mkdir_with_parents(directory, 0700);
    return g_key_file_save_to_file(file, path, error);
}
