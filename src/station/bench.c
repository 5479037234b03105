#include "station/bench.h"

#include <string.h>

#include "base/bits.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"
#include "engine/cycle.h"
#include "epc/ndef.h"

#define LOOKS 3
#define READ_ATTEMPTS 3
#define JOB_TIMEOUT_S 5

static gboolean
open_bench(TmBench *bench, const gchar *address, const gchar *database, const gchar *trace_path,
           GError **error)
{
    g_autoptr(GError) cause = NULL;

    bench->catalogue = tm_catalogue_load(error);
    if (bench->catalogue != NULL)
        bench->endpoint = tm_endpoint_new(address, bench->catalogue, trace_path, error);
    if (bench->endpoint == NULL)
        return FALSE;
    bench->database =
        database != NULL
            ? g_strdup(database)
            : tm_store_get_default_path(bench->endpoint->address->kind == TM_ADDRESS_SIM);
    bench->store = tm_store_open(bench->database, TM_STORE_EXISTING, &cause);
    if (bench->store == NULL && !g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        return tm_fail_with(error, &cause);
    bench->any_tag =
        tm_recipe_parse("[recipe]\nname = Any tag\njob = void", "bench", bench->catalogue, NULL);
    bench->field = tm_field_new(bench->endpoint->reader, bench->any_tag);
    return tm_reader_connect(bench->endpoint->reader, NULL, error);
}

TmBench *
tm_bench_new(const gchar *address, const gchar *database, const gchar *trace_path, GError **error)
{
    g_autoptr(TmBench) bench = g_new0(TmBench, 1);

    return open_bench(bench, address, database, trace_path, error) ? g_steal_pointer(&bench) : NULL;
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
                       "%u tags are in the field; leave one, or name it with --id", matches);
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT, "no tag %sanswers",
                   id->length > 0 ? "with that ID " : "");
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

static void
add_hex(TmTable *table, const gchar *name, const guint8 *data, gsize length)
{
    g_autofree gchar *hex = tm_hex_encode(data, length);

    tm_table_add(table, "%s\t%s", name, hex);
}

static void
add_user_memory(TmTable *table, const guint8 *data, gsize length)
{
    g_autofree gchar *link = tm_ndef_parse(data, length, NULL);
    g_autofree gchar *text = g_strndup((const gchar *)data, length);

    add_hex(table, "user", data, length);
    if (link != NULL)
        tm_table_add(table, "user link\t%s", link);
    else if (*text != '\0' && g_utf8_validate(text, -1, NULL) && !g_ascii_iscntrl(*text))
        tm_table_add(table, "user text\t%s", text);
}

/* A part that the tag will not give is a row that says why, not a failure. */
static gboolean
note_failure(const TmCycle *cycle, TmStep step, const gchar *name, TmTable *table)
{
    if (step != TM_STEP_DONE && step != TM_STEP_ABORTED)
        tm_table_add(table, "%s\tcannot be read: %s", name, cycle->trouble->message);
    return step != TM_STEP_ABORTED;
}

static gboolean
read_gen2(TmCycle *cycle, TmTable *table, GError **error)
{
    const TmEpcBank bank = tm_sighting_get_epc(cycle->sighting);
    const gsize user_bytes = tm_chip_get_user_bytes(cycle->chip, bank.words);
    g_autofree gchar *meaning = tm_epc_bank_describe(&bank);
    g_autofree gchar *uri = tm_epc_bank_uri(&bank);
    g_autofree guint8 *user = g_malloc(user_bytes);
    guint8 words[2 * TM_PASSWORD_WORDS];
    TmStep step = TM_STEP_DONE;

    TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_EPC, TM_WORD_PC, words, 1);
    if (step == TM_STEP_DONE)
        add_hex(table, "pc", words, 2);
    add_hex(table, "epc", bank.bytes, 2 * bank.words);
    if (meaning != NULL)
        tm_table_add(table, "meaning\t%s", meaning);
    if (uri != NULL)
        tm_table_add(table, "uri\t%s", uri);
    if (!note_failure(cycle, step, "pc", table))
        return FALSE;
    if (user_bytes > 0) {
        TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_USER, 0, user,
               (guint)user_bytes / 2);
        if (step == TM_STEP_DONE)
            add_user_memory(table, user, user_bytes);
        if (!note_failure(cycle, step, "user", table))
            return FALSE;
    }
    for (TmArea area = TM_AREA_KILL_PASSWORD; area <= TM_AREA_ACCESS_PASSWORD; area++) {
        if (!tm_chip_has_area(cycle->chip, area))
            continue;
        TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_RESERVED,
               TM_PASSWORD_WORDS * area, words, TM_PASSWORD_WORDS);
        if (step == TM_STEP_DONE || step == TM_STEP_LOCKED)
            tm_table_add(table, "%s\t%s", tm_area_names[area],
                         step == TM_STEP_LOCKED           ? "locked"
                         : tm_bits_get(words, 0, 32) == 0 ? "zero"
                                                          : "set, and readable by anyone");
        else if (!note_failure(cycle, step, tm_area_names[area], table))
            return FALSE;
    }
    return TRUE;
}

