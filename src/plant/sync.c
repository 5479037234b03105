#include "plant/sync.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/parse.h"
#include "plant/courier.h"
#include "plant/tidings.h"
#include "store/seal.h"

#define RUN_INTERVAL_MS 2000
#define IDLE_INTERVAL_MS 10000
/* How often the stock is looked at, which takes longer with more counters. */
#define LOOK_MS 100
#define FIRST_RETRY_MS 250
#define LAST_RETRY_MS 4000
/* How long the start and the end of a run wait for the server, unless the variable says. */
#define PATIENCE_VARIABLE "TAGMILL_PLANT_WAIT"
#define MAX_PATIENCE_S 600
#define START_PATIENCE_MS 3000
#define END_PATIENCE_MS 5000
#define END_PATIENCE_IN_TROUBLE_MS 1000

/* Each follows the one before. */
typedef enum {
    STAGE_CALLING,
    STAGE_ANSWERED,
    STAGE_READY, /* the run has what the server can give it, or the server is not there */
    STAGE_ENDED,
} Stage;

struct TmSync {
    TmMonitor monitor;
    gchar *database;
    const TmOrder *order; /* NULL if idle */
    gint64 patience_ms;   /* negative for the usual ones */
    GThread *thread;
    GCancellable *cancellable;

    GMutex mutex; /* guards the next four */
    GCond changed;
    Stage stage;
    gboolean is_ending;
    gboolean is_in_trouble;

    TmTidings *tidings;
    gint has_new_recipes; /* atomic */

    /* The thread's own. */
    TmCourier courier;
    TmDemand *demand;
    gboolean is_order_checked;
    gint64 recipes_seq;
    GError *trouble;
};

static gint64
get_deadline(const TmSync *self, gint64 usual_ms)
{
    return tm_deadline_in(self->patience_ms >= 0 ? self->patience_ms : usual_ms);
}

static gboolean
read_patience(TmSync *self, GError **error)
{
    const gchar *text = g_getenv(PATIENCE_VARIABLE);
    gdouble seconds = -1;

    if (text != NULL && !tm_parse_double(text, 0, MAX_PATIENCE_S, &seconds, error))
        return tm_fail_within(error, PATIENCE_VARIABLE ": ");
    self->patience_ms = (gint64)(1000 * seconds);
    return TRUE;
}

static void
set_stage(TmSync *self, Stage stage)
{
    g_mutex_lock(&self->mutex);
    self->stage = MAX(self->stage, stage);
    self->is_in_trouble = self->trouble != NULL;
    g_cond_broadcast(&self->changed);
    g_mutex_unlock(&self->mutex);
}

static gboolean
wait_for_stage(TmSync *self, Stage stage, gint64 deadline)
{
    g_mutex_lock(&self->mutex);
    while (self->stage < stage && g_cond_wait_until(&self->changed, &self->mutex, deadline))
        continue;

    const gboolean is_reached = self->stage >= stage;

    g_mutex_unlock(&self->mutex);
    return is_reached;
}

/* FALSE once the sync is to end. */
static gboolean
rest(TmSync *self, gint64 deadline)
{
    g_mutex_lock(&self->mutex);
    while (!self->is_ending && g_cond_wait_until(&self->changed, &self->mutex, deadline))
        continue;

    const gboolean goes_on = !self->is_ending;

    g_mutex_unlock(&self->mutex);
    return goes_on;
}

static gboolean
check_order(TmSync *self, GError **error)
{
    g_autofree gchar *duplicate = NULL;

    if (self->order == NULL || self->is_order_checked)
        return TRUE;
    self->is_order_checked = tm_courier_check_order(&self->courier, self->order, &duplicate, error);
    if (duplicate != NULL)
        tm_tidings_stop(self->tidings, duplicate);
    return self->is_order_checked;
}

