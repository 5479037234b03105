/* An EPC to bits and back, by its scheme's row. */
#include "base/error.h"
#include "base/parse.h"
#include "epc/coding.h"

#define HEADER_BITS 8
#define PARTITION_BITS 3
#define DATE_TYPE_BITS 4

/* Year, month and day. */
static const TmEpcCoding date_codings[] = {
    {TM_EPC_CODE_PADDED, 7, 2},
    {TM_EPC_CODE_PADDED, 4, 2},
    {TM_EPC_CODE_PADDED, 5, 2},
};

static gboolean
write_date(TmBitWriter *writer, const TmEpc *epc, GError **error)
{
    tm_bit_write(writer, DATE_TYPE_BITS, epc->date_type);
    for (gsize i = 0; i < G_N_ELEMENTS(date_codings); i++) {
        const TmEpcText part = tm_epc_text_new(epc->date.chars + 2 * i, 2);

        if (!tm_epc_coding_write(writer, date_codings[i], "date", &part, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
read_date(TmBitReader *reader, TmEpc *epc, GError **error)
{
    const guint type = (guint)tm_bit_read(reader, DATE_TYPE_BITS);
    TmEpcText date = {0};

    if (type >= g_strv_length((GStrv)tm_epc_date_ais))
        return tm_refuse(error, "date type %u is reserved", type);
    for (gsize i = 0; i < G_N_ELEMENTS(date_codings); i++) {
        TmEpcText part;

        if (!tm_epc_coding_read(reader, date_codings[i], "date", &part, error))
            return FALSE;
        tm_epc_text_add(&date, part.chars, part.length);
    }
    return tm_epc_set_date(epc, type, &date, error);
}

static gboolean
write_partitioned_key(TmBitWriter *writer, const TmEpc *epc, GError **error)
{
    const guint digits = epc->options.prefix_length;
    TmEpcText prefix;
    TmEpcText reference;

    tm_bit_write(writer, PARTITION_BITS, TM_EPC_MAX_PREFIX_DIGITS - digits);
    return tm_epc_split_key(epc, &prefix, &reference, error) &&
           tm_epc_coding_write(writer, tm_epc_prefix_coding(digits), "company prefix", &prefix,
                               error) &&
           tm_epc_coding_write(writer, tm_epc_reference_coding(epc->options.scheme, digits),
                               epc->family->reference_label, &reference, error);
}

static gboolean
read_partitioned_key(TmBitReader *reader, TmEpc *epc, GError **error)
{
    const guint partition = (guint)tm_bit_read(reader, PARTITION_BITS);
    const guint digits = TM_EPC_MAX_PREFIX_DIGITS - partition;
    TmEpcText prefix;
    TmEpcText reference;

    if (digits < TM_EPC_MIN_PREFIX_DIGITS)
        return tm_refuse(error, "partition %u stands for no company prefix length", partition);
    return tm_epc_coding_read(reader, tm_epc_prefix_coding(digits), "company prefix", &prefix,
                              error) &&
           tm_epc_coding_read(reader, tm_epc_reference_coding(epc->options.scheme, digits),
                              epc->family->reference_label, &reference, error) &&
           tm_epc_join_key(epc, &prefix, &reference, error);
}

static gboolean
write_value(TmBitWriter *writer, const TmEpc *epc, guint index, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;

    if (index == 0 && scheme->layout == TM_EPC_PARTITIONED)
        return write_partitioned_key(writer, epc, error);
    return tm_epc_coding_write(writer, scheme->codings[index], epc->family->values[index]->label,
                               tm_epc_scheme_is_plus(scheme) ? &epc->values[index]
                                                             : tm_epc_get_classic_value(epc, index),
                               error);
}

static gboolean
read_value(TmBitReader *reader, TmEpc *epc, guint index, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;
    const TmEpcValue *value = epc->family->values[index];
    TmEpcText text;

    if (index == 0 && scheme->layout == TM_EPC_PARTITIONED)
        return read_partitioned_key(reader, epc, error);
    if (!tm_epc_coding_read(reader, scheme->codings[index], value->label, &text, error))
        return FALSE;
    if (!tm_epc_scheme_is_plus(scheme))
        return tm_epc_set_classic_value(epc, index, &text, error);
    if (value->rules & TM_EPC_OPTIONAL && text.length == 0)
        return TRUE;
    return tm_epc_set_value(epc, index, &text, error);
}

static gboolean
write_epc(const TmEpc *epc, TmEpcBank *bank, guint *culprit, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;
    TmBitWriter writer = {bank->bytes};

    *bank = (TmEpcBank){0};
    tm_bit_write(&writer, HEADER_BITS, scheme->header);
    if (tm_epc_scheme_is_plus(scheme))
        tm_bit_write(&writer, 1, 0); /* no further data follows */
    tm_bit_write(&writer, scheme->filter_bits, (guint64)epc->options.filter);
    if (scheme->layout == TM_EPC_PLUS_DATED && !write_date(&writer, epc, error))
        return FALSE;
    for (*culprit = 0; *culprit < epc->family->value_count; (*culprit)++) {
        if (!write_value(&writer, epc, *culprit, error))
            return FALSE;
    }
    bank->words = (guint8)((writer.at + scheme->spare_bits + 15) / 16);
    return TRUE;
}

/* Adds to the message of `error` the other schemes that do hold `epc`. */
static void
suggest_schemes(const TmEpc *epc, GError *error)
{
    const gchar *names[TM_EPC_SCHEME_COUNT] = {NULL};
    g_autofree gchar *cause = NULL;
    g_autofree gchar *list = NULL;
    gsize count = 0;

    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        const TmEpcScheme *scheme = &tm_epc_schemes[i];
        TmEpc other = *epc;
        TmEpcBank bank;
        guint culprit = 0;

        if (scheme->family != epc->family || scheme->layout == TM_EPC_PLUS_DATED)
            continue;
        other.options.scheme = scheme;
        other.options.prefix_length = MAX(epc->options.prefix_length, TM_EPC_MIN_PREFIX_DIGITS);
        if (write_epc(&other, &bank, &culprit, NULL))
            names[count++] = scheme->name;
    }
    if (count == 0)
        return;
    list = tm_join_names(names, "or");
    cause = error->message;
    error->message = g_strdup_printf("%s; %s can hold it", cause, list);
}

gboolean
tm_epc_encode(const TmEpc *epc, TmEpcBank *bank, guint *culprit, GError **error)
{
    guint index = 0;

    if (write_epc(epc, bank, &index, error))
        return TRUE;
    if (culprit != NULL)
        *culprit = index;
    if (error != NULL)
        suggest_schemes(epc, *error);
    return tm_fail_within(error, "%s: ", epc->options.scheme->name);
}

static gboolean
read_body(TmBitReader *reader, TmEpc *epc, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;

    if (tm_epc_scheme_is_plus(scheme))
        epc->has_more = tm_bit_read(reader, 1) == 1;
    if (scheme->filter_bits > 0)
        epc->options.filter = (gint)tm_bit_read(reader, scheme->filter_bits);
    if (scheme->layout == TM_EPC_PLUS_DATED && !read_date(reader, epc, error))
        return FALSE;
    for (guint i = 0; i < epc->family->value_count; i++) {
        if (!read_value(reader, epc, i, error))
            return FALSE;
    }
    if (!tm_bit_read_zeros(reader, scheme->spare_bits) || reader->overrun)
        return tm_refuse(error, "the EPC does not end in %u zero bits", scheme->spare_bits);
    epc->words = (guint)(reader->at + 15) / 16;
    if (!tm_bit_read_zeros(reader, reader->bits - reader->at))
        epc->has_more = TRUE;
    return TRUE;
}

static gboolean
refuse_header(guint8 header, GError **error)
{
    static const struct {
        guint8 first;
        guint8 last;
        const gchar *meaning;
    } known[] = {
        {0x00, 0x00, "marks a blank tag"},
        {0x3A, 0x3A, "is that of gdti-113, which GS1 has withdrawn"},
        {0xE2, 0xE2, "starts a TID, or a chip maker's own number, not an EPC"},
        {0xE6, 0xEF, "is that of a \"++\" scheme, which is not supported"},
        {0xFC, 0xFD, "is that of a \"++\" scheme, which is not supported"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(known); i++) {
        if (header >= known[i].first && header <= known[i].last)
            return tm_refuse(error, "header %02X %s", header, known[i].meaning);
    }
    return tm_refuse(error, "header %02X belongs to no EPC scheme", header);
}

gboolean
tm_epc_decode(const guint8 *data, gsize length, TmEpc *epc, GError **error)
{
    TmBitReader reader = {data, 8 * length, HEADER_BITS};

    if (length == 0)
        return tm_refuse(error, "the EPC is empty");
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        const TmEpcScheme *scheme = &tm_epc_schemes[i];

        if (scheme->header == data[0]) {
            *epc = (TmEpc){scheme->family, {scheme, TM_EPC_NO_FILTER}};
            return read_body(&reader, epc, error) || tm_fail_within(error, "%s: ", scheme->name);
        }
    }
    return refuse_header(data[0], error);
}
