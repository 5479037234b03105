#include "station/service.h"

#include <string.h>

#include "base/error.h"
#include "engine/line.h"

/* Enough to tell a command by, and too short to hold a password. */
#define RECORDED_COMMAND_CHARS 4
#define TEST_PULSE_MS 100

static gchar *
list_abilities(const TmReaderInfo *info)
{
    static const struct {
        TmReaderCaps capability;
        const gchar *name;
    } names[] = {
        {TM_READER_CAN_BLOCK_WRITE, "block-write"},
        {TM_READER_CAN_LOCK_ALL, "lock-all"},
        {TM_READER_CAN_BLOCK_PERMALOCK, "block-permalock"},
        {TM_READER_CAN_RSSI, "rssi"},
        {TM_READER_CAN_BEEP, "beep"},
        {TM_READER_CAN_TRIGGER, "trigger"},
        {TM_READER_CAN_ENUMERATE, "enumerate"},
    };
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) abilities = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (info->caps & names[i].capability)
            g_strv_builder_add(builder, names[i].name);
    }
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (info->features & TM_FEATURE_BIT(feature))
            g_strv_builder_add(builder, tm_feature_names[feature]);
    }
    abilities = g_strv_builder_end(builder);
    return g_strjoinv(", ", abilities);
}

TmTable *
tm_service_describe(const TmEndpoint *endpoint)
{
    const TmReaderInfo *info = tm_reader_get_info(endpoint->reader);
    TmTable *table = tm_table_new("fact\tvalue");
    g_autofree gchar *abilities = list_abilities(info);

    tm_table_add(table, "family\t%s", endpoint->address->family->title);
    tm_table_add(table, "model\t%s", info->model);
    tm_table_add(table, "firmware\t%s", info->firmware);
    tm_table_add(table, "serial\t%s", info->serial);
    tm_table_add(table, "band\t%s", tm_air_band_names[info->air]);
    tm_table_add(table, "inputs\t%u", info->n_inputs);
    tm_table_add(table, "outputs\t%u", info->n_outputs);
    tm_table_add(table, "can\t%s", abilities);
    return table;
}

gboolean
tm_service_get(TmReader *reader, const TmSetting *setting, gchar **value, GError **error)
{
    g_autoptr(GError) cause = NULL;

    *value = tm_reader_get_setting(reader, setting->param.name, &cause);
    return *value != NULL || g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED) ||
           g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_REFUSED) ||
           tm_fail_with(error, &cause);
}

static TmPins
get_all_inputs(TmReader *reader)
{
    const guint count = tm_reader_get_info(reader)->n_inputs;

    return count > 0 ? 2 * TM_PIN_BIT(count) - 1 : 0;
}

gboolean
tm_service_watch_inputs(TmReader *reader, TmPins *high, GError **error)
{
    *high = 0;
    if (!tm_reader_claim_pins(reader, get_all_inputs(reader), 0, 0, error))
        return FALSE;
    for (guint pin = 1; pin <= tm_reader_get_info(reader)->n_inputs; pin++) {
        gboolean level = FALSE;

        if (!tm_reader_get_input(reader, pin, &level, error))
            return FALSE;
        *high |= level ? TM_PIN_BIT(pin) : 0;
    }
    return TRUE;
}

gboolean
tm_service_require(const TmService *service, TmRight right, GError **error)
{
    g_autofree gchar *database = tm_endpoint_choose_database(service->endpoint, service->database);

    return tm_access_require(database, &service->user, right, error);
}

/* Before the step, because it may never return. */
static gboolean
record(const TmService *service, const gchar *action, const gchar *what, GError **error)
{
    g_autofree gchar *database = tm_endpoint_choose_database(service->endpoint, service->database);
    g_autofree gchar *detail =
        g_strdup_printf("%s, through %s", what, service->endpoint->shown_address);
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_CREATE, error);

    if (store == NULL)
        return FALSE;
    tm_store_act_as(store, &service->user);
    return tm_store_audit(store, action, detail, error);
}

