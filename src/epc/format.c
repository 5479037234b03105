#include "epc/format.h"

#include "base/error.h"
#include "base/parse.h"

#define FORMAT_COUNT (TM_EPC_SCHEME_COUNT + TM_EPC_RAW_COUNT)

typedef struct {
    TmEpcFormat formats[FORMAT_COUNT];
    const gchar *names[FORMAT_COUNT + 1];
    const gchar *fields[FORMAT_COUNT * TM_EPC_MAX_FIELDS + 1];
} Catalogue;

static guint
count_names(const gchar *const *names)
{
    return g_strv_length((GStrv)names);
}

static void
add_key_field(TmEpcFormat *format, const gchar *name, TmEpcFieldUse whole, TmEpcFieldUse in_parts)
{
    const guint index = count_names(format->fields);

    g_assert(index < TM_EPC_MAX_FIELDS);
    format->fields[index] = name;
    format->uses[index][TM_EPC_KEY_WHOLE] = whole;
    format->uses[index][TM_EPC_KEY_IN_PARTS] = in_parts;
}

static void
add_field(TmEpcFormat *format, const gchar *name, gboolean is_needed)
{
    const TmEpcFieldUse use = is_needed ? TM_EPC_FIELD_NEEDED : TM_EPC_FIELD_OPTIONAL;

    add_key_field(format, name, use, use);
}

static void
add_key_fields(TmEpcFormat *format)
{
    const TmEpcFamily *family = format->scheme->family;
    const gchar *const parts[] = {family->lead_field, "company-prefix", family->reference_field};

    add_key_field(format, family->values[0]->field, TM_EPC_FIELD_NEEDED, TM_EPC_FIELD_REFUSED);
    add_key_field(format, "prefix-length",
                  format->scheme->layout == TM_EPC_PARTITIONED ? TM_EPC_FIELD_NEEDED
                                                               : TM_EPC_FIELD_OPTIONAL,
                  TM_EPC_FIELD_OPTIONAL);
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (parts[i] != NULL)
            add_key_field(format, parts[i], TM_EPC_FIELD_REFUSED, TM_EPC_FIELD_NEEDED);
    }
}

static void
describe_scheme(TmEpcFormat *format, const TmEpcScheme *scheme)
{
    const TmEpcFamily *family = scheme->family;
    const gboolean has_key = tm_epc_family_has_key(family);

    *format = (TmEpcFormat){scheme->name, .scheme = scheme};
    if (scheme->filter_bits > 0)
        add_field(format, "filter", TRUE);
    if (has_key)
        add_key_fields(format);
    for (guint i = has_key ? 1 : 0; i < family->value_count; i++) {
        const TmEpcValue *value = family->values[i];
        const gboolean may_be_absent =
            value->rules & TM_EPC_OPTIONAL && !tm_epc_scheme_is_plus(scheme);

        add_field(format, value->field, value->min_length > 0 && !may_be_absent);
    }
    if (scheme->layout == TM_EPC_PLUS_DATED) {
        add_field(format, "date", TRUE);
        add_field(format, "date-type", TRUE);
    }
}

static void
describe_raw(TmEpcFormat *format, const TmEpcRaw *raw)
{
    *format = (TmEpcFormat){raw->name, .raw = raw};
    add_field(format, raw->field, TRUE);
    add_field(format, "afi", raw->needs_afi);
    add_field(format, "bits", FALSE);
}

static const Catalogue *
get_catalogue(void)
{
    static Catalogue catalogue;
    static gsize is_built;

    if (!g_once_init_enter(&is_built))
        return &catalogue;
    for (gsize i = 0; i < FORMAT_COUNT; i++) {
        TmEpcFormat *format = &catalogue.formats[i];

        if (i < TM_EPC_SCHEME_COUNT)
            describe_scheme(format, &tm_epc_schemes[i]);
        else
            describe_raw(format, &tm_epc_raws[i - TM_EPC_SCHEME_COUNT]);
        catalogue.names[i] = format->name;
        for (const gchar *const *field = format->fields; *field != NULL; field++) {
            if (!g_strv_contains(catalogue.fields, *field))
                catalogue.fields[count_names(catalogue.fields)] = *field;
        }
    }
    g_once_init_leave(&is_built, 1);
    return &catalogue;
}

const TmEpcFormat *
tm_epc_format_find(const gchar *name, GError **error)
{
    const Catalogue *catalogue = get_catalogue();

    for (gsize i = 0; i < FORMAT_COUNT; i++) {
        if (g_ascii_strcasecmp(name, catalogue->names[i]) == 0)
            return &catalogue->formats[i];
    }
    tm_refuse_unknown("scheme", name, catalogue->names, error);
    return NULL;
}

