/* Which recipe fields each format takes. For src/epc and the recipe editor. Formats are static. */
#pragma once

#include "epc/raw.h"
#include "epc/scheme.h"

#define TM_EPC_MAX_FIELDS 12

/* A GS1 key is given whole, or built from the company prefix and the parts around it. */
typedef enum {
    TM_EPC_KEY_WHOLE,
    TM_EPC_KEY_IN_PARTS,
    TM_EPC_KEY_WAYS,
} TmEpcKeyWay;

typedef enum {
    TM_EPC_FIELD_REFUSED,
    TM_EPC_FIELD_OPTIONAL,
    TM_EPC_FIELD_NEEDED,
} TmEpcFieldUse;

struct TmEpcFormat {
    const gchar *name;
    const TmEpcScheme *scheme; /* one of these two is NULL */
    const TmEpcRaw *raw;
    const gchar *fields[TM_EPC_MAX_FIELDS + 1];
    TmEpcFieldUse uses[TM_EPC_MAX_FIELDS][TM_EPC_KEY_WAYS];
};

/* TM_EPC_KEY_WHOLE for a format with no GS1 key. */
TmEpcKeyWay tm_epc_format_get_way(const TmEpcFormat *format, TmEpcFields *fields);

/* tm_epc_format_check_fields(), which also sets *culprit where one field is at fault. */
gboolean tm_epc_format_check(const TmEpcFormat *format, TmEpcFields *fields, const gchar **culprit,
                             GError **error);
