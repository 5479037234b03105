#include "epc/compose.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "epc/coding.h"
#include "epc/format.h"
#include "epc/syntax.h"

#define SERIAL_FIELD "serial"

typedef struct {
    TmEpcFields *fields;
    TmEpcKeyWay way;
    TmEpc epc;
    const gchar *culprit; /* the field that was taken last */
} Draft;

/* The value of a field, or NULL. From here on, that field answers for a failure. */
static const gchar *
take(Draft *draft, const gchar *field)
{
    draft->culprit = field;
    return g_hash_table_lookup(draft->fields, field);
}

static gboolean
take_filter(Draft *draft, GError **error)
{
    const guint bits = draft->epc.options.scheme->filter_bits;
    guint filter = 0;

    if (bits == 0)
        return TRUE;
    if (!tm_parse_uint(take(draft, "filter"), 0, (1U << bits) - 1, &filter, error))
        return tm_fail_within(error, "the filter ");
    draft->epc.options.filter = (gint)filter;
    return TRUE;
}

static gboolean
take_prefix_length(Draft *draft, GError **error)
{
    TmEpcOptions *options = &draft->epc.options;
    const gchar *text = take(draft, "prefix-length");
    const guint fewest = tm_epc_scheme_is_plus(options->scheme) ? TM_EPC_MIN_PLUS_PREFIX_DIGITS
                                                                : TM_EPC_MIN_PREFIX_DIGITS;
    guint digits = 0;

    if (text == NULL)
        return TRUE;
    if (!tm_parse_uint(text, fewest, TM_EPC_MAX_PREFIX_DIGITS, &digits, error))
        return tm_fail_within(error, "the prefix length ");
    if (options->prefix_length != 0 && options->prefix_length != digits)
        return tm_refuse(error, "the prefix length is %u, but the company prefix has %u digits",
                         digits, options->prefix_length);
    options->prefix_length = digits;
    return TRUE;
}

/* Appends the reference to any lead digit, filled with zeros where the key has a fixed length. */
static gboolean
take_reference(Draft *draft, guint prefix_length, TmEpcText *reference, GError **error)
{
    const TmEpcFamily *family = draft->epc.family;
    const gchar *label = family->reference_label;
    TmEpcText text = tm_epc_text_of(take(draft, family->reference_field));

    if (family->values[0]->rules & TM_EPC_CHECK_DIGIT) {
        const guint room = tm_epc_reference_digits(family, prefix_length) - reference->length;

        if (!tm_epc_check_charset(label, &text, TM_EPC_DIGITS, error))
            return FALSE;
        if (text.length == 0 && room > 0)
            return tm_refuse(error, "the %s is empty", label);
        if (text.length > room)
            return tm_refuse(error,
                             "the %s '%s' has more digits than the %u that a company prefix of %u "
                             "leaves",
                             label, text.chars, room, prefix_length);
        tm_epc_text_pad(&text, room);
    }
    tm_epc_text_add(reference, text.chars, text.length);
    return TRUE;
}

static gboolean
take_key_parts(Draft *draft, GError **error)
{
    const gchar *lead_field = draft->epc.family->lead_field;
    const TmEpcText prefix = tm_epc_text_of(take(draft, "company-prefix"));
    TmEpcText reference = {0};

    if (!tm_epc_check_prefix(&draft->epc, &prefix, error))
        return FALSE;
    if (lead_field != NULL) {
        reference = tm_epc_text_of(take(draft, lead_field));
        if (reference.length != 1 || !g_ascii_isdigit(reference.chars[0]))
            return tm_refuse(error, "the %s must be one digit", lead_field);
    }
    return take_reference(draft, prefix.length, &reference, error) &&
           tm_epc_join_key(&draft->epc, &prefix, &reference, error);
}

static gboolean
take_value(Draft *draft, guint index, GError **error)
{
    const gchar *given = take(draft, draft->epc.family->values[index]->field);
    const TmEpcText text = tm_epc_text_of(given != NULL ? given : "");

    return given == NULL || tm_epc_set_short_value(&draft->epc, index, &text, error);
}

/* The bits hold any pair of numbers, but GS1 counts pieces from 1 to the total. */
static gboolean
check_piece(Draft *draft, GError **error)
{
    const TmEpcText *piece = &draft->epc.values[1];
    const TmEpcText *total = &draft->epc.values[2];

    if (take(draft, "piece") == NULL)
        return TRUE;
    if (g_str_equal(piece->chars, "00") || strcmp(piece->chars, total->chars) > 0)
        return tm_refuse(error, "there is no piece %s of %s", piece->chars, total->chars);
    return TRUE;
}

/* Cuts 20YY-MM-DD and 20YYMMDD down to YYMMDD, and leaves all else as it is. */
static TmEpcText
shorten_date(const gchar *text)
{
    const gsize length = strlen(text);
    const gboolean has_dashes = length == 10 && text[4] == '-' && text[7] == '-';
    TmEpcText date = {0};

    if (!g_str_has_prefix(text, "20") || !(has_dashes || length == 8))
        return tm_epc_text_of(text);
    for (gsize at = 2; at < length; at += has_dashes ? 3 : 2)
        tm_epc_text_add(&date, text + at, 2);
    return date;
}

