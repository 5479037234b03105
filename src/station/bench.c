#include "station/bench.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"
#include "store/history.h"

#define LOOKS 3
#define JOB_TIMEOUT_S 5

/* The first change at the bench may be what makes the database. */
static gboolean
find_store(TmBench *bench, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (bench->store == NULL)
        bench->store = tm_store_open(bench->database, TM_STORE_EXISTING, &cause);
    return bench->store != NULL ||
           g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND) ||
           tm_fail_with(error, &cause);
}

static gboolean
open_bench(TmBench *bench, const gchar *address, const gchar *database, const gchar *trace_path,
           GError **error)
{
    bench->catalogue = tm_catalogue_load(error);
    if (bench->catalogue != NULL)
        bench->endpoint = tm_endpoint_new(address, bench->catalogue, trace_path, error);
    if (bench->endpoint == NULL)
        return FALSE;
    bench->database = tm_endpoint_choose_database(bench->endpoint, database);
    bench->any_tag = tm_recipe_parse("[recipe]\nname = Any tag\njob = void\nfield = all", "bench",
                                     bench->catalogue, NULL);
    bench->field = tm_field_new(bench->endpoint->reader, bench->any_tag);
    return find_store(bench, error);
}

TmBench *
tm_bench_new_unconnected(const gchar *address, const gchar *database, const gchar *trace_path,
                         GError **error)
{
    g_autoptr(TmBench) bench = g_new0(TmBench, 1);

    return open_bench(bench, address, database, trace_path, error) ? g_steal_pointer(&bench) : NULL;
}

TmBench *
tm_bench_new(const gchar *address, const gchar *database, const gchar *trace_path, GError **error)
{
    g_autoptr(TmBench) bench = tm_bench_new_unconnected(address, database, trace_path, error);

    return bench != NULL && tm_reader_connect(bench->endpoint->reader, NULL, error)
               ? g_steal_pointer(&bench)
               : NULL;
}

void
tm_bench_free(TmBench *bench)
{
    g_clear_pointer(&bench->field, tm_field_free);
    g_clear_pointer(&bench->any_tag, tm_recipe_unref);
    g_clear_pointer(&bench->store, tm_store_free);
    g_clear_pointer(&bench->endpoint, tm_endpoint_free);
    g_clear_pointer(&bench->catalogue, tm_catalogue_unref);
    g_free(bench->database);
    g_free(bench);
}

const GArray *
tm_bench_look(TmBench *bench, GError **error)
{
    const GArray *tags = tm_field_get_all(bench->field);

    if (!find_store(bench, error))
        return NULL;
    for (guint looks = 0; looks == 0 || (tags->len == 0 && looks < LOOKS); looks++) {
        if (!tm_field_survey(bench->field, TRUE, error))
            return NULL;
    }
    return tags;
}

gboolean
tm_bench_choose(TmBench *bench, const TmTagId *id, TmFieldTag *tag, GError **error)
{
    const GArray *tags = tm_bench_look(bench, error);
    guint matches = 0;

    for (guint i = 0; tags != NULL && i < tags->len; i++) {
        const TmFieldTag *seen = &g_array_index(tags, TmFieldTag, i);

        if (id->length == 0 || tm_tag_id_equal(&seen->sighting.id, id)) {
            *tag = *seen;
            matches++;
        }
    }
    if (tags == NULL || matches == 1)
        return tags != NULL;
    if (matches > 1)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_COLLISION,
                       id->length > 0 ? "%u tags in the field have that ID; leave one"
                                      : "%u tags are in the field; leave one, or name it with --id",
                       matches);
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT, "no tag %sanswers",
                   id->length > 0 ? "with that ID " : "");
}

gboolean
tm_bench_locate(TmBench *bench, const TmTagId *id, const gchar *identity, const TmSighting **found,
                GError **error)
{
    const GArray *tags = tm_bench_look(bench, error);

    *found = NULL;
    for (guint i = 0; tags != NULL && i < tags->len && *found == NULL; i++) {
        const TmSighting *seen = &g_array_index(tags, TmFieldTag, i).sighting;
        const TmEpcBank bank = tm_sighting_get_epc(seen);
        g_autofree gchar *own = tm_epc_bank_identity(&bank);

        if (tm_tag_id_has_prefix(&seen->id, id) && (identity == NULL || g_str_equal(own, identity)))
            *found = seen;
    }
    return tags != NULL;
}

gboolean
tm_bench_get_history(TmBench *bench, const TmFieldTag *tag, TmRecord **history, GError **error)
{
    const TmEpcBank epc = tm_sighting_get_epc(&tag->sighting);

    *history = NULL;
    return bench->store == NULL ||
           tm_store_get_history(bench->store, &tag->sighting.id,
                                tm_chip_has_serial(tag->chip) ? NULL : &epc, history, error);
}

static gchar *
name_batch(TmBench *bench, const TmRecord *record)
{
    g_autoptr(TmBatch) batch = tm_store_get_batch(bench->store, record->batch_id, NULL);

    return g_strdelimit(g_strdup(batch != NULL ? batch->name : ""), "\t", ' ');
}

