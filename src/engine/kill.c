/* Kill jobs, and killing a reject. A dead tag cannot confirm anything, so the proof is its silence
 * in a field where the reader is still known to hear. */
#include "engine/run.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"

typedef enum {
    FATE_ALIVE,
    FATE_DEAD,
    FATE_UNKNOWN, /* silent, but it may just have left */
} Fate;

/* A pattern is an identity or hex digits, either of which may end with a star. */
static gboolean
matches(const gchar *patterns, const TmEpcBank *epc)
{
    g_auto(GStrv) items = tm_split_list(patterns);
    g_autofree gchar *identity = tm_epc_bank_identity(epc);
    g_autofree gchar *hex = tm_hex_encode(epc->bytes, 2 * epc->words);

    for (gsize i = 0; items[i] != NULL; i++) {
        const gsize length = strlen(items[i]);
        const gsize compared = g_str_has_suffix(items[i], "*") ? length - 1 : length + 1;

        if (compared > 0 && (strncmp(items[i], identity, compared) == 0 ||
                             g_ascii_strncasecmp(items[i], hex, compared) == 0))
            return TRUE;
    }
    return FALSE;
}

gboolean
tm_run_is_to_be_killed(const TmRun *run, const TmFieldTag *tag, guint *row)
{
    const TmOrder *order = run->job->order;
    const TmEpcBank epc = tm_sighting_get_epc(&tag->sighting);
    g_autofree gchar *patterns = NULL;

    *row = 0;
    if (!tm_recipe_allows_chip(order->recipe, tag->chip) ||
        (tm_order_names_tags(order) && !tm_rows_find(run->rows, &tag->sighting.id, &epc, row)))
        return FALSE;
    if (order->recipe->match == NULL)
        return TRUE;
    patterns = tm_order_fill_match(order, &(const TmDraw){*row, 0, tag->sighting.id}, NULL);
    return patterns != NULL && matches(patterns, &epc);
}

static gboolean
kill_with(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, guint32 password, Fate *fate,
          GError **error)
{
    const TmTarget target = {tag->sighting.id, password};
    gboolean is_present = TRUE;
    TmStep step = TM_STEP_UNSURE;

    for (guint tries = 0; is_present && step == TM_STEP_UNSURE && tries <= cycle->retries;
         tries++) {
        step = TM_STEP(cycle, error, tm_reader_kill, &target);
        if (step == TM_STEP_ABORTED || !tm_field_look_for(run->field, tag, &is_present, error))
            return FALSE;
    }
    if (is_present)
        *fate = FATE_ALIVE;
    else
        *fate = step == TM_STEP_DONE || tm_field_get_all(run->field)->len > 0 ? FATE_DEAD
                                                                              : FATE_UNKNOWN;
    return TRUE;
}

gboolean
tm_run_kill_reject(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, gboolean *is_dead,
                   GError **error)
{
    g_autoptr(GError) failure = NULL;
    guint32 password = 0;
    Fate fate = FATE_ALIVE;

    if (cycle->chip->air != TM_AIR_GEN2 || !tm_chip_has_serial(cycle->chip))
        return TRUE;
    if ((!tm_gen2_arm_kill(cycle, &password, &failure) ||
         !kill_with(run, tag, cycle, password, &fate, &failure)) &&
        failure->domain != TM_REJECT)
        return tm_fail_with(error, &failure);
    *is_dead = fate == FATE_DEAD;
    return TRUE;
}

