#include "station/launch.h"

#include "base/error.h"
#include "base/parse.h"
#include "engine/engine.h"
#include "engine/line.h"
#include "recipe/explain.h"
#include "station/outlook.h"
#include "station/permit.h"
#include "store/ledger.h"
#include "store/register.h"
#include "store/serials.h"

#define MIN_IDLE_S 0.001
#define MAX_IDLE_S 1e7

struct TmCheckContext {
    const TmReaderInfo *reader;
    TmStore *store;  /* NULL if there is no database yet */
    gint64 batch_id; /* 0 for a new batch */
};

TmOrder *
tm_order_load(const TmOrderRequest *request, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = NULL;
    g_autoptr(TmRecipe) recipe = request->recipe != NULL ? tm_recipe_ref(request->recipe) : NULL;
    g_autoptr(TmList) list = request->list != NULL ? tm_list_ref(request->list) : NULL;
    g_auto(GStrv) columns = NULL;

    if (recipe == NULL && (catalogue = tm_catalogue_load(error)) != NULL)
        recipe = tm_recipe_load(request->recipe_path, catalogue, error);
    if (recipe == NULL)
        return NULL;
    if (list == NULL && request->list_path != NULL) {
        columns = tm_order_list_columns(recipe);
        list = tm_list_load(request->list_path,
                            &(const TmListOptions){(const gchar *const *)columns, request->encoding,
                                                   request->sheet},
                            error);
        if (list == NULL)
            return NULL;
    }
    return tm_order_new(recipe, list, request->settings, request->batch_name, error);
}

static gboolean
check_consent(const TmRecipe *recipe, gboolean has_consent, GError **error)
{
    g_autofree gchar *steps = NULL;

    if (has_consent || !tm_recipe_is_permanent(recipe))
        return TRUE;
    steps = tm_recipe_describe_permanent(recipe);
    return tm_refuse(error,
                     "%s: it will %s, which cannot be undone; consent with --allow-permanent",
                     recipe->file->name, steps);
}

gboolean
tm_launch_change_wiring(TmWiring *wiring, const gchar *const *changes, GError **error)
{
    for (gsize i = 0; changes != NULL && changes[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(changes[i], "=", 2);

        if (g_strv_length(pair) != 2)
            return tm_refuse(error, "'%s' is not KEY=VALUE", changes[i]);
        if (!tm_wiring_set(wiring, pair[0], pair[1], error))
            return tm_fail_within(error, "%s: ", pair[0]);
    }
    return tm_wiring_check(wiring, error);
}

gboolean
tm_parse_idle_timeout(const gchar *text, gdouble *seconds, GError **error)
{
    return tm_parse_double(text, MIN_IDLE_S, MAX_IDLE_S, seconds, error);
}

/* The saved wiring is the real line's. A virtual line has its own, and the bench has none. */
static gboolean
read_wiring(const TmLaunchRequest *request, gboolean is_virtual, TmWiring *wiring, GError **error)
{
    *wiring = tm_wiring_default();
    return (is_virtual || request->endpoint != NULL || tm_wiring_load(wiring, error)) &&
           tm_launch_change_wiring(wiring, request->wiring, error);
}

const TmChip *
tm_choose_virtual_chip(const TmOrderReport *report, TmAir air)
{
    for (guint i = 0; i < report->chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(report->chips, i);

        if (chip->is_listed && chip->air == air)
            return chip;
    }
    return NULL;
}

void
tm_wire_virtual_line(TmWiring *wiring, const TmReaderInfo *reader)
{
    if (wiring->beeps || wiring->outputs[TM_OUTPUT_PASS] != 0 ||
        wiring->outputs[TM_OUTPUT_FAIL] != 0)
        return;
    if (reader->n_outputs >= TM_SIM_FAIL_OUTPUT) {
        wiring->outputs[TM_OUTPUT_PASS] = TM_SIM_PASS_OUTPUT;
        wiring->outputs[TM_OUTPUT_FAIL] = TM_SIM_FAIL_OUTPUT;
    } else {
        wiring->beeps = (reader->caps & TM_READER_CAN_BEEP) != 0;
    }
}

/* Opens the database only if it is there, checks the user's right, and finds the batch in it. */
static gboolean
look_back(TmLaunch *launch, const TmLaunchRequest *request, const gchar *path, GError **error)
{
    g_autoptr(GError) cause = NULL;

    launch->store = tm_store_open(path, TM_STORE_EXISTING, &cause);
    if (launch->store != NULL) {
        tm_store_act_as(launch->store, &request->user);
        if (request->right != TM_RIGHT_NONE
                ? !tm_store_require(launch->store, request->right, error)
                : !tm_permit_check(launch->store, launch->order->recipe, request->is_rework, error))
            return FALSE;
        launch->batch = tm_store_find_batch(launch->store, launch->order->batch_name, &cause);
    }
    if (launch->batch != NULL)
        return tm_batch_check_order(launch->batch, launch->order, error);
    return g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND) ||
           tm_fail_with(error, &cause);
}

