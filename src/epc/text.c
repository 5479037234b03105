/* Tells the written forms apart, and settles what a form leaves open. */
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "epc/syntax.h"

static gboolean
parse_form(const gchar *text, TmEpc *epc, GError **error)
{
    static const struct {
        const gchar *start;
        gboolean (*parse)(const gchar *rest, TmEpc *epc, GError **error);
    } uris[] = {
        {TM_EPC_TAG_URI_START, tm_epc_parse_tag_uri},
        {TM_EPC_PURE_URI_START, tm_epc_parse_pure_uri},
        {"https://", tm_epc_parse_digital_link},
        {"http://", tm_epc_parse_digital_link},
    };

    if (text[0] == '(')
        return tm_epc_parse_element_string(text, epc, error);
    for (gsize i = 0; i < G_N_ELEMENTS(uris); i++) {
        const gsize length = strlen(uris[i].start);

        if (g_ascii_strncasecmp(text, uris[i].start, length) == 0)
            return uris[i].parse(text + length, epc, error);
    }
    return tm_refuse(error, "expected a tag URI (urn:epc:tag:...), a pure URI (urn:epc:id:...), an "
                            "element string such as (01)...(21)... or a Digital Link");
}

static gboolean
merge_options(TmEpcOptions *stated, const TmEpcOptions *given, GError **error)
{
    if (stated->scheme == NULL)
        stated->scheme = given->scheme;
    else if (given->scheme != NULL && given->scheme != stated->scheme)
        return tm_refuse(error, "the URI is for %s, but --scheme is %s", stated->scheme->name,
                         given->scheme->name);
    if (stated->filter == TM_EPC_NO_FILTER)
        stated->filter = given->filter;
    else if (given->filter != TM_EPC_NO_FILTER && given->filter != stated->filter)
        return tm_refuse(error, "the URI has filter %d, but --filter is %d", stated->filter,
                         given->filter);
    if (stated->prefix_length == 0)
        stated->prefix_length = given->prefix_length;
    else if (given->prefix_length != 0 && given->prefix_length != stated->prefix_length)
        return tm_refuse(error, "the URI's company prefix has %u digits, but --prefix-length is %u",
                         stated->prefix_length, given->prefix_length);
    return TRUE;
}

/* A date calls for the dated scheme, and a prefix length for a scheme that stores one. */
static gboolean
choose_scheme(TmEpc *epc, GError **error)
{
    const gboolean has_date = epc->date.length > 0;
    const gchar *names[TM_EPC_SCHEME_COUNT + 1] = {NULL};
    g_autofree gchar *list = NULL;
    gsize count = 0;

    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        const TmEpcScheme *scheme = &tm_epc_schemes[i];

        if (scheme->family != epc->family || (scheme->layout == TM_EPC_PLUS_DATED) != has_date ||
            (scheme->layout == TM_EPC_PLUS && epc->options.prefix_length > 0))
            continue;
        names[count++] = scheme->name;
        epc->options.scheme = scheme;
    }
    if (count == 1)
        return TRUE;
    if (count == 0)
        return tm_refuse(error, "no %s scheme holds a date; leave out (%s)", epc->family->name,
                         tm_epc_date_ais[epc->date_type]);
    list = tm_join_names(names, "or");
    return tm_refuse(error, "the text does not settle the scheme; give --scheme %s", list);
}

static gboolean
check_options(const TmEpc *epc, GError **error)
{
    const TmEpcOptions *options = &epc->options;
    const TmEpcScheme *scheme = options->scheme;
    const gint filters = 1 << scheme->filter_bits;

    if (scheme->family != epc->family)
        return tm_refuse(error, "%s holds %s identities, but this one is %s", scheme->name,
                         scheme->family->name, epc->family->name);
    if (scheme->layout != TM_EPC_PLUS_DATED && epc->date.length > 0)
        return tm_refuse(error, "%s has no place for the date (%s); only dsgtin+ holds one",
                         scheme->name, tm_epc_date_ais[epc->date_type]);
    if (scheme->layout == TM_EPC_PLUS_DATED && epc->date.length == 0)
        return tm_refuse(error, "%s needs a date, such as (17)YYMMDD", scheme->name);
    if (filters > 1 && (options->filter < 0 || options->filter >= filters))
        return tm_refuse(error, "%s needs a filter from 0 to %d; give it with --filter",
                         scheme->name, filters - 1);
    if (scheme->layout == TM_EPC_PARTITIONED &&
        (options->prefix_length < TM_EPC_MIN_PREFIX_DIGITS ||
         options->prefix_length > TM_EPC_MAX_PREFIX_DIGITS))
        return tm_refuse(error,
                         "%s needs the length of the company prefix, %u to %u digits, which a %s "
                         "does not show; give it with --prefix-length",
                         scheme->name, TM_EPC_MIN_PREFIX_DIGITS, TM_EPC_MAX_PREFIX_DIGITS,
                         epc->family->values[0]->label);
    return TRUE;
}

gboolean
tm_epc_parse(const gchar *text, const TmEpcOptions *given, TmEpc *epc, GError **error)
{
    *epc = (TmEpc){.options.filter = TM_EPC_NO_FILTER};
    if (!parse_form(text, epc, error))
        return tm_fail_readably(error);
    return merge_options(&epc->options, given, error) &&
           (epc->options.scheme != NULL || choose_scheme(epc, error)) && check_options(epc, error);
}

gboolean
tm_epc_append(GString *text, const TmEpc *epc, TmEpcForm form, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;

    if (form == TM_EPC_TAG_URI || form == TM_EPC_PURE_URI) {
        if (tm_epc_scheme_is_plus(scheme))
            return tm_refuse(error, "%s has no EPC URI, only an element string and a Digital Link",
                             scheme->name);
        return tm_epc_append_uri(text, epc, form, error);
    }
    if (!tm_epc_family_has_key(epc->family))
        return tm_refuse(error, "%s has no GS1 key, so only a tag URI and a pure URI",
                         scheme->name);
    if (form == TM_EPC_ELEMENT_STRING)
        tm_epc_append_element_string(text, epc);
    else
        tm_epc_append_digital_link(text, epc);
    return TRUE;
}
