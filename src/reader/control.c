#include "reader/control.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"
#include "reader/reader-private.h"

static gboolean
check_length(const TmParam *param, gsize length, GError **error)
{
    g_autofree gchar *range = NULL;

    if ((gint64)length >= param->min && (gint64)length <= param->max)
        return TRUE;
    range = tm_param_describe_range(param);
    return tm_refuse(error, "expected %s", range);
}

static gboolean
parse_value(const TmParam *param, const gchar *text, TmValue *value, GError **error)
{
    gboolean flag = FALSE;
    guint index = 0;

    switch (param->kind) {
    case TM_PARAM_INTEGER:
        return tm_parse_int64(text, param->min, param->max, &value->number, error);
    case TM_PARAM_BOOLEAN:
        value->is_set = tm_parse_boolean(text, &flag, error);
        value->number = flag;
        return value->is_set;
    case TM_PARAM_CHOICE:
        value->is_set = tm_parse_choice(text, param->choices, &index, error);
        value->number = index;
        return value->is_set;
    case TM_PARAM_HEX:
        value->bytes = tm_hex_parse(text, error);
        return value->bytes != NULL && check_length(param, value->bytes->len, error);
    case TM_PARAM_TEXT:
        for (const gchar *at = text; *at != '\0'; at++) {
            if (!g_ascii_isprint(*at))
                return tm_refuse(error, "only printable ASCII characters are allowed");
        }
        value->text = g_strdup(text);
        return check_length(param, strlen(text), error);
    }
    g_return_val_if_reached(FALSE);
}

gboolean
tm_param_parse(const TmParam *param, const gchar *text, TmValue *value, GError **error)
{
    tm_value_clear(value);
    value->is_set = parse_value(param, text, value, error);
    return value->is_set || tm_fail_within(error, "%s: ", param->name);
}

gchar *
tm_param_format(const TmParam *param, const TmValue *value)
{
    if (!value->is_set)
        return g_strdup("");
    if (param->kind == TM_PARAM_BOOLEAN)
        return g_strdup(value->number != 0 ? "on" : "off");
    if (param->kind == TM_PARAM_HEX)
        return tm_hex_encode(value->bytes->data, value->bytes->len);
    if (param->kind == TM_PARAM_TEXT)
        return g_utf8_make_valid(value->text, -1);
    /* A reader may know a choice that the table does not. */
    if (param->kind == TM_PARAM_CHOICE && value->number >= 0 &&
        value->number < g_strv_length((GStrv)param->choices))
        return g_strdup(param->choices[value->number]);
    return g_strdup_printf("%" G_GINT64_FORMAT, value->number);
}

gchar *
tm_param_describe_range(const TmParam *param)
{
    const gchar *unit = param->kind == TM_PARAM_HEX    ? "bytes of hex"
                        : param->kind == TM_PARAM_TEXT ? "characters"
                                                       : param->unit;
    g_autofree gchar *span = NULL;

    if (param->kind == TM_PARAM_BOOLEAN)
        return g_strdup("on or off");
    if (param->kind == TM_PARAM_CHOICE)
        span = tm_join_names(param->choices, "or");
    else if (param->min == param->max)
        span = g_strdup_printf("%" G_GINT64_FORMAT, param->min);
    else
        span = g_strdup_printf("%" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, param->min, param->max);
    return g_strjoin(" ", span, unit, NULL);
}

void
tm_value_clear(TmValue *value)
{
    g_clear_pointer(&value->bytes, g_byte_array_unref);
    g_free(value->text);
    *value = (TmValue){0};
}

gboolean
tm_value_give(TmValue *value, gint64 number)
{
    value->is_set = TRUE;
    value->number = number;
    return TRUE;
}

TmTable *
tm_action_done(gboolean ok)
{
    return ok ? tm_table_new("result") : NULL;
}

TmTable *
tm_action_tell(const gchar *column, const gchar *text)
{
    TmTable *table = tm_table_new(column);

    tm_table_add(table, "%s", text);
    return table;
}

const TmSetting *
tm_reader_list_settings(TmReader *self)
{
    return TM_READER_GET_CLASS(self)->settings;
}

const TmAction *
tm_reader_list_actions(TmReader *self)
{
    return TM_READER_GET_CLASS(self)->actions;
}

static void
refuse_unknown(const gchar *what, const gchar *name, GStrvBuilder *known, GError **error)
{
    g_auto(GStrv) names = g_strv_builder_end(known);

    tm_refuse_unknown(what, name, (const gchar *const *)names, error);
}

const TmSetting *
tm_reader_find_setting(TmReader *self, const gchar *name, GError **error)
{
    g_autoptr(GStrvBuilder) known = g_strv_builder_new();

    for (const TmSetting *at = tm_reader_list_settings(self); at->param.name != NULL; at++) {
        if (g_str_equal(at->param.name, name))
            return at;
        g_strv_builder_add(known, at->param.name);
    }
    refuse_unknown("setting", name, known, error);
    return NULL;
}

