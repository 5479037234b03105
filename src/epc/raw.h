/* The formats that are no EPC scheme: hex, ASCII and ISO six-bit text. For src/epc only. */
#pragma once

#include "epc/compose.h"

#define TM_EPC_RAW_COUNT 3

typedef struct {
    const gchar *name;
    const gchar *field; /* the one that holds the content */
    gboolean needs_afi;
    /* Fills a bank of zeros with the content, padded to at least `min_words`. */
    gboolean (*encode)(const gchar *content, guint min_words, TmEpcBank *bank, GError **error);
} TmEpcRaw;

extern const TmEpcRaw tm_epc_raws[TM_EPC_RAW_COUNT];

/* As tm_epc_compose(), for fields that are known to be present. `culprit` is not NULL. */
gboolean tm_epc_raw_compose(const TmEpcRaw *raw, TmEpcFields *fields, TmEpcBank *bank,
                            const gchar **culprit, GError **error);
