#include "supervisor/terms.h"

#include <glib/gi18n.h>

#include "common/wording.h"

static TmTerm
translate(TmTerm term)
{
    return (TmTerm){_(term.title), term.style};
}

TmTerm
tm_term_for_batch(TmBatchState state)
{
    static const TmTerm terms[TM_N_BATCH_STATES] = {
        [TM_BATCH_RUNNING] = {N_("Running"), "accent"},
        [TM_BATCH_COMPLETE] = {N_("Complete"), "success"},
        [TM_BATCH_STOPPED] = {N_("Stopped"), "warning"},
        [TM_BATCH_CUT_OFF] = {N_("Cut off"), "error"},
    };

    return translate(terms[state]);
}

TmTerm
tm_term_for_record(const TmHistoryItem *item)
{
    static const TmTerm terms[TM_N_OUTCOMES] = {
        [TM_OUTCOME_GOOD] = {N_("Good"), "success"},
        [TM_OUTCOME_REJECTED] = {N_("Rejected"), "error"},
        [TM_OUTCOME_INTERRUPTED] = {N_("Interrupted"), "warning"},
        [TM_OUTCOME_KILLED] = {N_("Killed")},
        [TM_OUTCOME_ALREADY_ENCODED] = {N_("Seen again"), "dim-label"},
    };

    if (item->withdrawal != TM_WITHDRAWN_NOT)
        return (TmTerm){_("Withdrawn"), "warning"};
    if (item->record->reason == TM_REASON_VOIDED)
        return (TmTerm){_("Voided")};
    return translate(terms[item->record->outcome]);
}

TmTerm
tm_term_for_audit(const TmRollAudit *audit)
{
    if (!tm_roll_audit_is_complete(audit))
        return (TmTerm){_("Incomplete"), "warning"};
    return tm_roll_audit_has_passed(audit) ? (TmTerm){_("Passed"), "success"}
                                           : (TmTerm){_("Failed"), "error"};
}

const gchar *
tm_term_for_finding(TmFindingKind kind)
{
    static const gchar *const titles[TM_N_FINDING_KINDS] = {
        N_("Missing"), N_("Foreign"),  N_("Duplicate"),
        N_("Changed"), N_("Unlocked"), N_("Unproven"),
    };

    return _(titles[kind]);
}

gchar *
tm_term_summarise(const TmHistoryItem *item)
{
    const TmRecord *record = item->record;
    gchar *meaning = NULL;

    if (item->withdrawal != TM_WITHDRAWN_NOT)
        return g_strdup(tm_withdrawal_get_title(item->withdrawal));
    if (record->reason != TM_REASON_NONE)
        return g_strdup(tm_reason_get_title(record->reason));
    if (!record->plan.has_epc)
        return g_strdup(record->plan.identity);
    meaning = tm_epc_bank_describe(&record->plan.epc);
    return meaning != NULL ? meaning : tm_plan_format_epc(&record->plan);
}

gchar *
tm_term_count_towards(guint64 count, guint64 target)
{
    g_autofree gchar *done = tm_wording_number(count);
    g_autofree gchar *wanted = tm_wording_number(target);

    return target > 0 ? g_strdup_printf("%s / %s", done, wanted) : g_steal_pointer(&done);
}

gchar *
tm_term_name_audit(gint64 id)
{
    g_autofree gchar *number = tm_wording_number((guint64)id);

    return g_strdup_printf(_("Audit %s"), number);
}

gchar *
tm_term_name_subject(const TmRollAudit *audit)
{
    return audit->batch_name != NULL ? g_strdup(audit->batch_name)
                                     : g_filename_display_basename(audit->list_name);
}
