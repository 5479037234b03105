#include "plant/tidings.h"

#include "base/clock.h"
#include "base/error.h"

/* With fewer spent, the pace says nothing yet. */
#define FEWEST_FOR_PACE 10

typedef struct {
    gchar *text;
    gboolean stops;
} News;

struct TmTidings {
    const TmOrder *order;
    GAsyncQueue *queue; /* of News */
    GHashTable *told;   /* the texts of alarms and of reasons to stop */
    GCancellable *bell; /* atomic; may be NULL */
    gint64 started_us;
    gboolean has_reviewed;
    gboolean is_cut_off;   /* the operator was told that the plant gives no serials */
    guint64 warning_level; /* the next warning is due at this many serials */
};

static void
free_news(News *news)
{
    g_free(news->text);
    g_free(news);
}

TmTidings *
tm_tidings_new(const TmOrder *order)
{
    TmTidings *tidings = g_new0(TmTidings, 1);

    tidings->order = order;
    tidings->queue = g_async_queue_new_full((GDestroyNotify)free_news);
    tidings->told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    tidings->started_us = g_get_monotonic_time();
    tidings->warning_level = G_MAXUINT64;
    return tidings;
}

void
tm_tidings_free(TmTidings *tidings)
{
    g_async_queue_unref(tidings->queue);
    g_hash_table_unref(tidings->told);
    g_clear_object(&tidings->bell);
    g_free(tidings);
}

static void
tell(TmTidings *tidings, const gchar *text, gboolean stops)
{
    News *news = g_new0(News, 1);

    *news = (News){g_strdup(text), stops};
    g_async_queue_push(tidings->queue, news);
    g_cancellable_cancel(g_atomic_pointer_get(&tidings->bell));
}

void
tm_tidings_set_bell(TmTidings *tidings, GCancellable *bell)
{
    g_atomic_pointer_set(&tidings->bell, g_object_ref(bell));
}

static void
tell_once(TmTidings *tidings, const gchar *text, gboolean stops)
{
    if (g_hash_table_add(tidings->told, g_strdup(text)))
        tell(tidings, text, stops);
}

void
tm_tidings_stop(TmTidings *tidings, const gchar *reason)
{
    tell_once(tidings, reason, TRUE);
}

gchar *
tm_tidings_take(TmTidings *tidings, gboolean *stops)
{
    g_autofree News *news = g_async_queue_try_pop(tidings->queue);

    *stops = news != NULL && news->stops;
    return news != NULL ? news->text : NULL;
}

static void
tell_alarms(TmTidings *tidings, TmStore *store)
{
    g_autoptr(GPtrArray) alarms = tm_store_list_alarms(store, NULL);

    for (guint i = 0; alarms != NULL && i < alarms->len; i++) {
        const TmAlarm *alarm = g_ptr_array_index(alarms, i);
        g_autofree gchar *text = g_strconcat("plant alarm: ", alarm->text, NULL);

        tell_once(tidings, text,
                  tidings->order != NULL &&
                      g_strcmp0(alarm->batch_name, tidings->order->batch_name) == 0);
    }
}

gboolean
tm_tidings_check_batch(TmStore *store, const gchar *batch_name, GError **error)
{
    g_autoptr(GPtrArray) alarms = tm_store_list_alarms(store, error);

    for (guint i = 0; alarms != NULL && i < alarms->len; i++) {
        const TmAlarm *alarm = g_ptr_array_index(alarms, i);

        if (g_strcmp0(alarm->batch_name, batch_name) == 0)
            return tm_refuse(error,
                             "plant alarm: %s; 'tagmill plant clashes' lists them, and the batch "
                             "goes on only after 'tagmill plant acknowledge'",
                             alarm->text);
    }
    return alarms != NULL;
}