static void
exchange(TmSync *self, TmDemand *demand)
{
    const TmErrand errand = {.running = self->order != NULL ? self->order->batch_name : NULL};

    g_clear_error(&self->trouble);
    if (!tm_courier_exchange(&self->courier, errand, demand, &self->trouble))
        return;
    set_stage(self, STAGE_ANSWERED);
    if (demand != NULL)
        check_order(self, &self->trouble);
}

static gboolean
is_pressed(const TmSync *self)
{
    return self->trouble == NULL && tm_courier_must_lease(&self->courier, self->demand);
}

/* Whether the station may go on at all is read afresh: another program may have heard first. */
static void
look_around(TmSync *self)
{
    TmCourier *courier = &self->courier;

    if (tm_store_get_membership(courier->store, &courier->membership, NULL) &&
        tm_demand_update(self->demand, courier->store, NULL))
        tm_tidings_review(self->tidings, courier, self->demand, self->trouble);
    if (courier->membership.recipes_seq != self->recipes_seq)
        g_atomic_int_set(&self->has_new_recipes, TRUE);
    self->recipes_seq = courier->membership.recipes_seq;
}

static gint64
choose_pause_ms(const TmSync *self, gint64 *retry_ms)
{
    *retry_ms = self->trouble != NULL ? CLAMP(2 * *retry_ms, FIRST_RETRY_MS, LAST_RETRY_MS) : 0;
    if (self->trouble != NULL)
        return self->order != NULL ? *retry_ms : IDLE_INTERVAL_MS;
    if (self->courier.has_more)
        return 0;
    return self->order != NULL ? RUN_INTERVAL_MS : IDLE_INTERVAL_MS;
}

static void
keep_in_step(TmSync *self)
{
    const gint64 look_ms = self->order == NULL
                               ? IDLE_INTERVAL_MS
                               : MIN(LOOK_MS + self->demand->wants->len, RUN_INTERVAL_MS);
    gint64 retry_ms = 0;
    gint64 due = 0;

    do {
        if (tm_deadline_passed(due) || is_pressed(self)) {
            exchange(self, self->demand);
            due = tm_deadline_in(choose_pause_ms(self, &retry_ms));
        }
        if (is_pressed(self))
            continue;
        look_around(self);
        set_stage(self, STAGE_READY);
    } while (rest(self, is_pressed(self) ? 0 : MIN(due, tm_deadline_in(look_ms))));
}

static gpointer
run_thread(gpointer data)
{
    TmSync *self = data;
    TmCourier *courier = &self->courier;

    if (courier->store == NULL)
        courier->store = tm_store_open(self->database, TM_STORE_EXISTING, &self->trouble);
    if (courier->store != NULL &&
        tm_store_check_seal(courier->store, &courier->membership, &self->trouble))
        keep_in_step(self);
    else
        tm_tidings_stop(self->tidings, self->trouble->message);
    if (self->order != NULL) {
        /* A backup that was made during the run must not fit the seal. */
        tm_store_renew_seal(courier->store, NULL);
        do
            exchange(self, NULL);
        while (self->trouble == NULL && courier->has_more);
        tm_tidings_conclude(self->tidings, courier->store);
    }
    tm_courier_clear(courier);
    g_clear_pointer(&courier->store, tm_store_free);
    set_stage(self, STAGE_ENDED);
    return NULL;
}

static void
end_thread(TmSync *self, gboolean is_patient)
{
    if (self->thread == NULL)
        return;
    g_mutex_lock(&self->mutex);
    self->is_ending = TRUE;

    const gint64 patience_ms = self->is_in_trouble || self->stage < STAGE_READY
                                   ? END_PATIENCE_IN_TROUBLE_MS
                                   : END_PATIENCE_MS;

    g_cond_broadcast(&self->changed);
    g_mutex_unlock(&self->mutex);
    if (is_patient)
        wait_for_stage(self, STAGE_ENDED, get_deadline(self, patience_ms));
    g_cancellable_cancel(self->cancellable);
    g_thread_join(g_steal_pointer(&self->thread));
}

