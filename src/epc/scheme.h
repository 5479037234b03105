/* The rules of the GS1 EPC Tag Data Standard, as static tables.
 *
 * A family, such as SGTIN, lists the values that make up an identity. A scheme, such as sgtin-96,
 * says how each of its family's values is stored in bits. */
#pragma once

#include <glib.h>

#define TM_EPC_MAX_VALUES 4
#define TM_EPC_SCHEME_COUNT 33

typedef enum {
    TM_EPC_DIGITS,
    TM_EPC_SET_82,
    TM_EPC_SET_39,
    TM_EPC_SET_CAGE,
} TmEpcCharset;

typedef enum {
    TM_EPC_CHECK_DIGIT = 1 << 0,  /* ends in one, and has a fixed length */
    TM_EPC_FILLER_ZERO = 1 << 1,  /* starts with a zero that is no part of the company prefix */
    TM_EPC_PLAIN_NUMBER = 1 << 2, /* has no leading zero */
    TM_EPC_PREFIXED = 1 << 3,     /* text that starts with a company prefix */
    TM_EPC_OPTIONAL = 1 << 4,     /* may be absent, which URIs and classic schemes write as 0 */
    TM_EPC_NO_HASH = 1 << 5,
    TM_EPC_HASH_LEADS = 1 << 6, /* '#' may only come first, and not alone */
} TmEpcRules;

typedef struct {
    const gchar *field; /* in recipes */
    const gchar *label; /* in messages */
    const gchar *ai;    /* NULL if it continues the value before it, or there is no GS1 key */
    TmEpcCharset charset;
    guint8 min_length;
    guint8 max_length;
    TmEpcRules rules;
    guint8 padded_from; /* the fewest digits that people may give; 0 if they must give all */
} TmEpcValue;

/* In a family with a GS1 key the key is the first value. It splits into the company prefix and a
 * reference. */
typedef struct {
    const gchar *name;
    const gchar *lead_field; /* the digit that the key has before the prefix, and URIs after it */
    const gchar *reference_field;
    const gchar *reference_label;
    guint value_count;
    const TmEpcValue *values[TM_EPC_MAX_VALUES];
} TmEpcFamily;

typedef enum {
    TM_EPC_CODE_INTEGER,   /* a number without leading zeros */
    TM_EPC_CODE_PADDED,    /* a number of exactly `length` digits */
    TM_EPC_CODE_NUMERIC,   /* the number with a 1 in front, which keeps its leading zeros */
    TM_EPC_CODE_STRING,    /* 7-bit characters, then zeros */
    TM_EPC_CODE_SIX_BIT,   /* 6-bit characters and a terminator */
    TM_EPC_CODE_CAGE,      /* six characters, the first of which may be a space */
    TM_EPC_CODE_NIBBLES,   /* `length` digits of 4 bits */
    TM_EPC_CODE_COUNTED,   /* a digit count and the number */
    TM_EPC_CODE_ALNUM,     /* a method, a character count and the packed text */
    TM_EPC_CODE_DELIMITED, /* 4-bit digits, then any remainder as TM_EPC_CODE_ALNUM */
} TmEpcCode;

typedef struct {
    TmEpcCode code;
    guint8 bits;   /* 0 if the value settles it */
    guint8 length; /* the most characters */
} TmEpcCoding;

typedef enum {
    TM_EPC_KEYLESS,
    /* The key is stored as partition, company prefix and reference. Its coding is the reference's,
     * with bits and length that count the prefix in. */
    TM_EPC_PARTITIONED,
    TM_EPC_PLUS,
    TM_EPC_PLUS_DATED,
} TmEpcLayout;

typedef struct {
    const gchar *name;
    guint8 header;
    const TmEpcFamily *family;
    TmEpcLayout layout;
    guint8 filter_bits;
    TmEpcCoding codings[TM_EPC_MAX_VALUES];
    guint8 spare_bits; /* zeros after the last value */
} TmEpcScheme;

extern const TmEpcScheme tm_epc_schemes[TM_EPC_SCHEME_COUNT];

/* The kinds of date that dsgtin+ holds, in the order of their codes. NULL-terminated. */
extern const gchar *const tm_epc_date_ais[];
extern const gchar *const tm_epc_date_names[];

/* In any case. */
const TmEpcScheme *tm_epc_scheme_find(const gchar *name, GError **error);
gboolean tm_epc_scheme_is_plus(const TmEpcScheme *scheme);
gboolean tm_epc_family_has_key(const TmEpcFamily *family);
