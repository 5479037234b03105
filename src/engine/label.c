/* One tag, from its history to its outcome on disk. */
#include "engine/run.h"

#include <string.h>

#include "base/bits.h"
#include "base/clock.h"
#include "base/error.h"
#include "engine/engine.h"

/* A TID starts with two words for maker and model, and on most chips a header follows. */
#define MODEL_WORDS 2

typedef enum {
    START_BLANK, /* the tag has no history */
    START_REWORK,
    START_RESUMED,
} Start;

/* A cycle, with what its seal needs. */
typedef struct {
    TmCycle cycle;
    TmStore *store;
    TmRecord *record;
} RecordedCycle;

/* Every command sends its mask over the air, at 37.5 us a bit. The whole of a 96-bit TID's serial
 * is enough, unless a chip of another model with the same serial is about. */
static guint8
count_common_bytes(const TmRun *run, const TmFieldTag *tag)
{
    const TmTagId *id = &tag->sighting.id;
    const GArray *heard = tm_field_get_all(run->field);

    if (tag->chip->air != TM_AIR_GEN2 || !tag->chip->is_listed || id->length < TM_TAG_ID_MAX_BYTES)
        return 0;

    const gboolean has_header = tm_word_get(id->bytes, MODEL_WORDS) == tag->chip->tid_header;
    const guint8 common = has_header ? 2 * (MODEL_WORDS + 1) : 2 * MODEL_WORDS;

    for (guint i = 0; i < heard->len; i++) {
        const TmTagId *other = &g_array_index(heard, TmFieldTag, i).sighting.id;

        if (!tm_tag_id_equal(other, id) &&
            memcmp(other->bytes + common, id->bytes + common, sizeof id->bytes - common) == 0)
            return 0;
    }
    return common;
}

TmCycle
tm_run_new_cycle(const TmRun *run, const TmFieldTag *tag, const TmPlan *plan)
{
    const TmLimits *limits = &run->job->order->recipe->limits;

    return (TmCycle){
        .reader = run->job->reader,
        .chip = tag->chip,
        .sighting = &tag->sighting,
        .plan = plan,
        .retries = limits->retries,
        .deadline = run->cycle_start_us + limits->deadline_ms * G_TIME_SPAN_MILLISECOND,
        .target = {tag->sighting.id, .common_bytes = count_common_bytes(run, tag)},
    };
}

gboolean
tm_run_get_history(TmRun *run, const TmFieldTag *tag, TmRecord **history, GError **error)
{
    const TmEpcBank epc = tm_sighting_get_epc(&tag->sighting);

    return tm_store_get_history(run->job->store, &tag->sighting.id,
                                tm_chip_has_serial(tag->chip) ? NULL : &epc, history, error);
}

static gboolean
seal(TmCycle *cycle, GError **error)
{
    RecordedCycle *self = (RecordedCycle *)cycle;

    self->record->is_sealed = cycle->is_sealed = TRUE;
    return tm_store_update_record(self->store, self->record, error);
}

/* Runs the cycle for a record that is on disk as interrupted, and sets its outcome. */
static gboolean
carry_out(TmRun *run, const TmFieldTag *tag, TmRecord *record, Start start, GError **error)
{
    const TmProcedure *procedure = tm_procedure_for(tag->chip->air);
    const gboolean is_resumed = start == START_RESUMED;
    const gboolean voids = record->job == TM_JOB_VOID;
    RecordedCycle recorded = {tm_run_new_cycle(run, tag, &record->plan), run->job->store, record};
    TmCycle *cycle = &recorded.cycle;
    g_autoptr(GArray) keys = NULL;
    g_autoptr(GError) failure = NULL;
    gboolean ok = TRUE;

    if (record->plan.passwords[TM_PASSWORD_CURRENT] != 0) {
        keys = tm_store_get_passwords(run->job->store, &record->tag, TM_PASSWORD_ACCESS, error);
        if (keys == NULL)
            return FALSE;
    }
    cycle->stored_keys = keys;
    cycle->is_resumed = is_resumed;
    cycle->holding = is_resumed ? TM_HOLDS_UNKNOWN : TM_HOLDS_ORIGINAL;
    cycle->is_sealed = record->is_sealed;
    cycle->seal = seal;
    tm_run_note_position(run, record);
    if (tm_record_is_condemned(record)) {
        record->outcome = TM_OUTCOME_REJECTED;
        ok = tm_run_dispose_of(run, tag, cycle, record, error);
    } else if (voids ? procedure->blank(cycle, &failure) : procedure->encode(cycle, &failure)) {
        tm_record_set_outcome(record, voids ? TM_OUTCOME_REJECTED : TM_OUTCOME_GOOD,
                              voids ? TM_REASON_VOIDED : TM_REASON_NONE, NULL);
        /* Before the outcome, so that a cut in between leaves it to the cycle that resumes. */
        ok = start == START_BLANK || tm_run_end_replaced(run, record, tag->chip->air, error);
    } else if (failure->domain == TM_REJECT) {
        ok = tm_run_judge_failure(run, tag, cycle, failure, record, error);
    } else {
        ok = tm_fail_with(error, &failure);
    }
    tm_cycle_clear(cycle);
    return ok;
}

