#include "cli/order-flags.h"

#include "base/error.h"
#include "cli/cli.h"
#include "station/release.h"

/* A file goes before a release of the same name. */
static gboolean
find_release(TmOrderFlags *flags, const gchar *argument, GError **error)
{
    const gchar *name = tm_release_get_name(argument);
    g_autoptr(TmStore) store = NULL;

    if (flags->release != NULL || name == NULL || g_file_test(argument, G_FILE_TEST_EXISTS))
        return TRUE;
    store = tm_cli_open_store(flags->database, TM_STORE_EXISTING, error);
    flags->release = store != NULL ? tm_release_load(store, name, error) : NULL;
    return flags->release != NULL;
}

gboolean
tm_order_flags_read(TmOrderFlags *flags, const gchar *recipe_path, TmOrderRequest *request,
                    guint64 *count, GError **error)
{
    if (!find_release(flags, recipe_path, error))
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
    return tm_cli_read_uint64("--count", flags->count, 1, TM_MAX_QUANTITY, count, error);
}

TmOrder *
tm_order_flags_load(TmOrderFlags *flags, const gchar *recipe_path, TmStore *store,
                    TmOrderReport *report, guint64 *count, GError **error)
{
    TmOrderRequest request;
    g_autoptr(TmOrder) order = tm_order_flags_read(flags, recipe_path, &request, count, error)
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
