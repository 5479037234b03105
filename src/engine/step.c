/* From a trigger to one tag, and from its verdict to the line. */
#include "engine/run.h"

#include "base/clock.h"
#include "base/error.h"
#include "reader/polling.h"

/* These pace a line that stands still. No label of a moving one waits on them. */
#define REST_MS 10
#define THOROUGH_LOOK_MS 250
#define MISSED_TRIGGER_LOOK_MS 500
/* A reader can miss a tag once. What rests on a tag's absence takes this many surveys. */
#define SURE_LOOKS 3
/* So many surveys in a row go wrong only for a reason that lasts, such as too many tags. */
#define HOPELESS_LOOKS 8
#define SIGNAL_ATTEMPTS 8

static gboolean
is_wanted(const TmRun *run, const TmFieldTag *tag)
{
    const TmRecipe *recipe = run->job->order->recipe;
    guint row = 0;

    if (run->job->only.length > 0 && !tm_tag_id_equal(&tag->sighting.id, &run->job->only))
        return FALSE;
    /* In a pile, the tags that a kill job spares are the neighbours that must live. */
    return recipe->job != TM_JOB_KILL || !recipe->takes_all ||
           tm_run_is_to_be_killed(run, tag, &row);
}

/* Whether the verdict's tag is still the label in position. */
static gboolean
confirm_position(TmRun *run, gboolean *is_there, GError **error)
{
    const TmVerdict *verdict = &run->verdict;
    const GArray *others = tm_field_get_new(run->field);

    *is_there = FALSE;
    if (!verdict->has_tag)
        return TRUE;
    if (!tm_field_look_for(run->field, &verdict->tag, is_there, error))
        return FALSE;
    /* If it was only missed, it must get its verdict anew, or the line would wait for ever. */
    if (tm_field_get_all(run->field)->len == 0) {
        tm_field_forget(run->field, &verdict->tag);
        g_array_set_size(run->crowd, 0);
    }
    /* A label that has moved on may still be heard, beside the next one. */
    for (guint i = 0; verdict->passes && i < others->len; i++)
        *is_there &= !is_wanted(run, &g_array_index(others, TmFieldTag, i));
    return TRUE;
}

/* A verdict is for the label in position. One that may have been heard, or that comes late, is
 * given only while its tag is still there: otherwise it would pass or fail the next label. */
static gboolean
tell_line(TmRun *run, GError **error)
{
    TmVerdict *verdict = &run->verdict;

    verdict->is_doubtful |= verdict->fresh_until != 0 && tm_deadline_passed(verdict->fresh_until);
    for (guint tries = 0; verdict->is_due && tm_line_has_verdicts(&run->line); tries++) {
        g_autoptr(GError) cause = NULL;
        gboolean is_present = TRUE;

        if (verdict->is_doubtful && !confirm_position(run, &is_present, error))
            return FALSE;
        if (!is_present)
            break;
        verdict->is_doubtful = TRUE;
        if (tm_line_signal(&run->line, verdict->passes, &cause))
            break;
        if (cause->domain != TM_TAG_ERROR)
            return tm_fail_with(error, &cause);
        if (tries == SIGNAL_ATTEMPTS)
            return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                           "the line cannot be signalled (%s)", cause->message);
    }
    verdict->is_due = FALSE;
    return TRUE;
}

/* A trigger during a cycle is the same label's, or says that the line has moved on. */
static gboolean
check_overlap(TmRun *run, GError **error)
{
    TmLine *line = &run->line;
    gboolean is_present = FALSE;

    tm_line_take_events(line, TRUE);
    if (!line->has_trigger || line->wiring.trigger != TM_TRIGGER_INPUT)
        return TRUE;
    if (run->verdict.has_tag &&
        !tm_field_look_for(run->field, &run->verdict.tag, &is_present, error))
        return FALSE;
    if (is_present && tm_field_get_new(run->field)->len == 0) {
        line->has_trigger = FALSE;
        line->double_triggers++;
    } else {
        run->verdict.is_due = FALSE;
        line->missed_triggers++;
        tm_run_notice(run, "the line moved on during a cycle, so that label got no signal");
    }
    return TRUE;
}

