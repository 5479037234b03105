/* A reader's own EPC enumeration. Such a reader writes every tag that it hears, runs on after it is
 * told to stop, and writes a tag again once it has forgotten it. So:
 *
 * - it is used only when every tag in the field is blank, wanted and already on record;
 * - its counter covers exactly one aligned block of serials, all spent beforehand, which it cannot
 *   leave however long it runs;
 * - what it announces is recorded but not believed. Each tag keeps the serial that it is then found
 *   to hold, and goes through the ordinary cycle, which reads it back. */
#include "engine/run.h"

#include <string.h>

#include "base/bits.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"
#include "engine/engine.h"
#include "store/leases.h"
#include "store/serials.h"

#define FEWEST_TAGS 2
#define SPARE_SERIALS 8
/* With no new tag announced for this long, the reader has done what it can. */
#define QUIET_MS 300

static gboolean
fill(const TmRun *run, guint64 serial, TmEpcBank *epc)
{
    g_auto(TmPlan) plan = {0};
    TmIdentityUse use;

    if (!tm_order_fill(run->job->order, &(const TmDraw){0, serial}, &plan, NULL) ||
        !tm_store_get_use(run->job->store, &plan, &use, NULL))
        return FALSE;
    *epc = plan.epc;
    return !use.was_given;
}

/* Whether the EPCs of the block are all unused, and are the first one with a plain counter in it.
 */
static gboolean
lay_out(const TmRun *run, guint64 first, guint bits, TmEnumeration *enumeration)
{
    TmEpcBank base;
    TmEpcBank next;
    guint lowest_bit = 0;

    if (!fill(run, first, &base) || !fill(run, first + 1, &next) || base.is_iso ||
        base.words < TM_ENUMERATION_MIN_WORDS || base.words > TM_ENUMERATION_MAX_WORDS)
        return FALSE;
    for (guint bit = 0; bit < 16U * base.words; bit++)
        lowest_bit =
            tm_bits_get(base.bytes, bit, 1) != tm_bits_get(next.bytes, bit, 1) ? bit : lowest_bit;
    if (lowest_bit + 1 < bits)
        return FALSE;
    *enumeration = (TmEnumeration){
        .epc_words = base.words, .counter_bit = lowest_bit + 1 - bits, .counter_bits = bits};
    memcpy(enumeration->base, base.bytes, 2 * base.words);
    for (guint64 count = 0; count >> bits == 0; count++) {
        tm_bits_put(base.bytes, enumeration->counter_bit, bits, count);
        if (!fill(run, first + count, &next) || next.words != base.words ||
            memcmp(next.bytes, base.bytes, 2 * base.words) != 0)
            return FALSE;
    }
    return TRUE;
}

static gboolean
suits(TmRun *run, const TmFieldTag *tag, const TmPlan *sample)
{
    const TmRecipe *recipe = run->job->order->recipe;
    g_autoptr(TmRecord) history = NULL;
    g_auto(TmPlan) plan = {0};

    tm_plan_copy(sample, &plan);
    return tag->sighting.id.length == TM_TAG_ID_MAX_BYTES && tm_chip_has_serial(tag->chip) &&
           tm_recipe_allows_chip(recipe, tag->chip) &&
           tm_plan_fit(&plan, recipe, tag->chip, NULL) &&
           tm_engine_check_reader(&plan, tag->chip, tm_reader_get_info(run->job->reader), NULL) &&
           tm_run_get_history(run, tag, &history, NULL) && history == NULL;
}

static gboolean
is_safe(TmRun *run)
{
    const TmOrder *order = run->job->order;
    const TmLimits *limits = &order->recipe->limits;
    const gint64 remaining = tm_run_get_status(run, TM_STATE_RUNNING).remaining;
    g_auto(TmPlan) sample = {0};

    if (order->recipe->job != TM_JOB_ENUMERATE || run->wants_article ||
        (tm_reader_get_info(run->job->reader)->caps & TM_READER_CAN_ENUMERATE) == 0 ||
        run->queue->len < FEWEST_TAGS || run->queue->len != tm_field_get_all(run->field)->len ||
        (remaining >= 0 && remaining < run->queue->len) || order->list != NULL ||
        tm_recipe_epc_uses(order->recipe, "tid") ||
        order->recipe->password_sources[TM_PASSWORD_CURRENT] != TM_PASSWORD_UNSET ||
        limits->rssi_floor_dbm != 0 || limits->rssi_min_dbm != 0 || limits->rssi_max_dbm != 0 ||
        !tm_order_fill(order, &(const TmDraw){0, order->recipe->first_serial}, &sample, NULL))
        return FALSE;
    for (guint i = 0; i < run->queue->len; i++) {
        if (!suits(run, &g_array_index(run->queue, TmFieldTag, i), &sample))
            return FALSE;
    }
    return TRUE;
}

