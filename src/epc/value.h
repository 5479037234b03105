/* The values of an identity and the rules that hold for them in every scheme. For src/epc only.
 * Nothing is allocated. */
#pragma once

#include "epc/epc.h"

/* These drop what does not fit; see TmEpcText. */
void tm_epc_text_add(TmEpcText *text, const gchar *chars, gsize length);
void tm_epc_text_add_char(TmEpcText *text, gchar c);
TmEpcText tm_epc_text_new(const gchar *chars, gsize length);
TmEpcText tm_epc_text_of(const gchar *string);
/* Puts zeros in front until there are `length` characters. */
void tm_epc_text_pad(TmEpcText *text, guint length);
gsize tm_epc_text_count_leading_digits(const TmEpcText *text);
/* Undoes percent escapes. The characters of `reserved` are refused unless escaped. */
gboolean tm_epc_text_unescape(TmEpcText *text, const gchar *chars, gsize length,
                              const gchar *reserved, GError **error);

gboolean tm_epc_check_charset(const gchar *label, const TmEpcText *text, TmEpcCharset charset,
                              GError **error);

/* Checks `text` and makes it value `index` of the family that `epc` already has. */
gboolean tm_epc_set_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error);
/* The same, after restoring the leading zeros that people leave out, as of a GTIN-13. */
gboolean tm_epc_set_short_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error);
gboolean tm_epc_set_date(TmEpc *epc, guint type, const TmEpcText *yymmdd, GError **error);

/* Value `index` as URIs and classic schemes have it, with 0 for an absent one; and the reverse. */
const TmEpcText *tm_epc_get_classic_value(const TmEpc *epc, guint index);
gboolean tm_epc_set_classic_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error);

/* The digits that a key of fixed length has for its reference, the lead digit included. */
guint tm_epc_reference_digits(const TmEpcFamily *family, guint prefix_length);
/* Where the company prefix starts in the key. */
guint tm_epc_prefix_offset(const TmEpcFamily *family);
gboolean tm_epc_check_prefix(const TmEpc *epc, const TmEpcText *prefix, GError **error);
/* Sets the key, with its check digit, and the prefix length. */
gboolean tm_epc_join_key(TmEpc *epc, const TmEpcText *prefix, const TmEpcText *reference,
                         GError **error);
gboolean tm_epc_split_key(const TmEpc *epc, TmEpcText *prefix, TmEpcText *reference,
                          GError **error);