static gchar *
name_batch(const TmRun *run, const TmRecord *record, const gchar *verb)
{
    g_autoptr(TmBatch) batch = tm_store_get_batch(run->job->store, record->batch_id, NULL);

    return g_strdup_printf("it was %s in the batch '%s'", verb, batch != NULL ? batch->name : "?");
}

static gboolean
meet_again(TmRun *run, const TmFieldTag *tag, const TmRecord *good, GError **error)
{
    g_auto(TmCycle) cycle = tm_run_new_cycle(run, tag, &good->plan);
    g_autoptr(TmRecord) record = tm_run_new_record(run, tag);
    const gboolean is_ours = good->batch_id == record->batch_id;
    g_autofree gchar *detail = is_ours ? NULL : name_batch(run, good, "encoded");
    g_autoptr(GError) failure = NULL;

    if (!tm_procedure_for(tag->chip->air)->verify(&cycle, &failure)) {
        /* Silence proves no change. With no verdict, it is looked at again if it is still there. */
        if (failure->domain == TM_REJECT && tm_cycle_fell_silent(&cycle))
            return TRUE;
        return failure->domain == TM_REJECT
                   ? tm_run_refuse(run, tag, (TmReason)failure->code, failure->message, error)
                   : tm_fail_with(error, &failure);
    }
    record->is_decisive = FALSE;
    record->plan.has_epc = good->plan.has_epc;
    record->plan.epc = good->plan.epc;
    tm_record_set_outcome(record, TM_OUTCOME_ALREADY_ENCODED,
                          is_ours ? TM_REASON_NONE : TM_REASON_OTHER_BATCH, detail);
    return tm_run_conclude(run, record, error);
}

static gboolean
refuse_again(TmRun *run, const TmFieldTag *tag, const TmRecord *history, GError **error)
{
    g_autofree gchar *detail = name_batch(run, history, tm_outcome_names[history->outcome]);
    g_autoptr(TmRecord) record = NULL;

    if (history->batch_id != run->job->batch->id)
        return tm_run_refuse(run, tag, TM_REASON_REJECTED_BEFORE, detail, error);
    /* The batch has counted this reject already. */
    record = tm_run_new_record(run, tag);
    record->sequence = history->sequence;
    record->time_us = g_get_real_time();
    tm_record_set_outcome(record, TM_OUTCOME_REJECTED, TM_REASON_REJECTED_BEFORE, history->detail);
    tm_run_announce(run, record);
    return TRUE;
}

static gboolean
resume(TmRun *run, const TmFieldTag *tag, TmRecord *record, GError **error)
{
    const gboolean is_ours = record->batch_id == run->job->batch->id;
    g_autofree gchar *detail = NULL;

    if (!tm_engine_check_reader(&record->plan, tag->chip, tm_reader_get_info(run->job->reader),
                                NULL)) {
        detail = name_batch(run, record, "begun, on a reader that can do more,");
        return tm_run_refuse(run, tag, TM_REASON_OTHER_BATCH, detail, error);
    }
    if (!carry_out(run, tag, record, START_RESUMED, error))
        return FALSE;
    if (is_ours)
        return tm_run_conclude(run, record, error);
    if (!tm_run_store_outcome(run, record, error))
        return FALSE;
    if (record->outcome == TM_OUTCOME_GOOD)
        return meet_again(run, tag, record, error);
    detail = name_batch(run, record, "begun");
    return tm_run_refuse(run, tag, TM_REASON_OTHER_BATCH, detail, error);
}

