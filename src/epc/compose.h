/* Builds what a tag's EPC bank must hold from the named fields of a recipe's [epc] group.
 *
 * A format is any EPC scheme, or raw hex, ASCII or an ISO six-bit identifier. Formats are static.
 * Field values are borrowed, with every template already filled in. */
#pragma once

#include <glib.h>

#define TM_EPC_MAX_BYTES 62
/* The serial after it still fits a signed 64-bit number. */
#define TM_MAX_SERIAL ((guint64)G_MAXINT64 - 1)

typedef struct TmEpcFormat TmEpcFormat;

/* Field name -> value. A field that the recipe does not give is absent. */
typedef GHashTable TmEpcFields;

/* What goes into the EPC bank. */
typedef struct {
    guint8 bytes[TM_EPC_MAX_BYTES];
    guint8 words;
    gboolean is_iso; /* the PC word's toggle bit */
    guint8 afi;      /* zero unless is_iso */
} TmEpcBank;

/* From a PC word's toggle and AFI, and as many whole words of `bytes` as fit. */
TmEpcBank tm_epc_bank_new(guint16 pc, const guint8 *bytes, gsize length);

const TmEpcFormat *tm_epc_format_find(const gchar *name, GError **error);
const gchar *tm_epc_format_get_name(const TmEpcFormat *format);
/* The fields that `format` takes; and those of all formats. NULL-terminated and static. */
const gchar *const *tm_epc_format_get_fields(const TmEpcFormat *format);
const gchar *const *tm_epc_all_fields(void);

/* Checks which fields are present, not their values: all that are needed, none that conflict,
 * and none that the format does not take. */
gboolean tm_epc_format_check_fields(const TmEpcFormat *format, TmEpcFields *fields, GError **error);

/* On failure, *culprit is the static name of the field at fault, or NULL. `culprit` may be NULL. */
gboolean tm_epc_compose(const TmEpcFormat *format, TmEpcFields *fields, TmEpcBank *bank,
                        const gchar **culprit, GError **error);

/* The name of the counter that numbers these identities: the GS1 key without its serial, such as
 * "(01)09506000134352", the same for every filter, prefix length and binary scheme. NULL for a
 * format with no GS1 key. Where the serial lies within the key (SSCC, GSRN, GIAI), the name ends
 * with the company prefix, and is NULL if a "+" scheme is given the key whole and no prefix length.
 * `fields` must compose. The caller owns the result. */
gchar *tm_epc_counter_name(const TmEpcFormat *format, TmEpcFields *fields);

/* The highest plain number that the `serial` field can hold, at most TM_MAX_SERIAL, which is also
 * the answer for a format without that field. `fields` must compose. */
guint64 tm_epc_max_serial(const TmEpcFormat *format, TmEpcFields *fields);

/* The text that two tags must never share, whatever format wrote them: the element string without
 * attributes such as a date, else the pure URI, else "iso:" and the text, else "hex:" and the
 * digits. The caller owns the result.
 *
 * Bits that decode as an EPC count as that EPC, whatever follows it and whether or not a "+"
 * scheme's data toggle is set: decoders stop at the last field, so to them such tags are one item,
 * and refusing a tag costs less than shipping a duplicate. There are two exceptions. A bank with
 * the ISO toggle is never an EPC. And printable ASCII that runs on past the would-be EPC is text:
 * the digits 0 to 9 are all EPC headers, and long numbers that differ only at the end must differ.
 * The AFI is no part of the identity. */
gchar *tm_epc_bank_identity(const TmEpcBank *bank);

/* The same for an EPC in hex or in any written form, or for an identity itself. The caller owns the
 * result. */
gchar *tm_epc_identity_parse(const gchar *text, GError **error);

/* The pure URI, or the Digital Link of a "+" scheme; NULL if the bits are no EPC. The caller owns
 * the result. */
gchar *tm_epc_bank_uri(const TmEpcBank *bank);

/* One line for people: the element string, URI or text that the bits stand for; NULL if they stand
 * for nothing known. The caller owns the result. */
gchar *tm_epc_bank_describe(const TmEpcBank *bank);