gboolean
tm_service_set(const TmService *service, const gchar *name, const gchar *text, GError **error)
{
    return tm_service_require(service, TM_RIGHT_SET_UP, error) &&
           tm_reader_set_setting(service->endpoint->reader, name, text, error);
}

TmRight
tm_action_get_right(const TmAction *action)
{
    return action->changes_tags ? TM_RIGHT_KILL : TM_RIGHT_SET_UP;
}

TmTable *
tm_service_do(const TmService *service, const gchar *name, const gchar *const *args,
              gboolean has_consent, GError **error)
{
    TmReader *reader = service->endpoint->reader;
    const TmAction *action = tm_reader_check_action(reader, name, args, error);
    /* Only the tag's ID goes into the audit trail: other arguments can be passwords. */
    const gchar *id = tm_options_lookup(args, "id");
    g_autofree gchar *what =
        g_strdup_printf("%s on the tag %s", name, id != NULL ? id : "in the field");

    if (action == NULL || !tm_service_require(service, tm_action_get_right(action), error))
        return NULL;
    if (action->changes_tags && !has_consent) {
        tm_set_refusal(error, "%s can change a tag for good, and needs consent", name);
        return NULL;
    }
    return !action->changes_tags || record(service, "reader-action", what, error)
               ? tm_reader_do(reader, name, args, error)
               : NULL;
}

gboolean
tm_service_check_command(const gchar *command, GError **error)
{
    if (strlen(command) > TM_CONSOLE_MAX_BYTES)
        return tm_refuse(error, "a command can have at most %d characters", TM_CONSOLE_MAX_BYTES);
    for (const gchar *at = command; *at != '\0'; at++) {
        if (!g_ascii_isprint(*at))
            return tm_refuse(error, "a command is one line of printable ASCII characters");
    }
    return TRUE;
}

gchar *
tm_service_console(const TmService *service, const gchar *command, GError **error)
{
    const gchar *word = command + strspn(command, " ");
    g_autofree gchar *what =
        g_strdup_printf("a command that starts with '%.*s'",
                        (gint)MIN(strcspn(word, " ,"), RECORDED_COMMAND_CHARS), word);

    return tm_service_check_command(command, error) &&
                   tm_service_require(service, TM_CONSOLE_RIGHT, error) &&
                   record(service, "reader-console", what, error)
               ? tm_reader_console(service->endpoint->reader, command, error)
               : NULL;
}

gboolean
tm_service_pulse(const TmService *service, TmOutput output, GError **error)
{
    TmReader *reader = service->endpoint->reader;
    TmWiring wiring;

    if (!tm_service_require(service, TM_RIGHT_SET_UP, error) || !tm_wiring_load(&wiring, error))
        return FALSE;

    const TmPins pin = TM_PIN_BIT(wiring.outputs[output]);
    TmLine line = tm_line_new(reader, &wiring);

    if (pin == 0)
        return tm_refuse(error, "the saved wiring gives that signal no output");
    if (!tm_reader_claim_pins(reader, get_all_inputs(reader), pin,
                              wiring.is_active_low[output] ? pin : 0, error))
        return FALSE;

    const gboolean ok = tm_line_set_state(&line, output, TRUE, error);

    if (ok)
        g_usleep(1000 * (wiring.pulse_ms > 0 ? wiring.pulse_ms : TEST_PULSE_MS));
    /* A command that failed may have been obeyed all the same. */
    return (tm_line_set_state(&line, output, FALSE, ok ? error : NULL) ||
            tm_fail_within(error, "output %u may still be on: ", wiring.outputs[output])) &&
           ok;
}

gboolean
tm_service_save_wiring(const gchar *database, const TmUser *user, const TmWiring *wiring,
                       GError **error)
{
    g_autofree gchar *own = tm_store_get_default_path(FALSE);

    return tm_wiring_check(wiring, error) &&
           tm_access_require(database != NULL ? database : own, user, TM_RIGHT_SET_UP, error) &&
           tm_wiring_save(wiring, error);
}
