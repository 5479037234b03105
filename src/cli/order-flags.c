#include "cli/order-flags.h"

#include "base/error.h"
#include "base/parse.h"
#include "cli/cli.h"

gboolean
tm_order_flags_read(const TmOrderFlags *flags, const gchar *recipe_path, TmOrderRequest *request,
                    guint64 *count, GError **error)
{
    *request = (TmOrderRequest){
        .recipe_path = recipe_path,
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

TmOrder *
tm_order_flags_load(const TmOrderFlags *flags, const gchar *recipe_path, TmStore *store,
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
}

void
tm_cli_warn(const GPtrArray *warnings)
{
    for (guint i = 0; i < warnings->len; i++)
        tm_cli_message("warning: %s", (const gchar *)g_ptr_array_index(warnings, i));
}
