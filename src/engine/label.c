/* One tag, from its history to its outcome on disk. */
#include "engine/run.h"

#include "base/clock.h"
#include "base/error.h"
#include "engine/engine.h"

/* Blanking or killing a reject gets this long, past the label's own deadline. */
#define DISPOSAL_MS 3000
/* A slow disk can hold a pass up while the line moves on. After this long, the tag is looked for.
 */
#define FRESH_PASS_MS 50

/* A cycle, with what its seal needs. */
typedef struct {
    TmCycle cycle;
    TmStore *store;
    TmRecord *record;
} RecordedCycle;

TmStatus
tm_run_get_status(const TmRun *run, TmEngineState state)
{
    const guint64 target = run->job->batch->target;

    return (TmStatus){
        .state = state,
        .totals = run->totals,
        .remaining =
            target > 0 ? (gint64)(target - MIN(target, tm_totals_get_done(&run->totals))) : -1,
        .per_hour = tm_watch_get_rate(&run->watch),
        .missed_triggers = run->line.missed_triggers,
        .double_triggers = run->line.double_triggers,
        .battery_percent = run->line.battery_percent,
        .battery_is_low = run->line.battery_is_low,
    };
}

void
tm_run_notice(TmRun *run, const gchar *format, ...)
{
    const TmStatus status = tm_run_get_status(run, TM_STATE_RUNNING);
    g_autofree gchar *message = NULL;
    va_list args;

    va_start(args, format);
    message = g_strdup_vprintf(format, args);
    va_end(args);
    run->post(run, tm_event_new(TM_EVENT_NOTICE, &status, message));
}

gboolean
tm_run_is_complete(const TmRun *run)
{
    const guint64 done = run->job->order->recipe->job == TM_JOB_VOID
                             ? run->n_voided
                             : tm_totals_get_done(&run->totals);

    return run->job->batch->target > 0 && done >= run->job->batch->target;
}

void
tm_run_restart_idle_time(TmRun *run)
{
    const gdouble seconds = run->job->idle_timeout_s;

    run->idle_deadline = seconds > 0 ? tm_deadline_in((gint64)(1000 * seconds)) : TM_NEVER;
}

TmRecord *
tm_run_new_record(const TmRun *run, const TmFieldTag *tag)
{
    TmRecord *record = tm_record_new();

    record->batch_id = run->job->batch->id;
    record->roll = g_strdup(run->job->roll);
    record->position = run->position + 1;
    tm_record_set_outcome(record, TM_OUTCOME_INTERRUPTED, TM_REASON_CUT_SHORT, NULL);
    if (tag == NULL)
        return record;
    record->tag = tag->sighting.id;
    record->is_anonymous = !tm_chip_has_serial(tag->chip);
    record->is_decisive = TRUE;
    record->chip = g_strdup(tag->chip->id);
    record->rssi_dbm = tag->sighting.rssi_dbm;
    return record;
}

/* A label that comes back keeps its place on the roll, and takes no second one. */
static void
note_position(TmRun *run, const TmRecord *record)
{
    if (record->batch_id == run->job->batch->id && g_strcmp0(record->roll, run->job->roll) == 0)
        run->position = MAX(run->position, record->position);
}

static void
announce(TmRun *run, TmRecord *record)
{
    const gboolean passes = record->reason == TM_REASON_NONE;
    const gboolean is_voided = record->reason == TM_REASON_VOIDED;
    TmEvent *event = NULL;

    note_position(run, record);
    run->n_voided += is_voided ? 1 : 0;
    run->verdict.is_due = TRUE;
    run->verdict.passes = passes;
    run->verdict.has_tag &= record->outcome != TM_OUTCOME_INTERRUPTED;
    /* From now on, a tag with no serial is known by the EPC that it was given. */
    if (passes && record->plan.has_epc) {
        run->verdict.tag.sighting.epc_words = record->plan.epc.words;
        memcpy(run->verdict.tag.sighting.epc, record->plan.epc.bytes, 2 * record->plan.epc.words);
    }
    tm_watch_add(&run->watch, is_voided ? TM_REASON_NONE : record->reason,
                 passes && record->outcome != TM_OUTCOME_ALREADY_ENCODED);
    tm_run_restart_idle_time(run);

    const TmStatus status = tm_run_get_status(run, TM_STATE_RUNNING);

    event = tm_event_new(TM_EVENT_VERDICT, &status, NULL);
    event->record = tm_record_ref(record);
    event->passed = passes;
    run->post(run, event);
}

