/* Bracketed element strings and GS1 Digital Links: two spellings of a list of application
 * identifiers (AIs) and their data. */
#include <string.h>

#include "base/error.h"
#include "epc/syntax.h"

#define DIGITAL_LINK_HOST "https://id.gs1.org"
#define MAX_ELEMENTS 8
#define DIGITS "0123456789"

typedef struct {
    TmEpcText ai;
    TmEpcText data;
    gboolean is_used;
} Element;

typedef struct {
    Element items[MAX_ELEMENTS];
    guint count;
} Elements;

static Element *
find_element(Elements *elements, const gchar *ai)
{
    for (guint i = 0; i < elements->count; i++) {
        if (g_str_equal(elements->items[i].ai.chars, ai))
            return &elements->items[i];
    }
    return NULL;
}

static gboolean
add_element(Elements *elements, const TmEpcText *ai, const TmEpcText *data, GError **error)
{
    if (find_element(elements, ai->chars) != NULL)
        return tm_refuse(error, "(%s) is given twice", ai->chars);
    if (elements->count == MAX_ELEMENTS)
        return tm_refuse(error, "there are more application identifiers than an EPC holds");
    elements->items[elements->count++] = (Element){*ai, *data};
    return TRUE;
}

static const TmEpcFamily *
find_family(const gchar *ai)
{
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        if (g_strcmp0(tm_epc_schemes[i].family->values[0]->ai, ai) == 0)
            return tm_epc_schemes[i].family;
    }
    return NULL;
}

static gboolean
is_continued(const TmEpcFamily *family, guint index)
{
    return index + 1 < family->value_count && family->values[index + 1]->ai == NULL;
}

/* Shares one AI's data out among value `index` and those that continue it. */
static gboolean
set_values(TmEpc *epc, guint index, const TmEpcText *data, GError **error)
{
    TmEpcText rest = *data;

    if (!is_continued(epc->family, index))
        return tm_epc_set_short_value(epc, index, data, error);
    for (; is_continued(epc->family, index); index++) {
        const guint8 length = MIN(rest.length, epc->family->values[index]->max_length);
        const TmEpcText part = tm_epc_text_new(rest.chars, length);

        if (!tm_epc_set_value(epc, index, &part, error))
            return FALSE;
        rest = tm_epc_text_new(rest.chars + length, (gsize)(rest.length - length));
    }
    return tm_epc_set_value(epc, index, &rest, error);
}

static gboolean
take_identity(Elements *elements, TmEpc *epc, GError **error)
{
    for (guint i = 0; i < elements->count && epc->family == NULL; i++)
        epc->family = find_family(elements->items[i].ai.chars);
    if (epc->family == NULL)
        return tm_refuse(error, "there is no GS1 key that an EPC holds, such as (01) or (00)");
    for (guint i = 0; i < epc->family->value_count; i++) {
        const TmEpcValue *value = epc->family->values[i];
        Element *element = value->ai != NULL ? find_element(elements, value->ai) : NULL;

        if (element != NULL) {
            element->is_used = TRUE;
            if (!set_values(epc, i, &element->data, error))
                return FALSE;
        } else if (value->ai != NULL && !(value->rules & TM_EPC_OPTIONAL)) {
            return tm_refuse(error, "the %s (%s) is missing", value->label, value->ai);
        }
    }
    return TRUE;
}

static gboolean
interpret(Elements *elements, TmEpc *epc, GError **error)
{
    if (!take_identity(elements, epc, error))
        return FALSE;
    for (guint type = 0; tm_epc_date_ais[type] != NULL && epc->date.length == 0; type++) {
        Element *element = find_element(elements, tm_epc_date_ais[type]);

        if (element == NULL)
            continue;
        element->is_used = TRUE;
        if (!tm_epc_set_date(epc, type, &element->data, error))
            return FALSE;
    }
    for (guint i = 0; i < elements->count; i++) {
        if (!elements->items[i].is_used)
            return tm_refuse(error, "the EPC has no place for (%s); leave it out",
                             elements->items[i].ai.chars);
    }
    return TRUE;
}

/* The digits of the AI that `text` starts with, if `end` follows them; else 0. */
static gsize
measure_ai(const gchar *text, gchar end)
{
    const gsize digits = strspn(text, DIGITS);

    return digits >= 2 && digits <= 4 && text[digits] == end ? digits : 0;
}

static gsize
measure_bracketed_ai(const gchar *text)
{
    return text[0] == '(' ? measure_ai(text + 1, ')') : 0;
}

