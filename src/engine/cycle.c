#include "engine/cycle.h"

#include "base/clock.h"
#include "base/error.h"

G_DEFINE_QUARK(TmReject, tm_reject)

const TmProcedure *
tm_procedure_for(TmAir air)
{
    return air == TM_AIR_GEN2 ? &tm_gen2_procedure : &tm_iso15693_procedure;
}

void
tm_cycle_clear(TmCycle *cycle)
{
    g_clear_error(&cycle->trouble);
}

/* A wrong password gets no answer either, and nor does a tag that is starved of power. */
static gboolean
is_answer(const GError *trouble)
{
    return trouble->code == TM_TAG_ERROR_LOCKED || trouble->code == TM_TAG_ERROR_OVERRUN ||
           trouble->code == TM_TAG_ERROR_UNSUPPORTED || trouble->code == TM_TAG_ERROR_REFUSED;
}

gboolean
tm_cycle_fell_silent(const TmCycle *cycle)
{
    return cycle->trouble != NULL && !is_answer(cycle->trouble);
}

TmTarget
tm_cycle_get_target(const TmCycle *cycle, guint32 password)
{
    TmTarget target = cycle->target;

    target.password = password;
    return target;
}

gboolean
tm_cycle_begin_step(TmCycle *cycle, GError **error)
{
    if (tm_deadline_passed(cycle->deadline))
        return tm_fail(error, TM_REJECT, TM_REASON_DEADLINE, "the label's deadline passed");
    g_clear_error(&cycle->trouble);
    return TRUE;
}

TmStep
tm_cycle_end_step(TmCycle *cycle, gboolean ok, GError **error)
{
    if (ok)
        return TM_STEP_DONE;
    if (cycle->trouble->domain != TM_TAG_ERROR) {
        g_propagate_error(error, g_steal_pointer(&cycle->trouble));
        return TM_STEP_ABORTED;
    }
    if (cycle->trouble->code == TM_TAG_ERROR_LOCKED)
        return TM_STEP_LOCKED;
    return is_answer(cycle->trouble) ? TM_STEP_REFUSED : TM_STEP_UNSURE;
}

gboolean
tm_cycle_reject(const TmCycle *cycle, TmStep step, TmReason reason, const gchar *what,
                GError **error)
{
    if (step == TM_STEP_ABORTED)
        return FALSE;
    if (cycle->trouble == NULL)
        return tm_fail(error, TM_REJECT, reason, "%s", what);
    return tm_fail(error, TM_REJECT, reason, "%s: %s", what, cycle->trouble->message);
}