static gboolean
check_tag(const TmRun *run, const TmFieldTag *tag, const TmChip *listed, GError **error)
{
    const TmRecipe *recipe = run->job->order->recipe;
    const TmLimits *limits = &recipe->limits;
    const gint rssi = tag->sighting.rssi_dbm;

    if (!tm_recipe_allows_chip(recipe, listed))
        return tm_fail(error, TM_REJECT, TM_REASON_WRONG_CHIP, "the recipe is not for %s",
                       listed->name);
    if ((limits->rssi_min_dbm != 0 && rssi < limits->rssi_min_dbm) ||
        (limits->rssi_max_dbm != 0 && rssi > limits->rssi_max_dbm))
        return tm_fail(error, TM_REJECT, TM_REASON_RSSI, "it answered with %d dBm", rssi);
    return TRUE;
}

/* `begun` is a record that is on disk with no plan; `replaced` one that this reworks. */
static gboolean
begin(TmRun *run, const TmFieldTag *tag, const TmChip *listed, TmRecord *begun,
      const TmRecord *replaced, GError **error)
{
    g_autoptr(TmRecord) record = begun != NULL ? tm_record_ref(begun) : tm_run_new_record(run, tag);
    const Start start = begun != NULL      ? START_RESUMED
                        : replaced != NULL ? START_REWORK
                                           : START_BLANK;
    g_autoptr(GError) failure = NULL;

    if (check_tag(run, tag, listed, &failure) &&
        tm_run_allot(run, tag->chip, NULL, replaced, record, &failure))
        return carry_out(run, tag, record, start, error) && tm_run_conclude(run, record, error);
    if (failure->domain != TM_REJECT)
        return tm_fail_with(error, &failure);
    /* A rework that was refused unwritten leaves the tag what it was. */
    record->is_decisive = failure->code != TM_REASON_NOT_LISTED && replaced == NULL;
    tm_record_set_outcome(record, TM_OUTCOME_REJECTED, (TmReason)failure->code, failure->message);
    return tm_run_conclude(run, record, error);
}

static gboolean
decide(TmRun *run, const TmFieldTag *tag, const TmChip *listed, TmRecord *history, GError **error)
{
    const TmJob *job = run->job;

    if (job->order->recipe->job == TM_JOB_KILL)
        return tm_run_kill(run, tag, error);
    if (history == NULL)
        return begin(run, tag, listed, NULL, NULL, error);

    const gboolean is_ours = history->batch_id == job->batch->id;
    const gboolean is_open = history->outcome == TM_OUTCOME_INTERRUPTED;

    if (is_open && !history->has_job)
        return begin(run, tag, listed, is_ours ? history : NULL, is_ours ? NULL : history, error);
    /* A half-written tag is finished first, unless its identity is about to be overwritten. */
    if (!is_ours && job->is_rework && (!is_open || tm_run_overwrites(run, &history->plan)))
        return begin(run, tag, listed, NULL, history, error);
    if (is_open)
        return resume(run, tag, history, error);
    return history->outcome == TM_OUTCOME_GOOD ? meet_again(run, tag, history, error)
                                               : refuse_again(run, tag, history, error);
}

static gboolean
measure(const TmRun *run, const TmFieldTag *tag, TmChip *chip, GError **error)
{
    const TmProcedure *procedure = tm_procedure_for(chip->air);
    g_auto(TmCycle) cycle = tm_run_new_cycle(run, tag, NULL);

    cycle.deadline = TM_NEVER;
    return procedure->measure == NULL || procedure->measure(&cycle, chip, error);
}

gboolean
tm_run_handle(TmRun *run, const TmFieldTag *tag, GError **error)
{
    TmChip chip = *tag->chip;
    const TmFieldTag measured = {tag->sighting, &chip};
    const TmVerdict *verdict = &run->verdict;
    g_autoptr(TmRecord) history = NULL;

    /* Hidden tags look alike. Cut short after hiding, this one must not pass for the last. */
    if (tm_protection_get_hiding(&run->job->order->recipe->protection) != 0)
        tm_field_forget_absent(run->field);
    run->verdict = (TmVerdict){.has_tag = TRUE, .tag = *tag};
    if (!tm_run_get_history(run, tag, &history, error) || !measure(run, tag, &chip, error) ||
        !decide(run, &measured, tag->chip, history, error))
        return FALSE;
    /* An interrupted tag is new again as soon as it is back. */
    if (!verdict->is_due || !verdict->has_tag)
        return TRUE;

    const gboolean is_told_apart = tm_chip_has_serial(&chip) || verdict->passes;

    if (is_told_apart)
        tm_field_finish(run->field, &verdict->tag);
    if (is_told_apart && tm_protection_get_hiding(&run->job->order->recipe->protection) == 0)
        return TRUE;
    return tm_field_finish_anonymous(run->field, verdict->passes, error);
}