static gboolean
take_date(Draft *draft, GError **error)
{
    const gchar *kind = take(draft, "date-type");
    TmEpcText date;
    guint type = 0;

    if (kind == NULL)
        return TRUE;
    if (!tm_parse_choice(kind, tm_epc_date_ais, &type, NULL) &&
        !tm_parse_choice(kind, tm_epc_date_names, &type, error))
        return tm_fail_within(error, "the date type ");
    date = shorten_date(take(draft, "date"));
    if (date.length != 6)
        return tm_refuse(error, "the date '%s' is not YYMMDD or 20YY-MM-DD", take(draft, "date"));
    return tm_epc_set_date(&draft->epc, type, &date, error);
}

static gboolean
fill_draft(Draft *draft, const TmEpcFormat *format, TmEpcFields *fields, GError **error)
{
    const TmEpcScheme *scheme = format->scheme;
    const TmEpcKeyWay way = tm_epc_format_get_way(format, fields);

    *draft = (Draft){fields, way, {scheme->family, {scheme, TM_EPC_NO_FILTER}}};
    if (!take_filter(draft, error) || (way == TM_EPC_KEY_IN_PARTS && !take_key_parts(draft, error)))
        return FALSE;
    for (guint i = 0; i < scheme->family->value_count; i++) {
        if (!take_value(draft, i, error))
            return FALSE;
    }
    return take_prefix_length(draft, error) && check_piece(draft, error) && take_date(draft, error);
}

static gboolean
compose_scheme(const TmEpcFormat *format, TmEpcFields *fields, TmEpcBank *bank,
               const gchar **culprit, GError **error)
{
    const TmEpcFamily *family = format->scheme->family;
    Draft draft;
    guint index = 0;

    if (!fill_draft(&draft, format, fields, error)) {
        *culprit = draft.culprit;
        return FALSE;
    }
    if (tm_epc_encode(&draft.epc, bank, &index, error))
        return TRUE;
    *culprit = index == 0 && draft.way == TM_EPC_KEY_IN_PARTS ? family->reference_field
                                                              : family->values[index]->field;
    return FALSE;
}

gboolean
tm_epc_compose(const TmEpcFormat *format, TmEpcFields *fields, TmEpcBank *bank,
               const gchar **culprit, GError **error)
{
    const gchar *field = NULL;
    const gboolean composed =
        tm_epc_format_check(format, fields, &field, error) &&
        (format->raw != NULL ? tm_epc_raw_compose(format->raw, fields, bank, &field, error)
                             : compose_scheme(format, fields, bank, &field, error));

    if (culprit != NULL)
        *culprit = composed ? NULL : field;
    return composed || tm_fail_readably(error);
}

/* As in an SSCC, where the serial is the reference. In all other families it is the last value. */
static gboolean
has_serial_in_key(const TmEpcFamily *family)
{
    return g_strcmp0(family->reference_field, SERIAL_FIELD) == 0;
}

gchar *
tm_epc_counter_name(const TmEpcFormat *format, TmEpcFields *fields)
{
    Draft draft;
    TmEpc *epc = &draft.epc;
    GString *name = NULL;

    if (format->scheme == NULL || !tm_epc_family_has_key(format->scheme->family) ||
        !fill_draft(&draft, format, fields, NULL))
        return NULL;
    if (has_serial_in_key(epc->family)) {
        const guint kept = tm_epc_prefix_offset(epc->family) + epc->options.prefix_length;

        if (epc->options.prefix_length == 0)
            return NULL;
        epc->values[0] = tm_epc_text_new(epc->values[0].chars, MIN(kept, epc->values[0].length));
    } else {
        epc->values[epc->family->value_count - 1] = (TmEpcText){0};
    }
    epc->date = (TmEpcText){0};
    name = g_string_new(NULL);
    tm_epc_append_element_string(name, epc);
    return g_string_free(name, FALSE);
}

guint64
tm_epc_max_serial(const TmEpcFormat *format, TmEpcFields *fields)
{
    const TmEpcScheme *scheme = format->scheme;
    const TmEpcFamily *family = NULL;
    TmEpcCoding coding;
    Draft draft;

    if (!g_hash_table_contains(fields, SERIAL_FIELD) || scheme == NULL ||
        !fill_draft(&draft, format, fields, NULL))
        return TM_MAX_SERIAL;
    family = scheme->family;
    coding = scheme->codings[family->value_count - 1];
    if (has_serial_in_key(family)) {
        const guint prefix_length = draft.epc.options.prefix_length;

        coding = tm_epc_reference_coding(scheme, prefix_length);
        if (family->values[0]->rules & TM_EPC_CHECK_DIGIT)
            coding.length = (guint8)(tm_epc_reference_digits(family, prefix_length) -
                                     tm_epc_prefix_offset(family));
    }
    return MIN(tm_epc_coding_max_number(coding), TM_MAX_SERIAL);
}