static gboolean
add_sighting(TmBench *bench, const TmFieldTag *tag, TmTable *table, GError **error)
{
    const TmEpcBank bank = tm_sighting_get_epc(&tag->sighting);
    g_autofree gchar *id = tm_tag_id_format(&tag->sighting.id);
    g_autofree gchar *epc = tm_hex_encode(bank.bytes, 2 * bank.words);
    g_autofree gchar *meaning = tm_epc_bank_describe(&bank);
    g_autofree gchar *rssi = g_strdup_printf("%d", tag->sighting.rssi_dbm);
    g_autofree gchar *batch = NULL;
    g_autoptr(TmRecord) history = NULL;

    if (!tm_bench_get_history(bench, tag, &history, error))
        return FALSE;
    batch = history != NULL ? name_batch(bench, history) : g_strdup("");
    tm_table_add(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s", id, tag->chip->id,
                 tag->sighting.rssi_dbm != 0 ? rssi : "", epc, meaning != NULL ? meaning : "",
                 history != NULL ? tm_outcome_names[history->outcome] : "", batch);
    return TRUE;
}

TmTable *
tm_bench_scan(TmBench *bench, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("id\tchip\trssi (dBm)\tepc\tmeaning\toutcome\tbatch");
    const GArray *tags = tm_bench_look(bench, error);

    for (guint i = 0; tags != NULL && i < tags->len; i++) {
        if (!add_sighting(bench, &g_array_index(tags, TmFieldTag, i), table, error))
            return NULL;
    }
    return tags != NULL ? g_steal_pointer(&table) : NULL;
}

TmTable *
tm_bench_list_records(TmBench *bench, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("time\tbatch\toutcome\treason\tidentity");
    g_autoptr(TmHistory) records = NULL;
    const TmHistoryItem *item = NULL;

    if (bench->store == NULL || !tm_chip_has_serial(tag->chip))
        return g_steal_pointer(&table);
    records = tm_store_search(bench->store, &tag->sighting.id, NULL);
    while ((item = tm_history_next(records)) != NULL) {
        const TmRecord *record = item->record;
        g_autofree gchar *time = tm_time_format_local(record->time_us);

        tm_table_add(table, "%s\t%s\t%s\t%s\t%s", time, item->batch_name,
                     tm_outcome_names[record->outcome],
                     record->reason != TM_REASON_NONE ? tm_reason_get_code(record->reason) : "",
                     record->plan.identity != NULL ? record->plan.identity : "");
    }
    return tm_history_check(records, error) ? g_steal_pointer(&table) : NULL;
}

gboolean
tm_bench_recall_locks(TmBench *bench, const TmFieldTag *tag, TmProtection *protection,
                      GError **error)
{
    g_autoptr(TmHistory) records = NULL;
    const TmHistoryItem *item = NULL;

    *protection = (TmProtection){0};
    if (bench->store == NULL || !tm_chip_has_serial(tag->chip))
        return TRUE;
    records = tm_store_search(bench->store, &tag->sighting.id, NULL);
    while ((item = tm_history_next(records)) != NULL) {
        const TmRecord *record = item->record;
        const TmProtection *set = &record->plan.protection;
        const gboolean is_proven = record->outcome == TM_OUTCOME_GOOD;

        for (TmArea area = 0; is_proven && area < TM_N_AREAS; area++) {
            if (tm_locks_has(set->locks, area))
                tm_locks_set(&protection->locks, area, tm_locks_get(set->locks, area));
        }
        for (gsize i = 0; is_proven && i < sizeof set->blocks; i++)
            protection->blocks[i] |= set->blocks[i];
    }
    return tm_history_check(records, error);
}

/* Nobody has seen the made-up recipe, so a line of it means nothing. */
static void
drop_place(const gchar *name, GError *error)
{
    const gchar *rest = strstr(error->message, ": ");

    if (rest != NULL && g_str_has_prefix(error->message, name) &&
        error->message[strlen(name)] == ':')
        memmove(error->message, rest + 2, strlen(rest + 2) + 1);
}

static TmRecipe *
make_recipe(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job, GError **error)
{
    g_autofree gchar *text = g_strdup_printf("[recipe]\nname = Bench %s\nchips = %s\n%s", job->name,
                                             tag->chip->id, job->recipe);

    return tm_recipe_parse(text, job->name, bench->catalogue, error);
}

TmRecipe *
tm_bench_review(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job, GError **error)
{
    g_autoptr(TmRecipe) recipe = make_recipe(bench, tag, job, error);
    g_autoptr(TmOrder) order =
        recipe != NULL ? tm_order_new(recipe, NULL, job->settings, NULL, error) : NULL;
    g_auto(TmOrderReport) report = {0};

    if (order != NULL && tm_order_check_against(order, tm_reader_get_info(bench->endpoint->reader),
                                                NULL, &report, error))
        return g_steal_pointer(&recipe);
    if (error != NULL)
        drop_place(job->name, *error);
    return NULL;
}

TmLaunch *
tm_bench_launch(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job, GError **error)
{
    g_autoptr(TmRecipe) recipe = make_recipe(bench, tag, job, error);
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree gchar *batch = g_date_time_format(now, "bench-%Y%m%d-%H%M%S.%f");
    const TmLaunchRequest request = {
        .order = {.recipe = recipe, .settings = job->settings, .batch_name = batch},
        .endpoint = bench->endpoint,
        .database = bench->database,
        .user = bench->user,
        .count = 1,
        .idle_timeout_s = JOB_TIMEOUT_S,
        .has_consent = job->has_consent,
        .is_rework = job->is_rework,
        .only = tag->sighting.id,
        .right = job->right,
    };

    TmLaunch *launch = recipe != NULL ? tm_launch_new(&request, error) : NULL;

    if (launch != NULL)
        launch->job.is_one_shot = TRUE;
    else if (error != NULL)
        drop_place(job->name, *error);
    return launch;
}
