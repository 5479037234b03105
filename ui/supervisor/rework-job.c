#include "supervisor/rework-job.h"

#include "common/memory.h"
#include "common/shelf.h"
#include "common/virtual-line.h"
#include "store/register.h"
#include "store/stored-order.h"
#include "supervisor/job-form.h"

#define VOID_RECIPE "[recipe]\nname = Void\njob = void\n"

static gboolean
load_batch(TmReworkJob *job, const gchar *name, const gchar *database, TmCatalogue *catalogue,
           GError **error)
{
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_EXISTING, error);
    g_autoptr(TmBatch) batch = store != NULL ? tm_store_find_batch(store, name, error) : NULL;
    g_autoptr(TmOrder) order =
        batch != NULL ? tm_store_load_order(store, batch->id, catalogue, error) : NULL;

    if (order == NULL)
        return FALSE;
    job->recipe = tm_recipe_ref(order->recipe);
    job->settings = tm_store_load_settings(store, batch->id, error);
    return job->settings != NULL;
}

gboolean
tm_rework_job_load(TmReworkJob *job, const gchar *source, const gchar *database,
                   const gchar *releases, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(error);

    if (catalogue == NULL)
        return FALSE;
    if (g_str_has_prefix(source, TM_BATCH_PREFIX))
        return load_batch(job, source + strlen(TM_BATCH_PREFIX), database, catalogue, error);
    job->recipe = g_str_equal(source, TM_VOID_SOURCE)
                      ? tm_recipe_parse(VOID_RECIPE, TM_VOID_SOURCE, catalogue, error)
                      : tm_shelf_load_any(source, releases, error);
    return job->recipe != NULL;
}

TmLaunch *
tm_rework_job_launch(gpointer data, GError **error)
{
    const TmReworkJob *job = data;
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree gchar *name = g_date_time_format(
        now, job->recipe->job == TM_JOB_VOID ? "void-%Y%m%d-%H%M%S.%f" : "rework-%Y%m%d-%H%M%S.%f");
    TmLaunchRequest request = {
        .order = {.recipe = job->recipe,
                  .list_path = job->list.path,
                  .encoding = job->list.encoding,
                  .sheet = job->list.sheet,
                  .settings = (const gchar *const *)job->settings,
                  .batch_name = name},
        .address = job->address,
        .database = job->database,
        .user = job->user,
        .count = job->count,
        .has_consent = tm_recipe_is_permanent(job->recipe),
        .is_rework = TRUE,
        .only = job->only,
    };
    g_autoptr(TmOrder) order = NULL;
    g_autofree gchar *with_roll = NULL;
    TmLaunch *launch = NULL;

    if (tm_address_is_rehearsal(job->address)) {
        order = tm_order_load(&request.order, error);
        request.address = with_roll =
            order != NULL ? tm_virtual_line_load_roll(job->address, order, error) : NULL;
    }
    launch = request.address != NULL ? tm_launch_new(&request, error) : NULL;
    if (launch != NULL)
        tm_recent_add(TM_RECENT_READERS, job->address, NULL);
    return launch;
}

void
tm_rework_job_free(gpointer data)
{
    g_autofree TmReworkJob *job = data;

    g_clear_pointer(&job->recipe, tm_recipe_unref);
    g_strfreev(job->settings);
    tm_list_choice_clear(&job->list);
    g_free(job->address);
    g_free(job->database);
}