/* Spends the block and records the tags. Leaves *first as 0 where the reader cannot be used. */
static gboolean
reserve(TmRun *run, guint64 *first, TmEnumeration *enumeration, GError **error)
{
    TmStore *store = run->job->store;
    const guint bits = g_bit_storage(run->queue->len + run->queue->len / 2 + SPARE_SERIALS);
    const guint64 size = G_GUINT64_CONSTANT(1) << bits;
    g_auto(TmTransaction) transaction = {0};
    guint64 next = 0;

    if (!tm_run_find_counter(run, 0, error) || !tm_store_begin(store, &transaction, error) ||
        !tm_store_peek_serial(store, run->counter, run->job->order->recipe->first_serial, &next,
                              error))
        return FALSE;
    next = MAX((next + size - 1) / size, 1) * size;
    if (next + size - 1 > run->last_serial ||
        !tm_store_may_spend(store, run->counter, next, next + size - 1) ||
        !lay_out(run, next, bits, enumeration))
        return TRUE;
    enumeration->block_words = 2;
    for (guint i = 0; i < run->queue->len; i++) {
        const TmFieldTag *tag = &g_array_index(run->queue, TmFieldTag, i);
        g_autoptr(TmRecord) record = tm_run_new_record(run, tag);

        record->position += i;
        enumeration->block_words = MIN(enumeration->block_words, tag->chip->block_write_words);
        if (!tm_store_add_record(store, record, error))
            return FALSE;
    }
    if (!tm_store_spend_serial(store, run->counter, next + size - 1, error) ||
        !tm_transaction_commit(&transaction, error))
        return FALSE;
    tm_run_note_spent(run, next + size);
    *first = next;
    return TRUE;
}

static gboolean
stream(TmRun *run, const TmEnumeration *enumeration, GArray *written, GError **error)
{
    TmReader *reader = run->job->reader;
    g_autoptr(GError) cause = NULL;
    gboolean ok = tm_reader_start_enumeration(reader, enumeration, &cause);

    for (guint before = G_MAXUINT;
         ok && written->len != before && written->len < run->queue->len;) {
        before = written->len;
        ok = tm_reader_follow_enumeration(reader, tm_deadline_in(QUIET_MS), written, &cause);
    }
    if (!ok && tm_reader_needs_reconnect(cause))
        return tm_fail_with(error, &cause);
    g_clear_error(&cause);
    /* Connecting again stops it for certain. */
    return tm_reader_stop_enumeration(reader, written, &cause) ||
           tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET,
                   "the enumeration did not stop: %s", cause->message);
}

static gboolean
record_announcements(TmRun *run, const GArray *written, GError **error)
{
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin(run->job->store, &transaction, error))
        return FALSE;
    for (guint i = 0; i < written->len; i++) {
        const TmSighting *write = &g_array_index(written, TmSighting, i);
        g_autofree gchar *id = tm_tag_id_format(&write->id);
        g_autofree gchar *epc = tm_hex_encode(write->epc, 2 * write->epc_words);
        g_autofree gchar *detail = g_strdup_printf("%s to the TID ending in %s, in the batch %s",
                                                   epc, id, run->job->batch->name);

        if (!tm_store_audit(run->job->store, "enumerated", detail, error))
            return FALSE;
    }
    return tm_transaction_commit(&transaction, error);
}

/* A tag that holds no EPC of the block, or one that another has, gets a fresh serial later. */
static gboolean
adopt(TmRun *run, const TmFieldTag *tag, guint64 first, const TmEnumeration *enumeration,
      GError **error)
{
    const guint64 serial =
        first + tm_bits_get(tag->sighting.epc, enumeration->counter_bit, enumeration->counter_bits);
    g_autoptr(TmRecord) record = NULL;
    g_autoptr(GError) failure = NULL;
    TmEpcBank epc;

    if (!fill(run, serial, &epc) || memcmp(epc.bytes, tag->sighting.epc, 2 * epc.words) != 0)
        return TRUE;
    if (!tm_run_get_history(run, tag, &record, error))
        return FALSE;
    if (record == NULL || record->has_job || record->batch_id != run->job->batch->id ||
        record->outcome != TM_OUTCOME_INTERRUPTED)
        return TRUE;
    return tm_run_allot(run, tag->chip, &serial, NULL, record, &failure) ||
           failure->domain == TM_REJECT || tm_fail_with(error, &failure);
}

gboolean
tm_run_enumerate(TmRun *run, GError **error)
{
    g_autoptr(GArray) written = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    g_autoptr(GError) failure = NULL;
    TmEnumeration enumeration;
    guint64 first = 0;

    if (!is_safe(run))
        return TRUE;
    if (!reserve(run, &first, &enumeration, error))
        return FALSE;
    if (first == 0)
        return TRUE;
    stream(run, &enumeration, written, &failure);
    if (!record_announcements(run, written, error))
        return FALSE;
    if (failure != NULL)
        return tm_fail_with(error, &failure);
    /* Past the block's size the counter has wrapped, and a tag that has left may hold any of it. */
    if (written->len >> enumeration.counter_bits != 0)
        return TRUE;
    if (!tm_field_survey(run->field, FALSE, error))
        return FALSE;

    const GArray *tags = tm_field_get_new(run->field);

    for (guint i = 0; i < tags->len; i++) {
        if (!adopt(run, &g_array_index(tags, TmFieldTag, i), first, &enumeration, error))
            return FALSE;
    }
    return TRUE;
}
