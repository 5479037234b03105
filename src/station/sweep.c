#include "station/sweep.h"

#include <string.h>

#include "base/error.h"
#include "reader/control.h"

/* FALSE with no error if the reader does not go to that power. */
static gboolean
set_power(TmReader *reader, gint64 dbm, GError **error)
{
    g_autofree gchar *text = g_strdup_printf("%" G_GINT64_FORMAT, dbm);
    g_autoptr(GError) cause = NULL;

    if (tm_reader_set_setting(reader, TM_SWEEP_SETTING, text, &cause))
        return TRUE;
    return cause->domain != TM_INPUT_ERROR &&
           !g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_REFUSED) &&
           tm_fail_with(error, &cause);
}

static gboolean
choose(TmBench *bench, TmFieldTag *tag, GError **error)
{
    const GArray *tags = NULL;
    g_autoptr(TmRecord) history = NULL;

    if (tm_reader_get_info(bench->endpoint->reader)->air != TM_AIR_GEN2)
        return tm_refuse(
            error, "the sweep is for UHF readers; an HF reader's range is set by its antenna");
    tags = tm_bench_look(bench, error);
    if (tags == NULL)
        return FALSE;
    if (tags->len == 0)
        return tm_refuse(error, "no tag answers; put a blank label where labels stop");
    *tag = g_array_index(tags, TmFieldTag, 0);
    for (guint i = 1; i < tags->len; i++) {
        if (g_array_index(tags, TmFieldTag, i).sighting.rssi_dbm > tag->sighting.rssi_dbm)
            *tag = g_array_index(tags, TmFieldTag, i);
    }
    if (!tm_chip_has_serial(tag->chip))
        return tm_refuse(error, "the sweep needs a tag with a serial in its TID");
    return tm_bench_get_history(bench, tag, &history, error) &&
           (history == NULL || history->reason == TM_REASON_VOIDED ||
            tm_refuse(
                error,
                "that label is on record as %s; the sweep uses a label up, so give it a blank one",
                tm_outcome_names[history->outcome]));
}

static gboolean
count_answers(TmBench *bench, const TmFieldTag *tag, TmSweepStep *step, GError **error)
{
    const GArray *tags = tm_field_get_all(bench->field);
    guint others = 0;

    if (!tm_field_survey(bench->field, tag->sighting.id.length < TM_TAG_ID_MAX_BYTES, error))
        return FALSE;
    for (guint i = 0; i < tags->len; i++) {
        const TmSighting *seen = &g_array_index(tags, TmFieldTag, i).sighting;

        if (tm_tag_id_equal(&seen->id, &tag->sighting.id)) {
            step->reads++;
            step->rssi_dbm = seen->rssi_dbm;
        } else {
            others++;
            step->other_rssi_dbm = step->other_rssi_dbm == 0
                                       ? seen->rssi_dbm
                                       : MAX(step->other_rssi_dbm, seen->rssi_dbm);
        }
    }
    step->others = MAX(step->others, others);
    return TRUE;
}

/* The word's first byte stays zero, so the tag never holds anybody's identity. */
static gboolean
count_write(TmReader *reader, const TmFieldTag *tag, guint8 mark, TmSweepStep *step, GError **error)
{
    const TmTarget target = {tag->sighting.id};
    const guint8 word[2] = {0, mark};
    guint8 held[2];
    g_autoptr(GError) cause = NULL;

    if (!tm_reader_write(reader, &target, TM_BANK_EPC, TM_WORD_EPC, word, 1, 0, &cause) ||
        !tm_reader_read(reader, &target, TM_BANK_EPC, TM_WORD_EPC, held, 1, &cause))
        return cause->domain == TM_TAG_ERROR || tm_fail_with(error, &cause);
    step->writes += memcmp(word, held, sizeof word) == 0 ? 1 : 0;
    return TRUE;
}

static gboolean
record_intent(const TmLaunch *launch, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmRecord) record = tm_record_new();

    record->batch_id = launch->batch->id;
    record->tag = tag->sighting.id;
    record->chip = g_strdup(tag->chip->id);
    record->is_decisive = record->has_job = TRUE;
    record->job = TM_JOB_VOID;
    tm_record_set_outcome(record, TM_OUTCOME_INTERRUPTED, TM_REASON_CUT_SHORT,
                          "it was used for a power sweep");
    return tm_store_add_record(launch->store, record, error);
}