/* The record keeps the EPC that the tag had, and the password that is sent to it. */
static gboolean
plan_kill(TmRun *run, const TmFieldTag *tag, TmRecord *record, GError **error)
{
    const TmJob *job = run->job;
    TmPlan *plan = &record->plan;
    g_autoptr(GError) misfit = NULL;

    if (!tm_order_fill(job->order, &(const TmDraw){record->row, 0, record->tag}, plan, error))
        return FALSE;
    plan->has_epc = TRUE;
    plan->epc = tm_sighting_get_epc(&tag->sighting);
    if (!plan->has_password[TM_PASSWORD_KILL]) {
        g_autoptr(GArray) stored =
            tm_store_get_passwords(job->store, &record->tag, TM_PASSWORD_KILL, error);

        if (stored == NULL)
            return FALSE;
        plan->has_password[TM_PASSWORD_KILL] = stored->len > 0;
        plan->passwords[TM_PASSWORD_KILL] = stored->len > 0 ? g_array_index(stored, guint32, 0) : 0;
    }
    if (!tm_plan_fit(plan, job->order->recipe, tag->chip, &misfit))
        return tm_fail(error, TM_REJECT, TM_REASON_WRONG_CHIP, "%s", misfit->message);
    if (!tm_chip_has_serial(tag->chip) && tm_field_get_all(run->field)->len > 1)
        return tm_fail(error, TM_REJECT, TM_REASON_SEVERAL_TAGS,
                       "a tag with no serial must be alone");
    return plan->passwords[TM_PASSWORD_KILL] != 0 ||
           tm_fail(error, TM_REJECT, TM_REASON_KILL_FAILED, "no kill password is known for it");
}

/* Where one value is both passwords, a recipe that derived both gave the tag the access one. */
static gboolean
kill_as_planned(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, const TmPlan *plan, Fate *fate,
                GError **error)
{
    const TmOrder *order = run->job->order;

    if (tag->chip->passwords == TM_PASSWORDS_SHARED &&
        order->recipe->password_sources[TM_PASSWORD_KILL] == TM_PASSWORD_DERIVED &&
        !kill_with(run, tag, cycle,
                   tm_password_derive(&order->site_key, "access", &tag->sighting.id), fate, error))
        return FALSE;
    return *fate != FATE_ALIVE ||
           kill_with(run, tag, cycle, plan->passwords[TM_PASSWORD_KILL], fate, error);
}

/* A tag that outlives the job is still whatever its history says, so only a death is decisive. */
gboolean
tm_run_kill(TmRun *run, const TmFieldTag *tag, GError **error)
{
    TmStore *store = run->job->store;
    g_autoptr(TmRecord) record = NULL;
    g_autoptr(GError) failure = NULL;
    g_auto(TmCycle) cycle = tm_run_new_cycle(run, tag, NULL);
    Fate fate = FATE_ALIVE;
    guint row = 0;

    if (!tm_run_is_to_be_killed(run, tag, &row))
        return tm_run_refuse(run, tag, TM_REASON_NOT_LISTED, "this job is not to kill it", error);
    if (!tm_store_find_open_kill(store, run->job->batch->id, &tag->sighting.id, &record, error))
        return FALSE;
    if (record == NULL) {
        record = tm_run_new_record(run, tag);
        record->is_decisive = FALSE;
        record->has_job = TRUE;
        record->job = TM_JOB_KILL;
        tm_rows_assign(run->rows, row, record);
        if (plan_kill(run, tag, record, &failure) && !tm_store_add_record(store, record, error))
            return FALSE;
    }
    if (failure == NULL)
        kill_as_planned(run, tag, &cycle, &record->plan, &fate, &failure);

    if (failure != NULL && failure->domain != TM_REJECT)
        return tm_fail_with(error, &failure);
    if (failure != NULL)
        tm_record_set_outcome(record, TM_OUTCOME_REJECTED, (TmReason)failure->code,
                              failure->message);
    else if (fate == FATE_ALIVE)
        tm_record_set_outcome(record, TM_OUTCOME_REJECTED, TM_REASON_KILL_FAILED,
                              "it still answers");
    else if (fate == FATE_DEAD)
        tm_record_set_outcome(record, TM_OUTCOME_KILLED, TM_REASON_NONE, NULL);
    else
        tm_record_set_outcome(
            record, TM_OUTCOME_INTERRUPTED, TM_REASON_TAG_LEFT,
            "it fell silent without confirming, and no other tag shows that the reader hears");
    record->is_decisive = record->outcome == TM_OUTCOME_KILLED;
    return tm_run_conclude(run, record, error);
}
