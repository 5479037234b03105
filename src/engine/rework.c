/* What reworking or voiding a tag means for its earlier records. */
#include "engine/run.h"

gboolean
tm_run_overwrites(const TmRun *run, const TmPlan *old)
{
    const TmRecipe *recipe = run->job->order->recipe;

    if (recipe->job == TM_JOB_VOID)
        return TRUE;
    if (old->has_epc)
        return recipe->epc_format != NULL;
    return old->user == NULL || recipe->user_kind != TM_USER_NONE;
}

gboolean
tm_run_note_rework(const TmRun *run, const TmRecord *replaced, const TmRecord *record,
                   GError **error)
{
    TmStore *store = run->job->store;
    g_autofree gchar *id = tm_tag_id_format(&record->tag);
    g_autofree gchar *detail = g_strdup_printf("%s in the batch %s", id, run->job->batch->name);
    /* New locks alone leave a finished record true. */
    const gboolean replaces = record->job == TM_JOB_VOID || record->plan.has_epc ||
                              record->plan.user != NULL ||
                              replaced->outcome == TM_OUTCOME_INTERRUPTED;

    return tm_store_audit(store, record->job == TM_JOB_VOID ? "void" : "rework", detail, error) &&
           (!replaces || tm_store_mark_replaced(store, replaced->id, record->id, error));
}

static gsize
get_user_end(const TmPlan *plan)
{
    return plan->user_offset + (plan->user != NULL ? g_bytes_get_size(plan->user) : 0);
}

/* Voiding blanks the EPC of a UHF tag, and the user memory of an HF one. */
static gboolean
has_erased(const TmRecord *record, const TmPlan *old, TmAir air)
{
    const TmPlan *plan = &record->plan;

    if (record->job == TM_JOB_VOID)
        return old->has_epc || air != TM_AIR_GEN2;
    if (old->has_epc)
        return plan->has_epc;
    return plan->user_offset <= old->user_offset && get_user_end(plan) >= get_user_end(old);
}

gboolean
tm_run_end_replaced(TmRun *run, const TmRecord *record, TmAir air, GError **error)
{
    g_autoptr(GPtrArray) open = tm_store_list_replaced_open(run->job->store, record, error);

    for (guint i = 0; open != NULL && i < open->len; i++) {
        TmRecord *old = g_ptr_array_index(open, i);

        old->is_released = !old->is_from_counter;
        old->may_hold =
            old->is_released && old->plan.identity != NULL && !has_erased(record, &old->plan, air);
        tm_record_set_outcome(old, TM_OUTCOME_REJECTED, TM_REASON_VOIDED,
                              old->may_hold ? "it was overwritten before it was finished; it may "
                                              "still hold its identity, so destroy it"
                                            : "it was overwritten before it was finished");
        if (!tm_store_update_record(run->job->store, old, error))
            return FALSE;
        if (old->batch_id == run->job->batch->id)
            tm_rows_note_outcome(run->rows, old);
    }
    return open != NULL;
}