const gchar *
tm_epc_format_get_name(const TmEpcFormat *format)
{
    return format->name;
}

const gchar *const *
tm_epc_format_get_fields(const TmEpcFormat *format)
{
    return format->fields;
}

const gchar *const *
tm_epc_all_fields(void)
{
    return get_catalogue()->fields;
}

TmEpcKeyWay
tm_epc_format_get_way(const TmEpcFormat *format, TmEpcFields *fields)
{
    if (format->scheme == NULL || !tm_epc_family_has_key(format->scheme->family) ||
        g_hash_table_contains(fields, format->scheme->family->values[0]->field))
        return TM_EPC_KEY_WHOLE;
    return TM_EPC_KEY_IN_PARTS;
}

/* The fields that make the key in one way and are not needed in the other. */
static gchar *
list_key_fields(const TmEpcFormat *format, TmEpcKeyWay way)
{
    const TmEpcKeyWay other = way == TM_EPC_KEY_WHOLE ? TM_EPC_KEY_IN_PARTS : TM_EPC_KEY_WHOLE;
    const gchar *names[TM_EPC_MAX_FIELDS + 1] = {NULL};

    for (gsize i = 0; format->fields[i] != NULL; i++) {
        if (format->uses[i][way] == TM_EPC_FIELD_NEEDED &&
            format->uses[i][other] != TM_EPC_FIELD_NEEDED)
            names[count_names(names)] = format->fields[i];
    }
    return tm_join_names(names, "and");
}

static gboolean
refuse_field(const TmEpcFormat *format, gsize index, gboolean is_given, GError **error)
{
    const TmEpcFieldUse *uses = format->uses[index];
    g_autofree gchar *whole = list_key_fields(format, TM_EPC_KEY_WHOLE);
    g_autofree gchar *parts = list_key_fields(format, TM_EPC_KEY_IN_PARTS);

    if (uses[TM_EPC_KEY_WHOLE] == uses[TM_EPC_KEY_IN_PARTS])
        return tm_refuse(error, "%s needs '%s'", format->name, format->fields[index]);
    if (uses[TM_EPC_KEY_WHOLE] == TM_EPC_FIELD_NEEDED)
        return tm_refuse(error,
                         "%s needs '%s', the number of digits in the company prefix, which a %s "
                         "does not show; ask its owner",
                         format->name, format->fields[index],
                         format->scheme->family->values[0]->label);
    return tm_refuse(error, "%s needs either %s, or %s; '%s' is %s", format->name, whole, parts,
                     format->fields[index], is_given ? "one too many" : "missing");
}

static gboolean
refuse_stranger(const TmEpcFormat *format, TmEpcFields *fields, const gchar **culprit,
                GError **error)
{
    g_autofree gchar *known = tm_join_names(format->fields, "and");
    g_autofree const gchar **given = (const gchar **)g_hash_table_get_keys_as_array(fields, NULL);
    const gchar **stranger = given;

    while (g_strv_contains(format->fields, *stranger))
        stranger++;
    for (const gchar *const *field = tm_epc_all_fields(); *field != NULL; field++) {
        if (g_str_equal(*field, *stranger))
            *culprit = *field;
    }
    return tm_refuse(error, "%s has no '%s'; it takes %s", format->name, *stranger, known);
}

gboolean
tm_epc_format_check(const TmEpcFormat *format, TmEpcFields *fields, const gchar **culprit,
                    GError **error)
{
    const TmEpcKeyWay way = tm_epc_format_get_way(format, fields);
    gboolean is_given[TM_EPC_MAX_FIELDS];
    guint known = 0;

    for (gsize i = 0; format->fields[i] != NULL; i++) {
        is_given[i] = g_hash_table_contains(fields, format->fields[i]);
        known += is_given[i] ? 1 : 0;
    }
    if (known < g_hash_table_size(fields))
        return refuse_stranger(format, fields, culprit, error);
    for (gsize i = 0; format->fields[i] != NULL; i++) {
        if (format->uses[i][way] == (is_given[i] ? TM_EPC_FIELD_REFUSED : TM_EPC_FIELD_NEEDED)) {
            *culprit = format->fields[i];
            return refuse_field(format, i, is_given[i], error);
        }
    }
    return TRUE;
}

gboolean
tm_epc_format_check_fields(const TmEpcFormat *format, TmEpcFields *fields, GError **error)
{
    const gchar *culprit = NULL;

    return tm_epc_format_check(format, fields, &culprit, error);
}
