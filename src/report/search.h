/* One tag's whole history, found by whatever is known of it. */
#pragma once

#include "store/history.h"
#include "store/roll-audit.h"

/* The same text can be several things: hex may be a TID or an EPC, and digits a barcode too. A key
 * owns its members. */
typedef struct {
    TmTagId tag;     /* may be empty */
    gchar *identity; /* may be NULL, as may the next */
    gchar *scanned;  /* the identity that the text gives as a barcode */
} TmSearchKey;

/* `text` is a TID, an EPC in any form, or a GS1 barcode. With `serial`, it is a GTIN. A GTIN alone
 * is looked for as hex, or else fails with TM_INPUT_ERROR_MISSING. */
gboolean tm_search_key_parse(const gchar *text, const gchar *serial, TmSearchKey *key,
                             GError **error);
void tm_search_key_clear(TmSearchKey *key);
/* Whether the text is a product's barcode, which names no one tag. */
gboolean tm_search_is_product(const gchar *text);

/* What is handed over lasts only for the call. */
typedef struct {
    void (*take_record)(const TmHistoryItem *item, gpointer data);
    TmFindingFunc take_finding;
    gpointer data;
} TmSearchSink;

/* Gives every record of the tag and of each that had the same identity, and then what audits found
 * on them. *is_spent says whether the identity is taken, if only by an import. */
gboolean tm_search_run(TmStore *store, const TmSearchKey *key, const TmSearchSink *sink,
                       gboolean *is_spent, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmSearchKey, tm_search_key_clear)