static gboolean
reader_can(const TmCheckContext *context, const TmPlan *plan, const TmChip *chip, GError **error)
{
    return context->reader == NULL || tm_engine_check_reader(plan, chip, context->reader, error);
}

static gboolean
is_unused(const TmCheckContext *context, const TmPlan *plan, GError **error)
{
    g_autoptr(TmBatch) holder = NULL;
    TmIdentityUse use = {0};

    if (context->store != NULL && !tm_store_get_use(context->store, plan, &use, error))
        return FALSE;
    if (!use.is_spent || (use.batch_id != 0 && use.batch_id == context->batch_id))
        return TRUE;
    holder = use.batch_id != 0 ? tm_store_get_batch(context->store, use.batch_id, NULL) : NULL;
    if (holder == NULL)
        return tm_refuse(error, "a duplicate: %s was imported as spent", plan->identity);
    return tm_refuse(error, "a duplicate: %s is on a tag of the batch '%s'", plan->identity,
                     holder->name);
}

static gboolean
check_reader(const TmRecipe *recipe, const TmWiring *wiring, const TmReaderInfo *reader,
             GError **error)
{
    const TmLimits *limits = &recipe->limits;

    if ((limits->rssi_floor_dbm | limits->rssi_min_dbm | limits->rssi_max_dbm) != 0 &&
        (reader->caps & TM_READER_CAN_RSSI) == 0) {
        tm_set_refusal(error,
                       "the RSSI limits need a reader that measures it, and this one does not");
        return tm_keyfile_blame(recipe->file, "limits", NULL, error);
    }
    if (reader->air != TM_AIR_GEN2 &&
        (recipe->rejects == TM_REJECTS_KILL || recipe->job == TM_JOB_KILL)) {
        tm_set_refusal(error, "an HF reader cannot kill a tag");
        return tm_keyfile_blame(recipe->file, "rejects", "action", error);
    }
    return tm_line_check(wiring, reader, error);
}

static gboolean
choose_target(const TmLaunch *launch, guint64 count, guint64 total, guint64 *target, GError **error)
{
    const TmOrder *order = launch->order;

    *target = count > 0 ? count : total;
    if (total == TM_UNLIMITED && count == 0)
        *target = launch->batch != NULL ? launch->batch->target : 0;
    if (total == TM_UNLIMITED || count <= total)
        return TRUE;
    *target = total;
    return order->list != NULL ||
           tm_refuse(error,
                     "%s: every tag would get the same identity; use {serial} in it, or a list",
                     order->recipe->file->name);
}

static guint64
count_needed(const TmLaunch *launch, guint64 target)
{
    return target -
           MIN(target, launch->batch != NULL ? tm_totals_get_done(&launch->batch->totals) : 0);
}

static gboolean
start_sync(TmLaunch *launch, guint64 need, GError **error)
{
    if (!tm_sync_start_run(launch->store, launch->order, need, &launch->sync, launch->warnings,
                           error))
        return FALSE;
    launch->job.monitor = launch->sync != NULL ? tm_sync_get_monitor(launch->sync) : NULL;
    return TRUE;
}

static gboolean
is_rework(const TmLaunch *launch, const TmLaunchRequest *request)
{
    return request->is_rework || launch->order->recipe->job == TM_JOB_VOID;
}

