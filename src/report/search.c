#include "report/search.h"

#include "base/error.h"
#include "epc/barcode.h"
#include "store/serials.h"

static gchar *
name_sgtin(const gchar *gtin, const gchar *serial, GError **error)
{
    g_autofree gchar *text = g_strconcat("(01)", gtin, "(21)", serial, NULL);

    return tm_epc_identity_parse(text, error);
}

/* A label's barcode may also have a lot or a date, which are no part of an identity. */
static gchar *
read_scan(const gchar *text)
{
    static const gchar *const keys[] = {"00", "8003", "8004", "8017", "8018", "253", "255"};
    g_autoptr(GHashTable) values = tm_barcode_read(text);

    if (values == NULL)
        return NULL;
    if (g_hash_table_contains(values, "01") && g_hash_table_contains(values, "21"))
        return name_sgtin(g_hash_table_lookup(values, "01"), g_hash_table_lookup(values, "21"),
                          NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        const gchar *value = g_hash_table_lookup(values, keys[i]);
        g_autofree gchar *element = g_strconcat("(", keys[i], ")", value, NULL);

        if (value != NULL)
            return tm_epc_identity_parse(element, NULL);
    }
    return NULL;
}

/* NULL unless it is a barcode with a GTIN and no serial. */
static gchar *
read_product(const gchar *text)
{
    g_autoptr(GHashTable) values = tm_barcode_read(text);

    return values != NULL && !g_hash_table_contains(values, "21")
               ? g_strdup(g_hash_table_lookup(values, "01"))
               : NULL;
}

gboolean
tm_search_is_product(const gchar *text)
{
    g_autofree gchar *gtin = read_product(text);
    g_autofree gchar *identity = gtin != NULL ? name_sgtin(gtin, "0", NULL) : NULL;

    return identity != NULL;
}

gboolean
tm_search_key_parse(const gchar *text, const gchar *serial, TmSearchKey *key, GError **error)
{
    g_autofree gchar *gtin = read_product(text);
    g_autoptr(GError) cause = NULL;

    *key = (TmSearchKey){0};
    if (serial != NULL && gtin == NULL)
        return tm_refuse(error, "'%s' is not a GTIN, which has 8, 12, 13 or 14 digits", text);
    if (serial != NULL) {
        key->identity = name_sgtin(gtin, serial, error);
        return key->identity != NULL;
    }

    const gboolean is_id = tm_tag_id_parse(text, &key->tag, NULL);

    key->identity = tm_epc_identity_parse(text, &cause);
    key->scanned = read_scan(text);
    if (is_id || key->identity != NULL || key->scanned != NULL)
        return TRUE;
    return tm_search_is_product(text)
               ? tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                         "'%s' names a product; give the tag's serial after it", text)
               : tm_fail_with(error, &cause);
}

void
tm_search_key_clear(TmSearchKey *key)
{
    g_clear_pointer(&key->identity, g_free);
    g_clear_pointer(&key->scanned, g_free);
}

static void
add_once(GArray *tags, const TmTagId *tag)
{
    for (guint i = 0; i < tags->len; i++) {
        if (tm_tag_id_equal(&g_array_index(tags, TmTagId, i), tag))
            return;
    }
    if (tag->length > 0)
        g_array_append_vals(tags, tag, 1);
}

static gboolean
list_records(TmStore *store, const TmTagId *tag, const gchar *identity, const TmSearchSink *sink,
             GArray *tags, gboolean *has_any, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_search(store, tag, identity);
    const TmHistoryItem *item = NULL;

    while ((item = tm_history_next(history)) != NULL) {
        *has_any = TRUE;
        sink->take_record(item, sink->data);
        if (!item->record->is_anonymous)
            add_once(tags, &item->record->tag);
    }
    return tm_history_check(history, error);
}

gboolean
tm_search_run(TmStore *store, const TmSearchKey *key, const TmSearchSink *sink, gboolean *is_spent,
              GError **error)
{
    gchar *const identities[] = {key->identity, key->scanned};
    const gsize readings =
        key->scanned != NULL && g_strcmp0(key->scanned, key->identity) != 0 ? 2 : 1;
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmTagId));
    gboolean has_any = FALSE;

    *is_spent = FALSE;
    add_once(tags, &key->tag);
    for (gsize i = 0; i < readings && !has_any; i++) {
        TmIdentityUse use;

        if (!list_records(store, &key->tag, identities[i], sink, tags, &has_any, error) ||
            !tm_store_get_use(store, &(const TmPlan){.identity = identities[i]}, &use, error))
            return FALSE;
        *is_spent |= use.is_spent;
    }
    for (guint i = 0; i < tags->len; i++) {
        if (!tm_store_list_tag_findings(store, &g_array_index(tags, TmTagId, i), sink->take_finding,
                                        sink->data, error))
            return FALSE;
    }
    return TRUE;
}
