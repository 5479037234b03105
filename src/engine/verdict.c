/* Outcomes: on disk first, and then told to the listeners. */
#include "engine/run.h"

#include <string.h>

#include "base/clock.h"

/* A slow disk can hold a pass up while the line moves on. Past this, the tag is looked for. */
#define FRESH_PASS_MS 50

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

    run->moved_us = g_get_monotonic_time();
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
void
tm_run_note_position(TmRun *run, const TmRecord *record)
{
    if (record->batch_id == run->job->batch->id && g_strcmp0(record->roll, run->job->roll) == 0)
        run->position = MAX(run->position, record->position);
}

void
tm_run_announce(TmRun *run, TmRecord *record)
{
    const gboolean passes = record->reason == TM_REASON_NONE;
    const gboolean is_voided = record->reason == TM_REASON_VOIDED;
    const gboolean is_done = passes && record->outcome != TM_OUTCOME_ALREADY_ENCODED;
    TmEvent *event = NULL;

    tm_run_note_position(run, record);
    run->n_voided += is_voided ? 1 : 0;
    run->verdict.is_due = TRUE;
    run->verdict.passes = passes;
    run->verdict.has_tag &= record->outcome != TM_OUTCOME_INTERRUPTED;
    /* From now on, a tag with no serial is known by the EPC that it was given. */
    if (passes && record->plan.has_epc) {
        run->verdict.tag.sighting.epc_words = record->plan.epc.words;
        memcpy(run->verdict.tag.sighting.epc, record->plan.epc.bytes, 2 * record->plan.epc.words);
    }
    tm_watch_add(&run->watch, is_voided ? TM_REASON_NONE : record->reason, is_done);
    if (run->wants_article && is_done) {
        run->wants_article = FALSE;
        run->article = tm_record_ref(record);
    }
    tm_run_restart_idle_time(run);

    const TmStatus status = tm_run_get_status(run, TM_STATE_RUNNING);

    event = tm_event_new(TM_EVENT_VERDICT, &status, NULL);
    event->record = tm_record_ref(record);
    event->passed = passes;
    run->post(run, event);
}

gboolean
tm_run_store_outcome(TmRun *run, TmRecord *record, GError **error)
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
    if (!tm_run_store_outcome(run, record, error))
        return FALSE;
    tm_run_announce(run, record);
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