static gboolean
end_cycle(TmRun *run, GError **error)
{
    const gboolean was_doubtful = run->verdict.is_doubtful;

    run->is_serving_trigger = FALSE;
    /* Should the link fail in between, the verdict will come late. */
    run->verdict.is_doubtful = TRUE;
    if (!check_overlap(run, error) || !tm_line_set_state(&run->line, TM_OUTPUT_BUSY, FALSE, error))
        return FALSE;
    run->verdict.is_doubtful = was_doubtful;
    return tell_line(run, error);
}

static gboolean
begin_cycle(TmRun *run, GError **error)
{
    return tm_line_end_pulse(&run->line, TRUE, error) &&
           tm_line_set_state(&run->line, TM_OUTPUT_BUSY, TRUE, error);
}

/* Fills the queue with the new tags. */
static gboolean
look(TmRun *run, gboolean is_thorough, GError **error)
{
    const GArray *tags = tm_field_get_new(run->field);

    g_array_set_size(run->queue, 0);
    if (!tm_field_survey(run->field, is_thorough, error))
        return FALSE;
    if (tm_field_count_failures(run->field) == HOPELESS_LOOKS)
        tm_run_notice(run, "the reader cannot list the tags in its field: %s",
                      tm_field_get_trouble(run->field)->message);
    for (guint i = 0; i < tags->len; i++) {
        if (is_wanted(run, &g_array_index(tags, TmFieldTag, i)))
            g_array_append_vals(run->queue, &g_array_index(tags, TmFieldTag, i), 1);
    }
    return TRUE;
}

static gboolean
search(TmRun *run, gint64 deadline, GError **error)
{
    gint64 looked_us = 0;

    for (guint looks = 0;
         run->queue->len == 0 && (looks < SURE_LOOKS || !tm_deadline_passed(deadline)); looks++) {
        const gint64 next_look = tm_polling_get_next(looked_us, run->cycle_start_us, REST_MS);

        if (looks >= SURE_LOOKS && !tm_reader_wait(run->job->reader, next_look, NULL, error))
            return FALSE;
        looked_us = g_get_monotonic_time();
        if (!look(run, looks % SURE_LOOKS == 1, error))
            return FALSE;
    }
    return TRUE;
}

/* A tray passes only once sound surveys have shown that no new tag is left in it. */
static gboolean
search_tray(TmRun *run, GError **error)
{
    for (guint looks = 0; run->queue->len == 0 && looks < SURE_LOOKS;) {
        if (!look(run, looks == 1, error))
            return FALSE;
        if (tm_field_count_failures(run->field) >= HOPELESS_LOOKS) {
            run->tray.passes = FALSE;
            return TRUE;
        }
        looks += tm_field_count_failures(run->field) == 0 ? 1 : 0;
    }
    return TRUE;
}

static gboolean
is_in_crowd(const TmRun *run, guint index)
{
    const TmTagId *id = &g_array_index(run->queue, TmFieldTag, index).sighting.id;

    for (guint i = 0; i < run->crowd->len; i++) {
        if (tm_tag_id_equal(&g_array_index(run->crowd, TmTagId, i), id))
            return TRUE;
    }
    return FALSE;
}

static gboolean
is_crowded(const TmRun *run)
{
    if (run->queue->len != 1)
        return run->queue->len > 1;
    return tm_field_get_all(run->field)->len > 1 &&
           (!tm_chip_has_serial(g_array_index(run->queue, TmFieldTag, 0).chip) ||
            tm_protection_needs_solitude(&run->job->order->recipe->protection));
}

static gboolean
is_known_crowd(const TmRun *run)
{
    for (guint i = 0; i < run->queue->len; i++) {
        if (!is_in_crowd(run, i))
            return FALSE;
    }
    return TRUE;
}

