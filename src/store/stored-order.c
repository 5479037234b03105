#include "store/stored-order.h"

#include "store/query.h"

GStrv
tm_store_load_settings(TmStore *store, gint64 batch_id, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT name || '=' || value FROM batch_value WHERE batch = ?");
    g_autoptr(GStrvBuilder) settings = g_strv_builder_new();

    tm_bind_int(&query, batch_id);
    while (tm_query_next(&query))
        g_strv_builder_add(settings, tm_take_text(&query));
    return tm_query_check(&query, error) ? g_strv_builder_end(settings) : NULL;
}

static gboolean
take_list(TmQuery *query, const TmRecipe *recipe, TmList **list, GError **error)
{
    const gchar *name = tm_take_text(query);
    const gchar *encoding = tm_take_text(query);
    const gchar *sheet = tm_take_text(query);
    gsize length = 0;
    const guint8 *data = tm_take_blob(query, &length);
    g_autoptr(GBytes) content = g_bytes_new(data, length);
    g_auto(GStrv) columns = tm_order_list_columns(recipe);

    if (name == NULL)
        return TRUE;
    *list = tm_list_parse(content, name,
                          &(const TmListOptions){(const gchar *const *)columns, encoding, sheet},
                          error);
    return *list != NULL;
}

TmOrder *
tm_store_load_order(TmStore *store, gint64 batch_id, TmCatalogue *catalogue, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT name, recipe_file.content, list_name, list_encoding, list_sheet, "
                        "list_file.content FROM run JOIN batch ON batch.id = run.batch "
                        "JOIN file AS recipe_file ON recipe_file.id = run.recipe "
                        "LEFT JOIN file AS list_file ON list_file.id = run.list "
                        "WHERE run.id = (SELECT max(id) FROM run WHERE batch = ?)");
    g_auto(GStrv) settings = tm_store_load_settings(store, batch_id, error);
    g_autoptr(TmRecipe) recipe = NULL;
    g_autoptr(TmList) list = NULL;

    if (settings == NULL)
        return NULL;
    tm_bind_int(&query, batch_id);
    if (!tm_query_next(&query)) {
        if (tm_query_check(&query, error))
            g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                        "%s has no batch '#%" G_GINT64_FORMAT "'", store->path, batch_id);
        return NULL;
    }

    const gchar *name = tm_take_text(&query);
    const gchar *text = tm_take_text(&query);

    recipe = tm_recipe_parse(text != NULL ? text : "", name, catalogue, error);
    return recipe != NULL && take_list(&query, recipe, &list, error)
               ? tm_order_new(recipe, list, (const gchar *const *)settings, name, error)
               : NULL;
}
