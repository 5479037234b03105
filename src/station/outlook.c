#include "station/outlook.h"

#include "base/error.h"
#include "recipe/order-check.h"
#include "store/serials.h"

static gboolean
has_one_counter(const TmOrder *order)
{
    return order->uses_counter && order->list == NULL;
}

/* Returns the counter's name, which the caller owns. */
static gchar *
foresee(const TmOrder *order, TmStore *store, guint64 *next, guint64 *left, GError **error)
{
    const guint64 first = order->recipe->first_serial;
    guint64 last = 0;
    g_autofree gchar *counter = tm_order_get_counter(order, 0, &last, error);

    *next = first;
    if (counter == NULL ||
        (store != NULL && !tm_store_foresee_serial(store, counter, first, next, error)))
        return NULL;
    *left = *next <= last ? last - *next + 1 : 0;
    return g_steal_pointer(&counter);
}

gboolean
tm_outlook_check(const TmOrder *order, TmStore *store, guint64 needed, const GPtrArray *chips,
                 GError **error)
{
    guint64 next = 0;
    guint64 left = 0;
    /* A station that has no serials to give hears that when the run starts. */
    g_autofree gchar *counter =
        has_one_counter(order) ? foresee(order, store, &next, &left, NULL) : NULL;
    const guint64 count = MIN(needed, left);
    g_autoptr(GError) misfit = NULL;

    for (guint i = 0; counter != NULL && count > 0 && i < chips->len; i++) {
        if (tm_order_check_growth(order, 0, next + count - 1, g_ptr_array_index(chips, i),
                                  misfit == NULL ? &misfit : NULL))
            return TRUE;
    }
    return misfit == NULL || tm_fail_with(error, &misfit);
}

gboolean
tm_outlook_warn(const TmOrder *order, TmStore *store, guint64 needed, GPtrArray *warnings,
                GError **error)
{
    g_autofree gchar *counter = NULL;
    guint64 next = 0;
    guint64 left = 0;

    if (!has_one_counter(order))
        return TRUE;
    counter = foresee(order, store, &next, &left, error);
    if (counter != NULL && left < needed)
        g_ptr_array_add(warnings,
                        g_strdup_printf("the batch needs more serials (%" G_GUINT64_FORMAT
                                        ") than the counter %s has left (%" G_GUINT64_FORMAT ")",
                                        needed, counter, left));
    return counter != NULL;
}
