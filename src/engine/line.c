#include "engine/line.h"

#include "base/clock.h"
#include "base/error.h"

#define LONGEST_DEFAULT_PULSE_MS 100
/* Setting a level twice does no harm, so a lost reply is simply tried again. */
#define LEVEL_ATTEMPTS 8

TmLine
tm_line_new(TmReader *reader, const TmWiring *wiring)
{
    return (TmLine){.reader = reader, .wiring = *wiring, .battery_percent = -1};
}

static void
light(const TmLine *line, guint lamp, gboolean is_on)
{
    if (line->lamps == NULL)
        return;
    if (is_on) {
        g_atomic_int_or(&line->lamps->lit, 1U << lamp);
        g_atomic_int_or(&line->lamps->flashed, 1U << lamp);
    } else {
        g_atomic_int_and(&line->lamps->lit, ~(1U << lamp));
    }
}

static void
note_input(TmLine *line, gboolean level)
{
    line->input_is_on = level != line->wiring.input_is_active_low;
    light(line, TM_LAMP_INPUT, line->input_is_on);
}

static TmPins
get_outputs(const TmWiring *wiring, gboolean active_low_only)
{
    TmPins pins = 0;

    for (TmOutput output = 0; output < TM_N_OUTPUTS; output++) {
        if (!active_low_only || wiring->is_active_low[output])
            pins |= TM_PIN_BIT(wiring->outputs[output]);
    }
    return pins;
}

gboolean
tm_line_check(const TmWiring *wiring, const TmReaderInfo *reader, GError **error)
{
    if (wiring->beeps && (reader->caps & TM_READER_CAN_BEEP) == 0)
        return tm_refuse(error, "this reader has no buzzer");
    return tm_wiring_check(wiring, error) &&
           tm_reader_check_pins(reader, TM_PIN_BIT(wiring->input), get_outputs(wiring, FALSE),
                                error);
}

/* Whether to try again. A link that spoils every attempt counts as lost. */
static gboolean
goes_on(guint attempt, GError **cause, GError **error)
{
    if ((*cause)->domain != TM_TAG_ERROR)
        return tm_fail_with(error, cause);
    if (attempt + 1 == LEVEL_ATTEMPTS)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                       "the reader's pins cannot be reached (%s)", (*cause)->message);
    g_clear_error(cause);
    return TRUE;
}

gboolean
tm_line_read_input(TmLine *line, GError **error)
{
    g_autoptr(GError) cause = NULL;
    gboolean level = FALSE;

    for (guint i = 0; !tm_reader_get_input(line->reader, line->wiring.input, &level, &cause); i++) {
        if (!goes_on(i, &cause, error))
            return FALSE;
    }
    note_input(line, level);
    return TRUE;
}

gboolean
tm_line_connect(TmLine *line, GError **error)
{
    const TmWiring *wiring = &line->wiring;
    g_autoptr(GError) cause = NULL;

    for (guint i = 0;
         !tm_reader_claim_pins(line->reader, TM_PIN_BIT(wiring->input), get_outputs(wiring, FALSE),
                               get_outputs(wiring, TRUE), &cause);
         i++) {
        if (!goes_on(i, &cause, error))
            return FALSE;
    }
    for (TmOutput output = 0; output < TM_N_OUTPUTS; output++) {
        line->is_on[output] = FALSE;
        light(line, output, FALSE);
    }
    if (wiring->trigger != TM_TRIGGER_INPUT)
        return TRUE;
    if (!tm_line_read_input(line, error))
        return FALSE;
    line->has_trigger = line->trigger_is_inferred = line->input_is_on;
    return TRUE;
}

/* A rise after the verdict is the next label, however soon it comes: a fast line is no bounce. */
static void
take_trigger(TmLine *line, gint64 time_us, gboolean is_in_cycle)
{
    const gboolean is_soon =
        time_us - line->triggered_us < line->wiring.debounce_ms * G_TIME_SPAN_MILLISECOND;

    if ((is_in_cycle || line->has_trigger) && is_soon) {
        line->double_triggers++;
        return;
    }
    if (line->has_trigger && !line->trigger_is_inferred)
        line->missed_triggers++;
    line->has_trigger = TRUE;
    line->trigger_is_inferred = FALSE;
    line->triggered_us = time_us;
}

void
tm_line_take_events(TmLine *line, gboolean is_in_cycle)
{
    TmReaderEvent event;

    while (tm_reader_pop_event(line->reader, &event)) {
        if (event.kind == TM_READER_EVENT_BATTERY) {
            line->battery_percent = (gint)event.number;
            line->battery_is_low = event.level;
        } else if (event.kind == TM_READER_EVENT_INPUT) {
            note_input(line, event.level);
            if (line->input_is_on)
                take_trigger(line, event.time_us, is_in_cycle);
        } else if (event.level && line->wiring.trigger == TM_TRIGGER_KEY) {
            take_trigger(line, event.time_us, is_in_cycle);
        }
    }
}

static gboolean
drive(TmLine *line, TmOutput output, gboolean is_on, GError **error)
{
    if (line->wiring.outputs[output] == 0)
        return TRUE;
    line->is_on[output] = TRUE;
    if (!tm_reader_set_output(line->reader, line->wiring.outputs[output],
                              is_on != line->wiring.is_active_low[output], error))
        return FALSE;
    line->is_on[output] = is_on;
    light(line, output, is_on);
    return TRUE;
}

gboolean
tm_line_set_state(TmLine *line, TmOutput output, gboolean is_on, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (line->is_on[output] == is_on)
        return TRUE;
    for (guint i = 0; !drive(line, output, is_on, &cause); i++) {
        if (!goes_on(i, &cause, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_line_has_verdicts(const TmLine *line)
{
    return line->wiring.beeps || line->wiring.outputs[TM_OUTPUT_PASS] != 0 ||
           line->wiring.outputs[TM_OUTPUT_FAIL] != 0;
}

gboolean
tm_line_signal(TmLine *line, gboolean pass, GError **error)
{
    const TmOutput output = pass ? TM_OUTPUT_PASS : TM_OUTPUT_FAIL;
    const guint pulse_ms = line->wiring.pulse_ms;
    const gboolean ok = drive(line, output, TRUE, error);
    g_autoptr(GError) cause = NULL;

    line->pulse_end = tm_deadline_in(pulse_ms > 0 ? pulse_ms : LONGEST_DEFAULT_PULSE_MS);
    if (!ok || !line->wiring.beeps || tm_reader_beep(line->reader, pass, &cause))
        return ok;
    /* Beside an output, the buzzer is only a courtesy. */
    return (cause->domain == TM_TAG_ERROR && line->wiring.outputs[output] != 0) ||
           tm_fail_with(error, &cause);
}

gint64
tm_line_get_deadline(const TmLine *line)
{
    return line->is_on[TM_OUTPUT_PASS] || line->is_on[TM_OUTPUT_FAIL] ? line->pulse_end : TM_NEVER;
}

gboolean
tm_line_end_pulse(TmLine *line, gboolean must_end, GError **error)
{
    if (tm_line_get_deadline(line) == TM_NEVER ||
        (!must_end && !tm_deadline_passed(line->pulse_end)))
        return TRUE;
    if (line->wiring.pulse_ms > 0)
        g_usleep((gulong)tm_deadline_left_ms(line->pulse_end) * 1000);
    return tm_line_set_state(line, TM_OUTPUT_PASS, FALSE, error) &&
           tm_line_set_state(line, TM_OUTPUT_FAIL, FALSE, error);
}