gboolean
tm_epc_parse_element_string(const gchar *text, TmEpc *epc, GError **error)
{
    Elements elements = {0};

    if (measure_bracketed_ai(text) == 0)
        return tm_refuse(error, "an element string starts with an application identifier in "
                                "brackets, such as (01)");
    while (*text != '\0') {
        const TmEpcText ai = tm_epc_text_new(text + 1, measure_bracketed_ai(text));
        TmEpcText data = {0};

        /* No value may hold a space, and labels print them around the brackets. */
        text += ai.length + 2;
        text += strspn(text, " ");
        for (; *text != '\0' && measure_bracketed_ai(text) == 0; text++) {
            const gsize spaces = strspn(text, " ");

            if (spaces > 0 && measure_bracketed_ai(text + spaces) > 0) {
                text += spaces;
                break;
            }
            if (text[0] == '\\' && text[1] == '(')
                text++;
            tm_epc_text_add_char(&data, *text);
        }
        if (!add_element(&elements, &ai, &data, error))
            return FALSE;
    }
    return interpret(&elements, epc, error);
}

/* Adds the AI at `pair`, and the escaped data from its separator up to `end`. */
static gboolean
add_link_element(Elements *elements, const gchar *pair, const gchar *end, GError **error)
{
    const TmEpcText ai = tm_epc_text_new(pair, strspn(pair, DIGITS));
    const gchar *start = pair + ai.length + 1;
    TmEpcText data;

    if (!tm_epc_text_unescape(&data, start, (gsize)(end - start), "", error))
        return tm_fail_within(error, "in (%s), ", ai.chars);
    return add_element(elements, &ai, &data, error);
}

/* Any path may come before the key, so the pairs are taken from the end. */
static gboolean
add_path(Elements *elements, const gchar *start, const gchar *end, GError **error)
{
    if (end > start && end[-1] == '/')
        end--;
    do {
        const gchar *middle = memrchr(start, '/', (gsize)(end - start));
        const gchar *slash = middle != NULL ? memrchr(start, '/', (gsize)(middle - start)) : NULL;

        if (slash == NULL || measure_ai(slash + 1, '/') == 0)
            return tm_refuse(error, "the link's path does not end in a GS1 key and its qualifiers, "
                                    "such as /01/GTIN/21/SERIAL");
        if (!add_link_element(elements, slash + 1, end, error))
            return FALSE;
        end = slash;
    } while (find_family(elements->items[elements->count - 1].ai.chars) == NULL);
    return TRUE;
}

gboolean
tm_epc_parse_digital_link(const gchar *text, TmEpc *epc, GError **error)
{
    const gchar *at = text + strcspn(text, "?#");
    Elements elements = {0};

    if (!add_path(&elements, text, at, error))
        return FALSE;
    /* Parameters that are no AI, such as linkType, are for the web server. */
    while (*at != '\0' && *at != '#') {
        const gchar *pair = at + 1;

        at = pair + strcspn(pair, "&#");
        if (measure_ai(pair, '=') > 0 && !add_link_element(&elements, pair, at, error))
            return FALSE;
    }
    return interpret(&elements, epc, error);
}

static void
append_element(GString *text, const gchar *ai, const TmEpcText *data)
{
    if (data->length > 0 && ai != NULL) {
        g_string_append_c(text, '(');
        g_string_append(text, ai);
        g_string_append_c(text, ')');
    }
    for (const gchar *at = data->chars; *at != '\0'; at++) {
        /* The escape is that of GS1's Syntax Engine. */
        if (measure_bracketed_ai(at) > 0)
            g_string_append_c(text, '\\');
        g_string_append_c(text, *at);
    }
}

void
tm_epc_append_element_string(GString *text, const TmEpc *epc)
{
    for (guint i = 0; i < epc->family->value_count; i++)
        append_element(text, epc->family->values[i]->ai, &epc->values[i]);
    append_element(text, tm_epc_date_ais[epc->date_type], &epc->date);
}

void
tm_epc_append_digital_link(GString *text, const TmEpc *epc)
{
    g_string_append(text, DIGITAL_LINK_HOST);
    for (guint i = 0; i < epc->family->value_count; i++) {
        const gchar *ai = epc->family->values[i]->ai;

        if (ai != NULL && epc->values[i].length > 0)
            g_string_append_printf(text, "/%s/", ai);
        g_string_append_uri_escaped(text, epc->values[i].chars, NULL, FALSE);
    }
    if (epc->date.length > 0)
        g_string_append_printf(text, "?%s=%s", tm_epc_date_ais[epc->date_type], epc->date.chars);
}
