/* Gives a tag its row, its serial and its plan, in one transaction with its record. */
#include "engine/run.h"

#include "base/error.h"
#include "engine/engine.h"
#include "recipe/order-check.h"
#include "store/ledger.h"
#include "store/serials.h"

/* Some 20 ms of work, after which a request to pause or to stop is heard. */
#define STEPS_AT_A_TIME 2000
/* Fewer take less time than a commit of their own, so they are left to the label's. */
#define FEWEST_STEPS_AHEAD 100

gboolean
tm_engine_check_reader(const TmPlan *plan, const TmChip *chip, const TmReaderInfo *reader,
                       GError **error)
{
    if (chip->air != reader->air)
        return tm_refuse(error, "%s is a chip for %s, and the reader is for %s", chip->name,
                         tm_air_band_names[chip->air], tm_air_band_names[reader->air]);
    return tm_procedure_for(chip->air)->check_reader(plan, chip, reader, error);
}

gboolean
tm_run_find_counter(TmRun *run, guint row, GError **error)
{
    if (run->counter != NULL && run->counter_row == row)
        return TRUE;
    g_free(run->counter);
    run->counter_row = row;
    run->counter = tm_order_get_counter(run->job->order, row, &run->last_serial, error);
    return run->counter != NULL;
}

void
tm_run_note_spent(TmRun *run, guint64 next)
{
    g_autoptr(GError) error = NULL;

    run->is_serial_ready = FALSE;
    if (tm_ledger_note(run->job->store, run->counter, next, &error) || run->has_warned_of_ledger)
        return;
    run->has_warned_of_ledger = TRUE;
    tm_run_notice(run, "%s; a restored backup would not be noticed", error->message);
}

/* A list, a chip or another recipe may have put some of the counter's identities to use already.
 * Counts them in `met`, and moves the counter past at most `most`; with 0 it writes nothing. */
static gboolean
fill_from_counter(TmRun *run, TmDraw *draw, TmPlan *plan, guint64 most, guint64 *met,
                  GError **error)
{
    const TmJob *job = run->job;

    for (*met = 0;;) {
        g_autofree gchar *previous = g_strdup(plan->identity);
        TmIdentityUse use;

        if (!tm_store_peek_serial(job->store, run->counter, job->order->recipe->first_serial,
                                  &draw->serial, error))
            return FALSE;
        if (draw->serial > run->last_serial)
            return tm_refuse(error,
                             "the counter %s is used up: its last serial was %" G_GUINT64_FORMAT,
                             run->counter, run->last_serial);
        if (!tm_order_fill(job->order, draw, plan, error) ||
            !tm_store_get_use(job->store, plan, &use, error))
            return FALSE;
        if (!use.was_given || job->order->fixes_identity ||
            g_strcmp0(previous, plan->identity) == 0 || ++*met > most)
            return TRUE;
        if (!tm_store_spend_serial(job->store, run->counter, draw->serial, error))
            return FALSE;
    }
}

/* Returns how many identities in use it met. Whatever fails here fails again for the label, which
 * has the means to say so. */
static guint64
step_ahead(TmRun *run, guint row, guint64 most)
{
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmPlan) plan = {0};
    guint64 met = 0;

    if (!(most > 0 ? tm_store_begin : tm_store_begin_reading)(run->job->store, &transaction, NULL))
        return 0;
    fill_from_counter(run, &(TmDraw){row}, &plan, most, &met, NULL);
    return met < FEWEST_STEPS_AHEAD || tm_transaction_commit(&transaction, NULL) ? met : 0;
}

gboolean
tm_run_ready_serial(TmRun *run)
{
    const TmOrder *order = run->job->order;
    const gboolean was_stepping = run->is_stepping;
    /* Where each row names its tag, the next row is not known; the last is the best guess. */
    guint row = run->counter_row;

    if (run->is_serial_ready || !order->uses_counter)
        return TRUE;
    run->is_stepping = (order->goes_by_tid || tm_rows_choose(run->rows, NULL, &row, NULL)) &&
                       tm_run_find_counter(run, row, NULL) && step_ahead(run, row, 0) > 0 &&
                       step_ahead(run, row, STEPS_AT_A_TIME) > STEPS_AT_A_TIME;
    run->is_serial_ready = !run->is_stepping;
    if (run->is_stepping && !was_stepping)
        tm_run_notice(run,
                      "the counter %s is stepping over identities that are in use; no label is "
                      "handled until it is through",
                      run->counter);
    if (run->is_stepping)
        tm_run_restart_idle_time(run);
    return run->is_serial_ready;
}