static gboolean
read_iso15693(TmCycle *cycle, TmTable *table, GError **error)
{
    TmChip chip = *cycle->chip;
    TmProtection locked = {0};
    TmSystemInfo info = {0};
    g_autofree guint8 *user = NULL;
    g_autofree gchar *blocks = NULL;
    TmStep step = TM_STEP_DONE;

    TM_ASK(step, cycle, error, tm_reader_get_system_info, &cycle->target, &info);
    if (!note_failure(cycle, step, "system information", table) ||
        !tm_iso15693_procedure.measure(cycle, &chip, error))
        return FALSE;
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (info.has_register[i])
            add_hex(table, tm_register_names[i], &info.registers[i], 1);
    }
    user = g_malloc0(chip.user_bits / 8);
    step = TM_STEP_DONE;
    for (TmBlocks block = {0, 1, chip.block_bytes};
         block.first < chip.user_bits / 8 / chip.block_bytes && step == TM_STEP_DONE;
         block.first++) {
        gboolean is_locked = FALSE;

        TM_ASK(step, cycle, error, tm_reader_read_blocks, &cycle->target, block,
               user + block.first * block.block_bytes);
        if (step == TM_STEP_DONE)
            TM_ASK(step, cycle, error, tm_reader_get_block_locks, &cycle->target, block,
                   &is_locked);
        tm_protection_add_blocks(&locked, block.first, is_locked ? 1 : 0);
    }
    if (step != TM_STEP_DONE)
        return note_failure(cycle, step, "user", table);
    blocks = tm_protection_format_blocks(&locked);
    add_user_memory(table, user, chip.user_bits / 8);
    tm_table_add(table, "locked blocks\t%s", *blocks != '\0' ? blocks : "none");
    return TRUE;
}

TmTable *
tm_bench_read(TmBench *bench, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("field\tvalue");
    g_auto(TmCycle) cycle = {
        .reader = bench->endpoint->reader,
        .chip = tag->chip,
        .sighting = &tag->sighting,
        .retries = READ_ATTEMPTS - 1,
        .deadline = TM_NEVER,
        .target = {tag->sighting.id},
    };

    add_hex(table, "id", tag->sighting.id.bytes, tag->sighting.id.length);
    tm_table_add(table, "chip\t%s (%s%s%s)", tag->chip->id, tag->chip->vendor,
                 *tag->chip->vendor != '\0' ? " " : "", tag->chip->name);
    if (tag->sighting.rssi_dbm != 0)
        tm_table_add(table, "rssi\t%d dBm", tag->sighting.rssi_dbm);
    return (tag->chip->air == TM_AIR_GEN2 ? read_gen2 : read_iso15693)(&cycle, table, error)
               ? g_steal_pointer(&table)
               : NULL;
}

TmTable *
tm_bench_list_records(TmBench *bench, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("time\tbatch\toutcome\treason\tidentity");
    g_autoptr(TmRecordCursor) records = NULL;
    TmRecord *record = NULL;

    if (bench->store == NULL || !tm_chip_has_serial(tag->chip))
        return g_steal_pointer(&table);
    records = tm_store_list_tag(bench->store, &tag->sighting.id);
    while ((record = tm_record_cursor_next(records)) != NULL) {
        g_autofree gchar *time = tm_time_format(record->time_us);
        g_autofree gchar *batch = name_batch(bench, record);

        tm_table_add(table, "%s\t%s\t%s\t%s\t%s", time, batch, tm_outcome_names[record->outcome],
                     record->reason != TM_REASON_NONE ? tm_reason_get_code(record->reason) : "",
                     record->plan.identity != NULL ? record->plan.identity : "");
        tm_record_unref(record);
    }
    return tm_record_cursor_check(records, error) ? g_steal_pointer(&table) : NULL;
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

TmLaunch *
tm_bench_launch(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job, GError **error)
{
    g_autofree gchar *text = g_strdup_printf("[recipe]\nname = Bench %s\nchips = %s\n%s", job->name,
                                             tag->chip->id, job->recipe);
    g_autoptr(TmRecipe) recipe = tm_recipe_parse(text, job->name, bench->catalogue, error);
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
    };

    TmLaunch *launch = recipe != NULL ? tm_launch_new(&request, error) : NULL;

    if (launch == NULL && error != NULL)
        drop_place(job->name, *error);
    return launch;
}
