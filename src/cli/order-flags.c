#include "cli/order-flags.h"

#include "base/error.h"
#include "base/parse.h"
#include "cli/revisions.h"

static gboolean
read_flags(TmOrderFlags *flags, const gchar *recipe_path, const gchar *database,
           TmOrderRequest *request, guint64 *count, GError **error)
{
    if (flags->release == NULL &&
        !tm_cli_find_release(recipe_path, database, &flags->release, error))
        return FALSE;
    *request = (TmOrderRequest){
        .recipe_path = recipe_path,
        .recipe = flags->release,
        .list_path = flags->list,
        .encoding = flags->encoding,
        .sheet = flags->sheet,
        .settings = (const gchar *const *)flags->settings,
        .batch_name = flags->batch,
    };
    *count = 0;
    if (flags->list == NULL && (flags->encoding != NULL || flags->sheet != NULL))
        return tm_refuse(error, "--encoding and --sheet are for a list; give it with --data");
    return flags->count == NULL ||
           tm_parse_uint64(flags->count, 1, TM_MAX_QUANTITY, count, error) ||
           tm_fail_within(error, "--count: ");
}

gboolean
tm_order_flags_read(TmOrderFlags *flags, const gchar *recipe_path, TmOrderRequest *request,
                    guint64 *count, GError **error)
{
    return read_flags(flags, recipe_path, flags->database, request, count, error);
}

TmOrder *
tm_order_flags_load(TmOrderFlags *flags, const gchar *recipe_path, TmStore *store,
                    TmOrderReport *report, guint64 *count, GError **error)
{
    const gchar *database = store != NULL ? tm_store_get_path(store) : flags->database;
    TmOrderRequest request;
    g_autoptr(TmOrder) order = read_flags(flags, recipe_path, database, &request, count, error)
                                   ? tm_order_load(&request, error)
                                   : NULL;

    if (order == NULL || !tm_order_check_against(order, NULL, store, report, error))
        return NULL;
    tm_cli_warn(report->warnings);
    return g_steal_pointer(&order);
}

void
tm_order_flags_clear(TmOrderFlags *flags)
{
    g_free(flags->list);
    g_free(flags->encoding);
    g_free(flags->sheet);
    g_strfreev(flags->settings);
    g_free(flags->batch);
    g_free(flags->count);
    g_free(flags->database);
    g_clear_pointer(&flags->release, tm_recipe_unref);
}

void
tm_cli_warn(const GPtrArray *warnings)
{
    for (guint i = 0; i < warnings->len; i++)
        tm_cli_message("warning: %s", (const gchar *)g_ptr_array_index(warnings, i));
}