static gboolean
check_unused(const TmRun *run, const TmRecord *record, GError **error)
{
    const TmOrder *order = run->job->order;
    TmIdentityUse use;

    if (!tm_store_get_use(run->job->store, &record->plan, &use, error))
        return FALSE;
    if (!use.is_spent)
        return TRUE;
    /* The next tag would get the same answer, so this one is not to blame. */
    if (order->fixes_identity || order->uses_counter) {
        tm_set_refusal(error, "%s has been given to another tag", record->plan.identity);
        return tm_order_blame(order, record->row, NULL, error);
    }
    return tm_fail(error, TM_REJECT, TM_REASON_DUPLICATE, "%s has been given to another tag",
                   record->plan.identity);
}

static gboolean
add_stored_password(const TmRun *run, TmRecord *record, GError **error)
{
    const TmPasswordSource source = run->job->order->recipe->password_sources[TM_PASSWORD_CURRENT];
    g_autoptr(GArray) stored = NULL;

    if (source != TM_PASSWORD_STORED && (source != TM_PASSWORD_UNSET || !run->job->is_rework))
        return TRUE;
    stored = tm_store_get_passwords(run->job->store, &record->tag, TM_PASSWORD_ACCESS, error);
    if (stored == NULL)
        return FALSE;
    record->plan.has_password[TM_PASSWORD_CURRENT] = TRUE;
    record->plan.passwords[TM_PASSWORD_CURRENT] =
        stored->len > 0 ? g_array_index(stored, guint32, 0) : 0;
    return TRUE;
}

static gboolean
make_plan(TmRun *run, const TmChip *chip, const guint64 *serial, TmRecord *record, GError **error)
{
    const TmOrder *order = run->job->order;
    TmDraw draw = {record->row, serial != NULL ? *serial : 0, record->tag};
    g_autoptr(GError) misfit = NULL;
    guint64 met = 0;

    if (order->recipe->serial_source == TM_SERIAL_CHIP)
        draw.serial = tm_chip_get_serial(chip, &record->tag);
    if (order->uses_counter && !tm_run_find_counter(run, record->row, error))
        return FALSE;
    if (order->uses_counter && serial == NULL
            ? !fill_from_counter(run, &draw, &record->plan, G_MAXUINT64, &met, error)
            : !tm_order_fill(order, &draw, &record->plan, error))
        return FALSE;
    if (!add_stored_password(run, record, error))
        return FALSE;
    if (tm_plan_fit(&record->plan, order->recipe, chip, &misfit) &&
        tm_engine_check_reader(&record->plan, chip, tm_reader_get_info(run->job->reader), &misfit))
        return check_unused(run, record, error);
    /* Where the serial has outgrown the chip, every later one has too, and no tag is to blame. */
    return tm_order_check_growth(order, record->row, draw.serial, chip, error) &&
           tm_fail(error, TM_REJECT, TM_REASON_WRONG_CHIP, "%s", misfit->message);
}

/* The tag's history was read before the transaction began. */
static gboolean
check_unclaimed(const TmRun *run, const TmRecord *replaced, const TmRecord *record, GError **error)
{
    g_autoptr(TmRecord) latest = NULL;

    if (record->is_anonymous)
        return TRUE;
    if (!tm_store_get_history(run->job->store, &record->tag, NULL, &latest, error))
        return FALSE;
    return latest == NULL || latest->id == (replaced != NULL ? replaced->id : record->id) ||
           tm_refuse(error,
                     "another program has begun this tag; do two readers hear the same labels?");
}

gboolean
tm_run_allot(TmRun *run, const TmChip *chip, const guint64 *serial, const TmRecord *replaced,
             TmRecord *record, GError **error)
{
    const TmJob *job = run->job;
    const gboolean spends = job->order->uses_counter && serial == NULL;
    g_auto(TmTransaction) transaction = {0};
    guint row = 0;

    if (!tm_rows_choose(run->rows, &record->tag, &row, error))
        return FALSE;
    tm_rows_assign(run->rows, row, record);
    if (!tm_store_begin(job->store, &transaction, error) ||
        !check_unclaimed(run, replaced, record, error))
        return FALSE;
    if (!make_plan(run, chip, serial, record, error)) {
        tm_plan_clear(&record->plan);
        return FALSE;
    }
    record->has_job = TRUE;
    record->job = job->order->recipe->job;
    record->is_from_counter = job->order->uses_counter;
    if (!(record->id == 0 ? tm_store_add_record(job->store, record, error)
                          : tm_store_assign_plan(job->store, record, error)) ||
        (spends && !tm_store_spend_serial(job->store, run->counter, record->plan.serial, error)) ||
        (replaced != NULL && !tm_run_note_rework(run, replaced, record, error)) ||
        !tm_transaction_commit(&transaction, error))
        return FALSE;
    if (spends)
        tm_run_note_spent(run, record->plan.serial + 1);
    return TRUE;
}
