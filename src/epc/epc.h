/* Converts an EPC between its bits and its four written forms.
 *
 * Every structure is the caller's and holds no memory. Nothing is allocated, except to report an
 * error, to grow the caller's string, or to take the separators out of hex. */
#pragma once

#include "epc/compose.h"
#include "epc/scheme.h"

#define TM_EPC_NO_FILTER (-1)
#define TM_EPC_MIN_PREFIX_DIGITS 6
#define TM_EPC_MAX_PREFIX_DIGITS 12
/* GS1 issues prefixes that are too short for a partition; only the "+" schemes hold them. */
#define TM_EPC_MIN_PLUS_PREFIX_DIGITS 4

/* Short text, always terminated. It has room for more than any value may hold, so text that was
 * cut to fit is still refused as too long. */
typedef struct {
    guint8 length;
    gchar chars[63];
} TmEpcText;

/* What the bits hold besides the identity. */
typedef struct {
    const TmEpcScheme *scheme; /* or NULL */
    gint filter;               /* or TM_EPC_NO_FILTER */
    guint prefix_length;       /* or 0 */
} TmEpcOptions;

typedef struct {
    const TmEpcFamily *family;
    TmEpcOptions options;
    TmEpcText values[TM_EPC_MAX_VALUES]; /* as an element string has them */
    TmEpcText date;                      /* YYMMDD, or empty */
    guint date_type;                     /* an index of tm_epc_date_ais */
    /* Set by decoding: the EPC's own length, and whether data other than zeros follows it. */
    guint words;
    gboolean has_more;
} TmEpc;

typedef enum {
    TM_EPC_TAG_URI,
    TM_EPC_PURE_URI,
    TM_EPC_ELEMENT_STRING,
    TM_EPC_DIGITAL_LINK,
} TmEpcForm;

/* Reads any of the four forms. `given` supplies what the text leaves open, and must not contradict
 * it. A filter or a prefix length is never guessed. */
gboolean tm_epc_parse(const gchar *text, const TmEpcOptions *given, TmEpc *epc, GError **error);

/* Appends nothing, and fails, if the scheme has no such form. */
gboolean tm_epc_append(GString *text, const TmEpc *epc, TmEpcForm form, GError **error);

/* Fails if the scheme cannot hold a value; *culprit is then its index. `culprit` may be NULL. */
gboolean tm_epc_encode(const TmEpc *epc, TmEpcBank *bank, guint *culprit, GError **error);

gboolean tm_epc_decode(const guint8 *data, gsize length, TmEpc *epc, GError **error);

/* Decodes hex as people paste it. A PC word in front is refused by name. */
gboolean tm_epc_decode_hex(const gchar *hex, TmEpc *epc, GError **error);
