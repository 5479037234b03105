/* What becomes of a tag whose cycle has failed. */
#include "engine/run.h"

#include "base/clock.h"
#include "base/error.h"

/* Blanking or killing a reject gets this long, past the label's own deadline. */
#define DISPOSAL_MS 3000
#define BLANK_ATTEMPTS 2

/* To be killed, a tag may be given a kill password that is no secret. So its reason goes on disk
 * first: if the cycle is cut there, the tag can never become a good one. */
static gboolean
condemn(TmRun *run, const TmRecord *record, GError **error)
{
    TmRecord pending = *record;

    pending.outcome = TM_OUTCOME_INTERRUPTED;
    return tm_store_update_record(run->job->store, &pending, error);
}

gboolean
tm_record_is_condemned(const TmRecord *record)
{
    return record->reason != TM_REASON_CUT_SHORT && record->reason != TM_REASON_TAG_LEFT;
}

/* A second attempt starts afresh, since one misread password spoils the whole of the first. */
static gboolean
blank(TmCycle *cycle, gboolean *is_blank, GError **error)
{
    for (guint attempt = 0; !*is_blank && attempt < BLANK_ATTEMPTS; attempt++) {
        g_autoptr(GError) cause = NULL;

        *is_blank = tm_procedure_for(cycle->chip->air)->blank(cycle, &cause);
        if (!*is_blank && cause->domain != TM_REJECT)
            return tm_fail_with(error, &cause);
    }
    return TRUE;
}

/* Whatever the recipe says, a reject is not left with an identity that is or may become another
 * tag's: one that goes to the next tag, or one that a faulty cell may have made up. */
gboolean
tm_run_dispose_of(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, TmRecord *record,
                  GError **error)
{
    const TmOrder *order = run->job->order;
    const gboolean is_ours = record->batch_id == run->job->batch->id;
    const TmRejectAction action = is_ours ? order->recipe->rejects : TM_REJECTS_LEAVE;
    const gboolean releases = is_ours && order->fixes_identity && !order->goes_by_tid;
    /* On UHF only an EPC is blanked, and a recipe may keep its serial in user memory instead. */
    const gboolean wrote_identity =
        cycle->chip->air == TM_AIR_GEN2 ? record->plan.has_epc : record->plan.user != NULL;
    g_autofree gchar *detail = g_strdup(record->detail);
    gboolean is_dead = FALSE;
    gboolean is_blank = FALSE;

    if (action == TM_REJECTS_KILL && !condemn(run, record, error))
        return FALSE;
    cycle->deadline = tm_deadline_in(DISPOSAL_MS);
    if (action == TM_REJECTS_KILL && !tm_run_kill_reject(run, tag, cycle, &is_dead, error))
        return FALSE;
    if (!is_dead && cycle->holding != TM_HOLDS_ORIGINAL && tm_chip_has_serial(cycle->chip) &&
        (action != TM_REJECTS_LEAVE ||
         (wrote_identity && (releases || cycle->holding != TM_HOLDS_PLAN))) &&
        !blank(cycle, &is_blank, error))
        return FALSE;

    record->is_released = releases;
    record->may_hold =
        releases && !is_dead &&
        (!wrote_identity || cycle->holding == TM_HOLDS_PLAN || cycle->holding == TM_HOLDS_UNKNOWN);
    g_free(record->detail);
    record->detail = g_strconcat(
        detail, is_dead ? "; it was killed" : "",
        !is_dead && action == TM_REJECTS_KILL ? "; it could not be killed" : "",
        is_blank ? "; it was blanked" : "",
        record->may_hold ? "; it may still hold its identity, so destroy it" : "", NULL);
    return TRUE;
}

/* A tag that fails while it is there is a reject. One that has gone may come back. */
gboolean
tm_run_judge_failure(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, const GError *failure,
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
    return record->job == TM_JOB_VOID || tm_run_dispose_of(run, tag, cycle, record, error);
}