static TmPurpose
get_purpose(const TmLaunch *launch, const TmLaunchRequest *request)
{
    if (!launch->owns_endpoint)
        return TM_PURPOSE_BENCH;
    return is_rework(launch, request) ? TM_PURPOSE_REWORK : TM_PURPOSE_PRODUCTION;
}

static gboolean
start_run(TmLaunch *launch, const TmLaunchRequest *request, const gchar *path, guint64 target,
          GError **error)
{
    g_autofree gchar *model = tm_endpoint_describe_model(launch->endpoint);
    const TmRunStart start = {
        .order = launch->order,
        .list_options = &(const TmListOptions){NULL, request->order.encoding, request->order.sheet},
        .target = target,
        .reader = launch->endpoint->shown_address,
        .reader_model = model,
        .has_consent = request->has_consent && tm_recipe_is_permanent(launch->order->recipe),
        .purpose = get_purpose(launch, request),
    };
    const guint64 needed = count_needed(launch, target);

    g_clear_pointer(&launch->batch, tm_batch_free);
    g_clear_pointer(&launch->store, tm_store_free);
    launch->store = tm_store_open(path, TM_STORE_CREATE, error);
    if (launch->store == NULL)
        return FALSE;
    tm_store_act_as(launch->store, &request->user);
    tm_permit_warn_of_exposure(launch->store, launch->order->recipe, launch->warnings);
    if (!start_sync(launch, target > 0 ? needed : TM_NEED_UNKNOWN, error) ||
        !tm_ledger_reconcile(launch->store, launch->warnings, error))
        return FALSE;
    launch->batch = tm_store_start_run(launch->store, &start, &launch->job.run_id, error);
    return launch->batch != NULL &&
           tm_permit_note(launch->store, launch->order->recipe, request->is_rework,
                          launch->batch->name, error) &&
           tm_outlook_warn(launch->order, launch->store, count_needed(launch, target),
                           launch->warnings, error);
}

gboolean
tm_order_check_against(const TmOrder *order, const TmReaderInfo *reader, TmStore *store,
                       TmOrderReport *report, GError **error)
{
    g_autoptr(TmBatch) batch =
        store != NULL ? tm_store_find_batch(store, order->batch_name, NULL) : NULL;
    const TmCheckContext context = {reader, store, batch != NULL ? batch->id : 0};
    g_auto(TmTransaction) snapshot = {0};

    return (store == NULL || tm_store_begin_reading(store, &snapshot, error)) &&
           tm_order_check(order, &(const TmCheckHooks){&context, reader_can, is_unused}, report,
                          error);
}

/* An address that names no chip gets its family's usual one, whatever the recipe is for. */
static void
warn_of_virtual_roll(TmLaunch *launch, const gchar *address, const TmOrderReport *report)
{
    const TmEndpoint *endpoint = launch->endpoint;
    const TmChip *wanted = tm_choose_virtual_chip(report, endpoint->address->family->air);
    g_autofree gchar *better = NULL;
    g_autofree gchar *quoted = NULL;

    if (!launch->owns_endpoint || endpoint->usual_chip == NULL || wanted == NULL)
        return;
    for (guint i = 0; i < report->chips->len; i++) {
        if (g_str_equal(((const TmChip *)g_ptr_array_index(report->chips, i))->id,
                        endpoint->usual_chip))
            return;
    }
    better = tm_address_set_option(address, "chip", wanted->id);
    quoted = g_shell_quote(better);
    launch->roll_advice = g_strdup_printf(
        "the emulator's labels are %s, which this recipe cannot use; run it with --reader %s",
        endpoint->usual_chip, quoted);
    g_ptr_array_add(launch->warnings, g_strdup(launch->roll_advice));
}

static gboolean
check_order(TmLaunch *launch, const TmLaunchRequest *request, guint64 *target, GError **error)
{
    g_auto(TmOrderReport) report = {0};

    if (!tm_order_check_against(launch->order, tm_reader_get_info(launch->endpoint->reader),
                                launch->store, &report, error))
        return FALSE;
    g_ptr_array_extend_and_steal(launch->warnings, g_steal_pointer(&report.warnings));
    warn_of_virtual_roll(launch, request->address, &report);
    return choose_target(launch, request->count, report.total, target, error) &&
           tm_outlook_check(launch->order, launch->store, count_needed(launch, *target),
                            report.chips, error);
}