/* Nobody knows which of them is the label, so none of them becomes a reject. */
static gboolean
refuse_crowd(TmRun *run, GError **error)
{
    g_autoptr(GString) detail = g_string_new(NULL);
    const TmFieldTag *strongest = &g_array_index(run->queue, TmFieldTag, 0);

    g_array_set_size(run->crowd, 0);
    for (guint i = 0; i < run->queue->len; i++) {
        const TmFieldTag *tag = &g_array_index(run->queue, TmFieldTag, i);
        g_autofree gchar *id = tm_tag_id_format(&tag->sighting.id);

        g_array_append_vals(run->crowd, &tag->sighting.id, 1);
        strongest = tag->sighting.rssi_dbm > strongest->sighting.rssi_dbm ? tag : strongest;
        if (i < 4)
            g_string_append_printf(detail, tag->sighting.rssi_dbm != 0 ? "%s%s at %d dBm" : "%s%s",
                                   i > 0 ? ", " : "", id, tag->sighting.rssi_dbm);
    }
    if (run->queue->len > 4)
        g_string_append_printf(detail, " and %u more", run->queue->len - 4);
    run->verdict = (TmVerdict){.has_tag = TRUE, .tag = *strongest};
    return tm_run_refuse(run, NULL, TM_REASON_SEVERAL_TAGS, detail->str, error);
}

static gboolean
idle(TmRun *run, gint64 until, GCancellable *wake, GError **error)
{
    const gint64 pulse_end = tm_line_get_deadline(&run->line);

    g_array_set_size(run->queue, 0);
    return tm_reader_wait(run->job->reader, MIN(until, MIN(pulse_end, run->idle_deadline)), wake,
                          error);
}

static gboolean
await_next_look(TmRun *run, GCancellable *wake, GError **error)
{
    return idle(run, tm_polling_get_next(run->cycle_start_us, run->moved_us, REST_MS), wake, error);
}

static gboolean
handle_one(TmRun *run, GCancellable *wake, GError **error)
{
    /* A tag that was just heard in company is alone only if it stays so. */
    for (guint looks = 1; looks < SURE_LOOKS && run->queue->len == 1 && is_in_crowd(run, 0);
         looks++) {
        const TmFieldTag tag = g_array_index(run->queue, TmFieldTag, 0);

        if (!look(run, FALSE, error))
            return FALSE;
        if (run->queue->len == 0)
            g_array_append_val(run->queue, tag);
    }
    if (is_crowded(run) && is_known_crowd(run) && !run->is_serving_trigger)
        return await_next_look(run, wake, error);
    if (!begin_cycle(run, error))
        return FALSE;
    if (is_crowded(run)) {
        if (!refuse_crowd(run, error))
            return FALSE;
    } else {
        const TmFieldTag tag = g_array_index(run->queue, TmFieldTag, 0);

        g_array_set_size(run->crowd, 0);
        if (!tm_run_handle(run, &tag, error))
            return FALSE;
        if (!run->verdict.is_due)
            return tm_line_set_state(&run->line, TM_OUTPUT_BUSY, FALSE, error);
    }
    return end_cycle(run, error);
}

/* With field = all the line hears one verdict, once no new tag is left: a pass only if all passed.
 */
static gboolean
handle_next_of_all(TmRun *run, GError **error)
{
    const TmFieldTag tag = g_array_index(run->queue, TmFieldTag, 0);
    const gboolean all_passed = !run->tray.is_due || run->tray.passes;

    g_array_remove_index(run->queue, 0);
    if (!begin_cycle(run, error) || !tm_run_handle(run, &tag, error))
        return FALSE;
    if (run->verdict.is_due) {
        run->tray = run->verdict;
        run->tray.passes &= all_passed;
        run->verdict.is_due = FALSE;
    }
    return TRUE;
}

static gboolean
end_tray(TmRun *run, GError **error)
{
    run->verdict = run->tray;
    run->tray.is_due = FALSE;
    return end_cycle(run, error);
}

static gboolean
find_nothing(TmRun *run, GError **error)
{
    const gboolean hears_finished = tm_field_get_all(run->field)->len > 0;

    /* After a reconnect, the label in position may be one that has had its verdict. */
    if (run->line.trigger_is_inferred && hears_finished) {
        run->is_serving_trigger = FALSE;
        return TRUE;
    }
    run->verdict = (TmVerdict){0};
    return begin_cycle(run, error) &&
           tm_run_refuse(run, NULL, TM_REASON_NO_TAG,
                         hears_finished ? "only a label that is already finished answers" : NULL,
                         error) &&
           end_cycle(run, error);
}