static gboolean
store_outcome(TmRun *run, TmRecord *record, GError **error)
{
    const TmJob *job = run->job;

    record->cycle_us = MAX(g_get_monotonic_time() - run->cycle_start_us, 1);
    if (!(record->id == 0 ? tm_store_add_record(job->store, record, error)
                          : tm_store_update_record(job->store, record, error)))
        return FALSE;
    if (record->batch_id == job->batch->id)
        tm_rows_note_outcome(run->rows, record);
    return tm_store_get_totals(job->store, job->batch->id, &run->totals, error);
}

gboolean
tm_run_conclude(TmRun *run, TmRecord *record, GError **error)
{
    const gboolean stays_audible = record->outcome != TM_OUTCOME_KILLED &&
                                   tm_protection_get_hiding(&record->plan.protection) == 0;

    if (record->reason == TM_REASON_NONE && stays_audible)
        run->verdict.fresh_until = tm_deadline_in(FRESH_PASS_MS);
    if (!store_outcome(run, record, error))
        return FALSE;
    announce(run, record);
    return TRUE;
}

/* Only what is wrong with the tag itself makes it a reject for good. */
gboolean
tm_run_refuse(TmRun *run, const TmFieldTag *tag, TmReason reason, const gchar *detail,
              GError **error)
{
    g_autoptr(TmRecord) record = tm_run_new_record(run, tag);

    record->is_decisive &= reason != TM_REASON_NOT_LISTED && reason != TM_REASON_REJECTED_BEFORE &&
                           reason != TM_REASON_OTHER_BATCH && reason != TM_REASON_DEADLINE;
    tm_record_set_outcome(record, TM_OUTCOME_REJECTED, reason, detail);
    return tm_run_conclude(run, record, error);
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
        .target = {tag->sighting.id},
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

/* To be killed, a tag may be given a kill password that is no secret. So its reason goes on disk
 * first: if the cycle is cut there, the tag can never become a good one. */
static gboolean
condemn(TmRun *run, const TmRecord *record, GError **error)
{
    TmRecord pending = *record;

    pending.outcome = TM_OUTCOME_INTERRUPTED;
    return tm_store_update_record(run->job->store, &pending, error);
}

static gboolean
is_condemned(const TmRecord *record)
{
    return record->reason != TM_REASON_CUT_SHORT && record->reason != TM_REASON_TAG_LEFT;
}

/* Whatever the recipe says, a reject is not left with an identity that is or may become another
 * tag's: one that goes to the next tag, or one that a faulty cell may have made up. */
static gboolean
dispose_of(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, TmRecord *record, GError **error)
{
    const TmOrder *order = run->job->order;
    const gboolean is_ours = record->batch_id == run->job->batch->id;
    const TmRejectAction action = is_ours ? order->recipe->rejects : TM_REJECTS_LEAVE;
    const gboolean releases = is_ours && order->fixes_identity && !order->goes_by_tid;
    g_autofree gchar *detail = g_strdup(record->detail);
    g_autoptr(GError) cause = NULL;
    gboolean is_dead = FALSE;
    gboolean is_blank = FALSE;

    if (action == TM_REJECTS_KILL && !condemn(run, record, error))
        return FALSE;
    cycle->deadline = tm_deadline_in(DISPOSAL_MS);
    if (action == TM_REJECTS_KILL && !tm_run_kill_reject(run, tag, cycle, &is_dead, error))
        return FALSE;
    if (!is_dead && cycle->holding != TM_HOLDS_ORIGINAL && tm_chip_has_serial(cycle->chip) &&
        (action != TM_REJECTS_LEAVE || releases || cycle->holding != TM_HOLDS_PLAN))
        is_blank = tm_procedure_for(cycle->chip->air)->blank(cycle, &cause);
    if (cause != NULL && cause->domain != TM_REJECT)
        return tm_fail_with(error, &cause);

    record->is_released = releases;
    record->may_hold = releases && !is_dead &&
                       (cycle->holding == TM_HOLDS_PLAN || cycle->holding == TM_HOLDS_UNKNOWN);
    g_free(record->detail);
    record->detail = g_strconcat(
        detail, is_dead ? "; it was killed" : "",
        !is_dead && action == TM_REJECTS_KILL ? "; it could not be killed" : "",
        is_blank ? "; it was blanked" : "",
        record->may_hold ? "; it may still hold its identity, so destroy it" : "", NULL);
    return TRUE;
}

/* A tag that fails while it is there is a reject. One that has gone may come back. */
static gboolean
judge_failure(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, const GError *failure,
              TmRecord *record, GError **error)
{
    gboolean is_present = TRUE;

    if (tm_cycle_fell_silent(cycle) && !tm_field_look_for(run->field, tag, &is_present, error))
        return FALSE;
    if (!is_present) {
        tm_record_set_outcome(record, TM_OUTCOME_INTERRUPTED, TM_REASON_TAG_LEFT, failure->message);
        return TRUE;
    }
    tm_record_set_outcome(record, TM_OUTCOME_REJECTED, (TmReason)failure->code, failure->message);
    return record->job == TM_JOB_VOID || dispose_of(run, tag, cycle, record, error);
}

/* Runs the cycle for a record that is on disk as interrupted, and sets its outcome. */
static gboolean
carry_out(TmRun *run, const TmFieldTag *tag, TmRecord *record, gboolean is_resumed, GError **error)
{
    const TmProcedure *procedure = tm_procedure_for(tag->chip->air);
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
    note_position(run, record);
    if (is_condemned(record)) {
        record->outcome = TM_OUTCOME_REJECTED;
        ok = dispose_of(run, tag, cycle, record, error);
    } else if (voids ? procedure->blank(cycle, &failure) : procedure->encode(cycle, &failure)) {
        tm_record_set_outcome(record, voids ? TM_OUTCOME_REJECTED : TM_OUTCOME_GOOD,
                              voids ? TM_REASON_VOIDED : TM_REASON_NONE, NULL);
    } else if (failure->domain == TM_REJECT) {
        ok = judge_failure(run, tag, cycle, failure, record, error);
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
    announce(run, record);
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
    if (!carry_out(run, tag, record, TRUE, error))
        return FALSE;
    if (is_ours)
        return tm_run_conclude(run, record, error);
    if (!store_outcome(run, record, error))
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
    g_autoptr(GError) failure = NULL;

    if (check_tag(run, tag, listed, &failure) &&
        tm_run_allot(run, tag->chip, NULL, replaced, record, &failure))
        return carry_out(run, tag, record, begun != NULL, error) &&
               tm_run_conclude(run, record, error);
    if (failure->domain != TM_REJECT)
        return tm_fail_with(error, &failure);
    /* A rework that was refused unwritten leaves the tag what it was. */
    record->is_decisive = failure->code != TM_REASON_NOT_LISTED && replaced == NULL;
    tm_record_set_outcome(record, TM_OUTCOME_REJECTED, (TmReason)failure->code, failure->message);
    return tm_run_conclude(run, record, error);
}

/* An interrupted tag that is to become something else ends its old record first. Its identity is
 * given up only by voiding, which is how a list gets that row back. */
static gboolean
rework(TmRun *run, const TmFieldTag *tag, const TmChip *listed, TmRecord *history, GError **error)
{
    const gboolean was_open = history->outcome == TM_OUTCOME_INTERRUPTED;
    const guint64 voided = run->n_voided;

    if (!begin(run, tag, listed, NULL, history, error))
        return FALSE;
    if (!was_open || (run->n_voided == voided && !run->verdict.passes))
        return TRUE;
    history->is_released = !history->is_from_counter;
    tm_record_set_outcome(history, TM_OUTCOME_REJECTED, TM_REASON_VOIDED,
                          "it was overwritten before it was finished");
    return tm_store_update_record(run->job->store, history, error);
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

    if (!is_ours && (job->is_rework || (is_open && !history->has_job)))
        return rework(run, tag, listed, history, error);
    if (is_open && !history->has_job)
        return begin(run, tag, listed, history, NULL, error);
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