static gboolean
sweep(TmBench *bench, const TmFieldTag *tag, const TmSweepWatch *watch, GArray *steps,
      GError **error)
{
    TmReader *reader = bench->endpoint->reader;
    const TmParam *power = &tm_reader_find_setting(reader, TM_SWEEP_SETTING, NULL)->param;
    guint8 mark = 0;

    for (gint64 dbm = power->min; dbm <= power->max && !g_cancellable_is_cancelled(watch->stop);
         dbm++) {
        TmSweepStep step = {(gint)dbm};
        g_autoptr(GError) cause = NULL;

        if (!set_power(reader, dbm, &cause)) {
            if (cause != NULL)
                return tm_fail_with(error, &cause);
            continue;
        }
        for (guint i = 0; i < TM_SWEEP_TRIES; i++) {
            if (!count_answers(bench, tag, &step, error) ||
                (step.reads > 0 && !count_write(reader, tag, ++mark, &step, error)))
                return FALSE;
        }
        g_array_append_val(steps, step);
        if (watch->steps != NULL)
            g_async_queue_push(watch->steps, g_memdup2(&step, sizeof step));
    }
    return TRUE;
}

TmLaunch *
tm_sweep_launch(TmBench *bench, TmFieldTag *tag, GError **error)
{
    /* It voids a label, but only one that holds nothing. */
    const TmBenchJob job = {"sweep", "job = void", .right = TM_RIGHT_SET_UP};

    return choose(bench, tag, error) ? tm_bench_launch(bench, tag, &job, error) : NULL;
}

GArray *
tm_sweep_run(TmBench *bench, const TmLaunch *launch, const TmFieldTag *tag,
             const TmSweepWatch *watch, GError **error)
{
    TmReader *reader = bench->endpoint->reader;
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(TmSweepStep));
    g_autofree gchar *before = tm_reader_get_setting(reader, TM_SWEEP_SETTING, error);

    if (before == NULL || !record_intent(launch, tag, error))
        return NULL;

    const gboolean ok = sweep(bench, tag, watch, steps, error);

    if (*before != '\0')
        tm_reader_set_setting(reader, TM_SWEEP_SETTING, before, NULL);
    return ok ? g_steal_pointer(&steps) : NULL;
}

TmSweepAdvice
tm_sweep_advise(const GArray *steps)
{
    TmSweepAdvice advice = {TM_SWEEP_NEVER_WRITES};
    guint longest = 0;

    for (guint i = 0, length = 0; i < steps->len; i++) {
        const TmSweepStep *step = &g_array_index(steps, TmSweepStep, i);
        const gboolean writes = step->writes == TM_SWEEP_TRIES;

        length = writes && step->others == 0 ? length + 1 : 0;
        if (length > longest) {
            const gint lowest_dbm = g_array_index(steps, TmSweepStep, i + 1 - length).dbm;

            longest = length;
            advice = (TmSweepAdvice){TM_SWEEP_WINDOW, (lowest_dbm + step->dbm + 1) / 2, lowest_dbm,
                                     step->dbm};
        } else if (writes && advice.finding == TM_SWEEP_NEVER_WRITES) {
            advice.finding = step->rssi_dbm > step->other_rssi_dbm ? TM_SWEEP_NEEDS_FLOOR
                                                                   : TM_SWEEP_NEEDS_SHIELD;
            advice.power_dbm = step->dbm;
            advice.floor_dbm = (step->rssi_dbm + step->other_rssi_dbm) / 2;
        }
    }
    return advice;
}

TmTable *
tm_sweep_tabulate(const GArray *steps)
{
    TmTable *table = tm_table_new("power (dBm)\treads (%)\twrites (%)\tother tags");

    for (guint i = 0; i < steps->len; i++) {
        const TmSweepStep *step = &g_array_index(steps, TmSweepStep, i);

        tm_table_add(table, "%d\t%u\t%u\t%u", step->dbm, 100 * step->reads / TM_SWEEP_TRIES,
                     100 * step->writes / TM_SWEEP_TRIES, step->others);
    }
    return table;
}