/* Emulated tags would count towards a batch of real labels, or the other way round. */
static void
warn_of_other_line(TmLaunch *launch, gboolean is_virtual)
{
    if (launch->batch != NULL && tm_address_is_rehearsal(launch->batch->reader) != is_virtual)
        g_ptr_array_add(launch->warnings,
                        g_strdup_printf("the batch last ran on %s, so it will count both real and "
                                        "emulated tags; give this one another name",
                                        launch->batch->reader));
}

static gboolean
prepare(TmLaunch *launch, const TmLaunchRequest *request, GError **error)
{
    const TmRecipe *recipe = launch->order->recipe;
    const TmAddress *address = launch->endpoint->address;
    const gboolean is_virtual = address->kind == TM_ADDRESS_SIM;
    g_autofree gchar *path = tm_endpoint_choose_database(launch->endpoint, request->database);
    TmReader *reader = launch->endpoint->reader;
    TmWiring *wiring = &launch->job.wiring;
    g_auto(TmOrderReport) report = {0};
    guint64 target = 0;

    if (!recipe->suits_air[address->family->air])
        return tm_refuse(error, "%s: the recipe is for %s tags, and a %s reader is for %s",
                         recipe->file->name, tm_air_band_names[!address->family->air],
                         address->family->title, tm_air_band_names[address->family->air]);
    /* A faulty recipe is named before a missing reader or consent. A list waits for the full check,
     * so that all its faults come together. */
    if ((launch->order->list == NULL && !tm_order_check(launch->order, NULL, &report, error)) ||
        !read_wiring(request, is_virtual, wiring, error) ||
        !look_back(launch, request, path, error) ||
        !check_consent(recipe, request->has_consent, error))
        return FALSE;
    warn_of_other_line(launch, is_virtual);
    if (launch->owns_endpoint && !tm_reader_connect(reader, NULL, error))
        return FALSE;
    if (is_virtual && launch->owns_endpoint)
        tm_wire_virtual_line(wiring, tm_reader_get_info(reader));
    return check_reader(recipe, wiring, tm_reader_get_info(reader), error) &&
           check_order(launch, request, &target, error) &&
           start_run(launch, request, path, target, error);
}

TmLaunch *
tm_launch_new(const TmLaunchRequest *request, GError **error)
{
    g_autoptr(TmLaunch) launch = g_new0(TmLaunch, 1);
    TmJob *job = &launch->job;

    launch->warnings = g_ptr_array_new_with_free_func(g_free);
    launch->order = tm_order_load(&request->order, error);
    if (launch->order == NULL)
        return NULL;
    launch->owns_endpoint = request->endpoint == NULL;
    launch->endpoint = launch->owns_endpoint
                           ? tm_endpoint_new(request->address, launch->order->recipe->catalogue,
                                             request->trace_path, error)
                           : request->endpoint;
    if (launch->endpoint == NULL || !prepare(launch, request, error))
        return NULL;
    launch->roll = request->roll != NULL ? g_utf8_make_valid(request->roll, -1) : NULL;
    job->order = launch->order;
    job->reader = launch->endpoint->reader;
    job->store = launch->store;
    job->batch = launch->batch;
    job->idle_timeout_s = request->idle_timeout_s;
    job->roll = launch->roll;
    job->is_rework = is_rework(launch, request);
    job->checks_first_article = request->checks_first_article;
    job->only = request->only;
    return g_steal_pointer(&launch);
}

void
tm_launch_free(TmLaunch *launch)
{
    g_clear_pointer(&launch->sync, tm_sync_free);
    g_clear_pointer(&launch->batch, tm_batch_free);
    g_clear_pointer(&launch->store, tm_store_free);
    if (launch->owns_endpoint)
        g_clear_pointer(&launch->endpoint, tm_endpoint_free);
    g_clear_pointer(&launch->order, tm_order_free);
    g_ptr_array_unref(launch->warnings);
    g_free(launch->roll_advice);
    g_free(launch->roll);
    g_free(launch);
}