/* Why the plant gives no more serials, or NULL. The caller owns it. */
static gchar *
describe_cause(const TmCourier *courier, const TmWant *shortest, const GError *trouble)
{
    if (trouble != NULL)
        return g_strdup(trouble->message);
    if (courier->membership.awaited != NULL)
        return g_strdup_printf("the plant's server was restored or has failed over, and gives no "
                               "serials until it has heard from %s",
                               courier->membership.awaited);
    if (shortest != NULL && shortest->stock.is_used_up)
        return g_strdup_printf("the plant has leased the counter %s up to its last serial, "
                               "%" G_GUINT64_FORMAT,
                               shortest->counter, shortest->last);
    return NULL;
}

static gchar *
describe_stock(const TmTidings *tidings, const TmWant *want)
{
    const gdouble elapsed_s =
        (gdouble)(g_get_monotonic_time() - tidings->started_us) / G_USEC_PER_SEC;
    g_autofree gchar *time = NULL;

    if (want == NULL)
        return g_strdup(tidings->order->fixes_identity
                            ? "the run goes on, but the plant cannot check its identities yet"
                            : "the run goes on");
    if (want->spent >= FEWEST_FOR_PACE)
        time = tm_duration_format(elapsed_s * (gdouble)want->stock.held / (gdouble)want->spent);
    return g_strdup_printf("the run stops after %" G_GUINT64_FORMAT " more %s of %s%s%s",
                           want->stock.held, want->stock.held == 1 ? "serial" : "serials",
                           want->counter, time != NULL ? ", in about " : "",
                           time != NULL ? time : "");
}

static void
refuse_starved(TmTidings *tidings, TmStore *store, const TmWant *want, const gchar *cause)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = NULL;
    gint64 serial = (gint64)want->stock.lowest;

    /* The store knows whether a doubted lease could be trusted. */
    if (want->stock.is_used_up || tm_store_find_leased(store, want->counter, &serial, &error))
        text = g_strdup(cause);
    else
        text = g_strdup_printf("%s; %s", cause, error->message);
    tm_tidings_stop(tidings, text);
}

static void
review_supply(TmTidings *tidings, const TmCourier *courier, const TmDemand *demand,
              const GError *trouble)
{
    const TmWant *shortest = tm_demand_find_shortest(demand);
    g_autofree gchar *cause = describe_cause(courier, shortest, trouble);
    g_autofree gchar *stock = NULL;
    g_autofree gchar *text = NULL;

    if (cause == NULL) {
        if (tidings->is_cut_off)
            tell(tidings, "the plant is serving this station again", FALSE);
        tidings->is_cut_off = FALSE;
        tidings->warning_level = G_MAXUINT64;
        return;
    }
    if (!tidings->has_reviewed && shortest != NULL && tm_demand_is_starved(demand)) {
        refuse_starved(tidings, courier->store, shortest, cause);
        return;
    }
    if (tidings->is_cut_off && (shortest == NULL || shortest->stock.held == 0 ||
                                shortest->stock.held > tidings->warning_level))
        return;
    tidings->is_cut_off = TRUE;
    tidings->warning_level = shortest != NULL ? shortest->stock.held / 2 : G_MAXUINT64;
    stock = describe_stock(tidings, shortest);
    text = g_strdup_printf("%s; %s", cause, stock);
    tell(tidings, text, FALSE);
}

void
tm_tidings_review(TmTidings *tidings, const TmCourier *courier, const TmDemand *demand,
                  const GError *trouble)
{
    g_autoptr(GError) unfit = NULL;

    if (!tm_membership_check_fit(&courier->membership, &unfit))
        tm_tidings_stop(tidings, unfit->message);
    else if (tidings->order != NULL && !g_error_matches(trouble, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        review_supply(tidings, courier, demand, trouble);
    tell_alarms(tidings, courier->store);
    tidings->has_reviewed = TRUE;
}

void
tm_tidings_conclude(TmTidings *tidings, TmStore *store)
{
    g_autofree gchar *text = NULL;
    TmOutboxSize size = {0};

    tell_alarms(tidings, store);
    if (!tm_store_measure_outbox(store, &size, NULL) || size.records == 0)
        return;
    text = g_strdup_printf("records that have yet to reach the plant: %" G_GUINT64_FORMAT
                           "; they go with the next run, or with 'tagmill plant sync'",
                           size.records);
    tell(tidings, text, FALSE);
}
