#include "store/outcome.h"

#include <glib/gi18n-lib.h>

const gchar *const tm_outcome_names[] = {
    "good", "rejected", "interrupted", "killed", "already-encoded", NULL,
};

static const struct {
    const gchar *code;
    const gchar *title;
    const gchar *advice;
} reasons[TM_N_REASONS] = {
    [TM_REASON_NO_TAG] = {"no-tag", N_("No tag answered"),
                          N_("Remove the label. If this repeats, check the antenna, the power and "
                             "where labels stop.")},
    [TM_REASON_SEVERAL_TAGS] = {"several-tags", N_("More than one new tag"),
                                N_("Leave one label at the antenna. If this repeats, lower the "
                                   "power or set an RSSI floor.")},
    [TM_REASON_WRONG_CHIP] = {"wrong-chip", N_("Wrong chip for this recipe"),
                              N_("Remove the label, and check that the right roll is loaded.")},
    [TM_REASON_WRITE_FAILED] =
        {"write-failed", N_("The tag did not take the data"),
         N_("Remove the label. If this repeats, raise the power or move the antenna closer.")},
    [TM_REASON_VERIFY_FAILED] = {"verify-failed", N_("The tag stored something else"),
                                 N_("Remove and destroy the label: its chip is faulty.")},
    [TM_REASON_LOCKED] = {"locked", N_("The tag was already locked"),
                          N_("Remove the label, and check that the roll is blank.")},
    [TM_REASON_LOCK_FAILED] =
        {"lock-failed", N_("The lock did not hold"),
         N_("Remove the label. If this repeats, raise the power and check the recipe's locks.")},
    [TM_REASON_DUPLICATE] = {"duplicate", N_("Its identity is already in use"),
                             N_("Remove the label, and tell your supervisor.")},
    [TM_REASON_WRONG_PASSWORD] =
        {"wrong-password", N_("The tag has another password"),
         N_("Remove the label, and check the roll and the recipe's current password.")},
    [TM_REASON_RSSI] =
        {"rssi", N_("The signal is outside the limits"),
         N_("Remove the label. If this repeats, check where labels stop and the RSSI limits.")},
    [TM_REASON_DEADLINE] =
        {"deadline", N_("The label took too long"),
         N_("Remove the label. If this repeats, raise the power or slow the line.")},
    [TM_REASON_TAG_LEFT] = {"tag-left", N_("The tag left too early"),
                            N_("Present the label again to finish it, or remove it.")},
    [TM_REASON_CUT_SHORT] = {"cut-short", N_("The cycle was cut short"),
                             N_("Present the label again to finish it, or remove it.")},
    [TM_REASON_OTHER_BATCH] = {"other-batch", N_("Encoded in another batch"),
                               N_("Take the label out and return it to its own batch.")},
    [TM_REASON_REJECTED_BEFORE] = {"rejected-before", N_("Rejected earlier"),
                                   N_("Remove the label. A supervisor can rework it.")},
    [TM_REASON_CHANGED] = {"changed", N_("Changed since it was encoded"),
                           N_("Remove the label, and tell your supervisor.")},
    [TM_REASON_NOT_LISTED] =
        {"not-listed", N_("Not on the list"),
         N_("Remove the label, and check that the right roll and list are loaded.")},
    [TM_REASON_KILL_FAILED] = {"kill-failed", N_("The tag is still alive"),
                               N_("Check the kill password, or destroy the label by hand.")},
    [TM_REASON_VOIDED] = {"voided", N_("Voided"), N_("Remove and destroy the label.")},
};

const gchar *
tm_reason_get_code(TmReason reason)
{
    return reasons[reason].code;
}

const gchar *
tm_reason_get_title(TmReason reason)
{
    return reason != TM_REASON_NONE ? _(reasons[reason].title) : "";
}

const gchar *
tm_reason_get_advice(TmReason reason)
{
    return reason != TM_REASON_NONE ? _(reasons[reason].advice) : "";
}

TmReason
tm_reason_from_code(const gchar *code)
{
    for (TmReason reason = TM_REASON_NO_TAG; code != NULL && reason < TM_N_REASONS; reason++) {
        if (g_str_equal(reasons[reason].code, code))
            return reason;
    }
    return TM_REASON_NONE;
}

guint64
tm_totals_get_done(const TmTotals *totals)
{
    return totals->of[TM_OUTCOME_GOOD] + totals->of[TM_OUTCOME_KILLED];
}

gdouble
tm_totals_get_yield(const TmTotals *totals)
{
    const guint64 done = tm_totals_get_done(totals);
    const guint64 tried =
        done + totals->of[TM_OUTCOME_REJECTED] + totals->of[TM_OUTCOME_INTERRUPTED];

    return tried > 0 ? 100.0 * (gdouble)done / (gdouble)tried : -1;
}
