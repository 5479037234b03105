/* Tag URIs and pure identity URIs. */
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "epc/syntax.h"

#define ESCAPED "\"#%&/<>?"

/* Takes the text up to the next `separator`, which must be there. */
static gboolean
take_field(const gchar **at, gchar separator, const gchar *label, TmEpcText *field, GError **error)
{
    const gchar *end = strchr(*at, separator);

    if (end == NULL)
        return tm_refuse(error, "the URI ends early: '%c' must follow the %s", separator, label);
    *field = tm_epc_text_new(*at, (gsize)(end - *at));
    *at = end + 1;
    return TRUE;
}

/* The last field runs to the end, and may itself hold dots. */
static gboolean
take_value(const gchar **at, const TmEpcFamily *family, guint index, const gchar *label,
           TmEpcText *field, GError **error)
{
    const gchar *start = *at;
    gsize length = 0;

    if (index + 1 == family->value_count)
        length = strlen(start);
    else if (take_field(at, '.', label, field, error))
        length = (gsize)(*at - 1 - start);
    else
        return FALSE;
    if (family->values[index]->charset == TM_EPC_DIGITS) {
        *field = tm_epc_text_new(start, length);
        return TRUE;
    }
    return tm_epc_text_unescape(field, start, length, ESCAPED, error) ||
           tm_fail_within(error, "in the %s, ", label);
}

static gboolean
parse_values(const gchar *at, TmEpc *epc, GError **error)
{
    const TmEpcFamily *family = epc->family;
    const gboolean has_key = tm_epc_family_has_key(family);
    TmEpcText prefix;
    TmEpcText field;

    if (has_key && !(take_field(&at, '.', "company prefix", &prefix, error) &&
                     take_value(&at, family, 0, family->reference_label, &field, error) &&
                     tm_epc_join_key(epc, &prefix, &field, error)))
        return FALSE;
    for (guint i = has_key ? 1 : 0; i < family->value_count; i++) {
        if (!take_value(&at, family, i, family->values[i]->label, &field, error) ||
            !tm_epc_set_classic_value(epc, i, &field, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
parse_filter(const gchar **at, TmEpc *epc, GError **error)
{
    const guint highest = (1U << epc->options.scheme->filter_bits) - 1;
    TmEpcText field;
    guint filter = 0;

    if (!take_field(at, '.', "filter", &field, error))
        return FALSE;
    if (!tm_parse_uint(field.chars, 0, highest, &filter, error))
        return tm_fail_within(error, "the filter ");
    if (field.chars[0] == '0' && field.length > 1)
        return tm_refuse(error, "the filter '%s' must not have a leading zero", field.chars);
    epc->options.filter = (gint)filter;
    return TRUE;
}

gboolean
tm_epc_parse_tag_uri(const gchar *text, TmEpc *epc, GError **error)
{
    /* Control fields, as in "[att=x01][umi=1]:", concern the PC word and not the EPC. */
    const gchar *controls_end = text[0] == '[' ? strstr(text, "]:") : NULL;
    const gchar *at = controls_end != NULL ? controls_end + 2 : text;
    const TmEpcScheme *scheme = NULL;
    TmEpcText name;

    if (!take_field(&at, ':', "scheme", &name, error))
        return FALSE;
    scheme = tm_epc_scheme_find(name.chars, error);
    if (scheme == NULL)
        return FALSE;
    if (tm_epc_scheme_is_plus(scheme))
        return tm_refuse(error, "%s has no tag URI; give an element string or a Digital Link",
                         scheme->name);
    epc->family = scheme->family;
    epc->options.scheme = scheme;
    if (scheme->filter_bits > 0 && !parse_filter(&at, epc, error))
        return FALSE;
    return parse_values(at, epc, error);
}

gboolean
tm_epc_parse_pure_uri(const gchar *text, TmEpc *epc, GError **error)
{
    const gchar *names[TM_EPC_SCHEME_COUNT + 1] = {NULL};
    TmEpcText name;

    if (!take_field(&text, ':', "kind of identity", &name, error))
        return FALSE;
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        names[i] = tm_epc_schemes[i].family->name;
        if (g_ascii_strcasecmp(name.chars, names[i]) == 0) {
            epc->family = tm_epc_schemes[i].family;
            return parse_values(text, epc, error);
        }
    }
    return tm_refuse_unknown("kind of identity", name.chars, names, error);
}

static void
append_field(GString *text, const TmEpcText *field)
{
    for (const gchar *at = field->chars; *at != '\0'; at++) {
        if (g_ascii_isalnum(*at) || strchr(ESCAPED, *at) == NULL)
            g_string_append_c(text, *at);
        else
            g_string_append_printf(text, "%%%02X", (guint)*at);
    }
}

gboolean
tm_epc_append_uri(GString *text, const TmEpc *epc, TmEpcForm form, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;
    const gboolean has_key = tm_epc_family_has_key(epc->family);
    const gboolean is_tag = form == TM_EPC_TAG_URI;
    TmEpcText prefix;
    TmEpcText first = epc->values[0];

    if (has_key && !tm_epc_split_key(epc, &prefix, &first, error))
        return FALSE;
    g_string_append(text, is_tag ? TM_EPC_TAG_URI_START : TM_EPC_PURE_URI_START);
    g_string_append(text, is_tag ? scheme->name : epc->family->name);
    g_string_append_c(text, ':');
    if (is_tag && scheme->filter_bits > 0) {
        if (epc->options.filter >= 10)
            g_string_append_c(text, (gchar)('0' + epc->options.filter / 10));
        g_string_append_c(text, (gchar)('0' + epc->options.filter % 10));
        g_string_append_c(text, '.');
    }
    if (has_key) {
        append_field(text, &prefix);
        g_string_append_c(text, '.');
    }
    append_field(text, &first);
    for (guint i = 1; i < epc->family->value_count; i++) {
        g_string_append_c(text, '.');
        append_field(text, tm_epc_get_classic_value(epc, i));
    }
    return TRUE;
}