static void
begin(TmMonitor *monitor, GCancellable *bell)
{
    tm_tidings_set_bell(((TmSync *)monitor)->tidings, bell);
}

static void
finish(TmMonitor *monitor)
{
    end_thread((TmSync *)monitor, TRUE);
}

static gchar *
take_news(TmMonitor *monitor, gboolean *stops)
{
    return tm_tidings_take(((TmSync *)monitor)->tidings, stops);
}

static TmSync *
new_sync(const gchar *database, const TmOrder *order)
{
    TmSync *self = g_new0(TmSync, 1);

    self->monitor = (TmMonitor){begin, take_news, finish};
    self->database = g_strdup(database);
    self->order = order;
    self->patience_ms = -1;
    self->cancellable = self->courier.cancellable = g_cancellable_new();
    self->tidings = tm_tidings_new(order);
    g_mutex_init(&self->mutex);
    g_cond_init(&self->changed);
    return self;
}

TmSync *
tm_sync_start_idle(const gchar *database)
{
    TmSync *self = new_sync(database, NULL);

    self->demand = tm_demand_new(NULL, 0, 0, NULL);
    self->thread = g_thread_new("plant", run_thread, self);
    return self;
}

static gboolean
take_first_news(TmSync *self, GPtrArray *warnings, GError **error)
{
    gboolean stops = FALSE;
    gchar *news = NULL;

    while ((news = tm_tidings_take(self->tidings, &stops)) != NULL) {
        g_ptr_array_add(warnings, news);
        if (stops)
            return tm_refuse(error, "%s", news);
    }
    return TRUE;
}

gboolean
tm_sync_start_run(TmStore *store, const TmOrder *order, guint64 need, TmSync **sync,
                  GPtrArray *warnings, GError **error)
{
    g_auto(TmMembership) membership = {0};
    g_autoptr(TmSync) self = NULL;

    if (!tm_store_check_seal(store, &membership, error))
        return FALSE;
    if (!tm_membership_is_in_plant(&membership))
        return TRUE;
    self = new_sync(tm_store_get_path(store), order);
    self->demand = tm_demand_new(order, need, membership.block, error);
    if (self->demand == NULL || !read_patience(self, error) ||
        !tm_demand_update(self->demand, store, error) || !tm_store_renew_seal(store, error) ||
        (self->courier.store = tm_store_open(self->database, TM_STORE_EXISTING, error)) == NULL)
        return FALSE;

    const gboolean is_starved = tm_demand_is_starved(self->demand);

    /* A copy calls too, so that the plant hears of it. What is wrong with the station comes back as
     * news, unless the server is silent. */
    self->thread = g_thread_new("plant", run_thread, self);
    if (wait_for_stage(self, STAGE_ANSWERED, get_deadline(self, START_PATIENCE_MS)) ||
        (is_starved && membership.state == TM_MEMBERSHIP_MEMBER))
        wait_for_stage(self, STAGE_READY, TM_NEVER);
    else
        g_ptr_array_add(warnings, g_strdup("the plant's server has not answered yet; the run "
                                           "starts without it"));
    if (!tm_membership_check_fit(&membership, error) ||
        !tm_tidings_check_batch(store, order->batch_name, error) ||
        !take_first_news(self, warnings, error))
        return FALSE;
    *sync = g_steal_pointer(&self);
    return TRUE;
}

TmMonitor *
tm_sync_get_monitor(TmSync *sync)
{
    return &sync->monitor;
}

gboolean
tm_sync_take_recipe_news(TmSync *sync)
{
    return g_atomic_int_exchange(&sync->has_new_recipes, FALSE);
}

void
tm_sync_free(TmSync *sync)
{
    end_thread(sync, FALSE);
    g_clear_pointer(&sync->demand, tm_demand_free);
    tm_tidings_free(sync->tidings);
    g_clear_error(&sync->trouble);
    g_object_unref(sync->cancellable);
    g_mutex_clear(&sync->mutex);
    g_cond_clear(&sync->changed);
    g_free(sync->database);
    g_free(sync);
}