/* A sensor can miss a label, and a link can lose the news. */
static gboolean
look_for_missed_trigger(TmRun *run, GError **error)
{
    TmLine *line = &run->line;

    run->next_slow_look = tm_deadline_in(MISSED_TRIGGER_LOOK_MS);
    if (!tm_line_read_input(line, error) || (line->input_is_on && !look(run, TRUE, error)))
        return FALSE;
    tm_line_take_events(line, FALSE);
    if (run->queue->len > 0 && !line->has_trigger && !(is_crowded(run) && is_known_crowd(run))) {
        line->missed_triggers++;
        line->has_trigger = line->trigger_is_inferred = TRUE;
    }
    g_array_set_size(run->queue, 0);
    return TRUE;
}

static gboolean
await_trigger(TmRun *run, GCancellable *wake, GError **error)
{
    if (run->line.wiring.trigger != TM_TRIGGER_INPUT)
        return idle(run, TM_NEVER, wake, error);
    return tm_deadline_passed(run->next_slow_look) ? look_for_missed_trigger(run, error)
                                                   : idle(run, run->next_slow_look, wake, error);
}

static gboolean
find_tags(TmRun *run, GError **error)
{
    const gboolean is_thorough = tm_deadline_passed(run->next_slow_look);

    g_array_set_size(run->queue, 0);
    if (run->tray.is_due)
        return search_tray(run, error);
    if (run->is_serving_trigger)
        return search(run, tm_deadline_in(run->line.wiring.search_ms), error);
    if (is_thorough)
        run->next_slow_look = tm_deadline_in(THOROUGH_LOOK_MS);
    return look(run, is_thorough, error);
}

gboolean
tm_run_step(TmRun *run, GCancellable *wake, GError **error)
{
    const gboolean takes_all = run->job->order->recipe->takes_all;
    TmLine *line = &run->line;

    if (!tell_line(run, error) || !tm_line_end_pulse(line, FALSE, error))
        return FALSE;
    if (!tm_run_ready_serial(run))
        return TRUE;
    run->cycle_start_us = g_get_monotonic_time();
    if (takes_all && run->queue->len > 0)
        return handle_next_of_all(run, error);
    if (!run->is_serving_trigger) {
        tm_line_take_events(line, FALSE);
        run->is_serving_trigger = line->has_trigger;
        line->has_trigger = FALSE;
    }
    if (line->wiring.trigger != TM_TRIGGER_PRESENCE && !run->is_serving_trigger) {
        g_array_set_size(run->queue, 0);
        return await_trigger(run, wake, error);
    }

    if (!find_tags(run, error))
        return FALSE;
    if (run->queue->len == 0 && run->tray.is_due)
        return end_tray(run, error);
    if (run->queue->len == 0)
        return run->is_serving_trigger ? find_nothing(run, error)
                                       : await_next_look(run, wake, error);
    if (!(takes_all ? tm_run_enumerate(run, error) : handle_one(run, wake, error)))
        return FALSE;
    if (run->queue->len > 0)
        run->next_slow_look = tm_deadline_in(THOROUGH_LOOK_MS);
    return TRUE;
}

gboolean
tm_run_settle(TmRun *run, GError **error)
{
    if (!tell_line(run, error))
        return FALSE;
    /* A tray with tags left over gets no verdict. */
    if (run->tray.is_due &&
        (!find_tags(run, error) || (run->queue->len == 0 && !end_tray(run, error))))
        return FALSE;
    /* No label follows to end the last pulse, so it gets its whole length. */
    while (tm_line_get_deadline(&run->line) != TM_NEVER) {
        g_usleep((gulong)tm_deadline_left_ms(tm_line_get_deadline(&run->line)) * 1000);
        if (!tm_line_end_pulse(&run->line, TRUE, error))
            return FALSE;
    }
    return tm_line_set_state(&run->line, TM_OUTPUT_BUSY, FALSE, error) &&
           tm_line_set_state(&run->line, TM_OUTPUT_STOPPED, TRUE, error);
}