const TmAction *
tm_reader_find_action(TmReader *self, const gchar *name, GError **error)
{
    g_autoptr(GStrvBuilder) known = g_strv_builder_new();

    for (const TmAction *at = tm_reader_list_actions(self); at->name != NULL; at++) {
        if (g_str_equal(at->name, name))
            return at;
        g_strv_builder_add(known, at->name);
    }
    refuse_unknown("action", name, known, error);
    return NULL;
}

gchar *
tm_reader_get_setting(TmReader *self, const gchar *name, GError **error)
{
    const TmSetting *setting = tm_reader_find_setting(self, name, error);
    g_auto(TmValue) value = {0};

    if (setting == NULL)
        return NULL;
    if (setting->get != NULL &&
        !tm_reader_finish(self, setting->get(self, setting, &value, error), error)) {
        g_prefix_error(error, "%s: ", name);
        return NULL;
    }
    return tm_param_format(&setting->param, &value);
}

static const TmSetting *
parse_setting(TmReader *self, const gchar *name, const gchar *text, TmValue *value, GError **error)
{
    const TmSetting *setting = tm_reader_find_setting(self, name, error);

    if (setting != NULL && setting->set == NULL) {
        tm_set_refusal(error, "%s can only be read", name);
        return NULL;
    }
    return setting != NULL && tm_param_parse(&setting->param, text, value, error) ? setting : NULL;
}

gboolean
tm_reader_check_setting(TmReader *self, const gchar *name, const gchar *text, GError **error)
{
    g_auto(TmValue) value = {0};

    return parse_setting(self, name, text, &value, error) != NULL;
}

gboolean
tm_reader_set_setting(TmReader *self, const gchar *name, const gchar *text, GError **error)
{
    g_auto(TmValue) value = {0};
    const TmSetting *setting = parse_setting(self, name, text, &value, error);

    return setting != NULL &&
           (tm_reader_finish(self, setting->set(self, setting, &value, error), error) ||
            tm_fail_within(error, "%s: ", name));
}

static gboolean
parse_argument(const TmAction *action, const gchar *text, TmValue *values, GError **error)
{
    g_auto(GStrv) pair = g_strsplit(text, "=", 2);
    const gchar *names[TM_ACTION_MAX_PARAMS + 1] = {NULL};

    if (g_strv_length(pair) != 2)
        return tm_refuse(error, "the argument '%s' is not NAME=VALUE", text);
    for (gsize i = 0; i < TM_ACTION_MAX_PARAMS && action->params[i].name != NULL; i++) {
        names[i] = action->params[i].name;
        if (g_str_equal(names[i], pair[0]))
            return tm_param_parse(&action->params[i], pair[1], &values[i], error);
    }
    return tm_refuse_unknown("argument", pair[0], names, error);
}

static gboolean
parse_arguments(const TmAction *action, const gchar *const *args, TmValue *values, GError **error)
{
    for (gsize i = 0; args != NULL && args[i] != NULL; i++) {
        if (!parse_argument(action, args[i], values, error))
            return FALSE;
    }
    for (gsize i = 0; i < TM_ACTION_MAX_PARAMS && action->params[i].name != NULL; i++) {
        const TmParam *param = &action->params[i];

        if (values[i].is_set || g_strcmp0(param->fallback, "") == 0)
            continue;
        if (param->fallback == NULL)
            return tm_refuse(error, "it needs %s=VALUE: %s", param->name, param->help);
        if (!tm_param_parse(param, param->fallback, &values[i], error))
            return FALSE;
    }
    return TRUE;
}

static void
clear_arguments(TmValue *values)
{
    for (gsize i = 0; i < TM_ACTION_MAX_PARAMS; i++)
        tm_value_clear(&values[i]);
}

const TmAction *
tm_reader_check_action(TmReader *self, const gchar *name, const gchar *const *args, GError **error)
{
    const TmAction *action = tm_reader_find_action(self, name, error);
    TmValue values[TM_ACTION_MAX_PARAMS] = {{0}};
    const gboolean ok = action != NULL && (parse_arguments(action, args, values, error) ||
                                           tm_fail_within(error, "%s: ", name));

    clear_arguments(values);
    return ok ? action : NULL;
}

TmTable *
tm_reader_do(TmReader *self, const gchar *name, const gchar *const *args, GError **error)
{
    const TmAction *action = tm_reader_find_action(self, name, error);
    TmValue values[TM_ACTION_MAX_PARAMS] = {{0}};
    TmTable *result = NULL;

    if (action == NULL)
        return NULL;
    if (parse_arguments(action, args, values, error)) {
        result = action->run(self, values, error);
        tm_reader_finish(self, result != NULL, error);
    }
    if (result == NULL)
        g_prefix_error(error, "%s: ", name);
    clear_arguments(values);
    return result;
}

gchar *
tm_reader_console(TmReader *self, const gchar *command, GError **error)
{
    gchar *answer = TM_READER_GET_CLASS(self)->console(self, command, error);

    tm_reader_finish(self, answer != NULL, error);
    return answer;
}
