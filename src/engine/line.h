/* The signals between the station and its line: triggers in, verdicts and states out. */
#pragma once

#include "engine/wiring.h"
#include "reader/reader.h"

/* It borrows its reader. */
typedef struct {
    TmReader *reader;
    TmWiring wiring;
    TmLamps *lamps; /* may be NULL */

    /* An output counts as on from the moment that it may be. */
    gboolean is_on[TM_N_OUTPUTS];
    gint64 pulse_end;

    gboolean has_trigger;         /* one that no cycle has yet answered */
    gboolean trigger_is_inferred; /* from the input's level, not from its rise */
    gboolean input_is_on;
    gint64 triggered_us;
    guint missed_triggers;
    guint double_triggers;
    gint battery_percent; /* -1 if there is none */
    gboolean battery_is_low;
} TmLine;

TmLine tm_line_new(TmReader *reader, const TmWiring *wiring);
/* Refuses a wiring that the reader does not have, and touches nothing. */
gboolean tm_line_check(const TmWiring *wiring, const TmReaderInfo *reader, GError **error);
/* After each connect: claims the pins, with every output off. A label that is already in position
 * is a trigger. */
gboolean tm_line_connect(TmLine *line, GError **error);

/* Takes in what the reader has told. A bounce is counted and dropped. */
void tm_line_take_events(TmLine *line, gboolean is_in_cycle);
gboolean tm_line_read_input(TmLine *line, GError **error);

/* For the busy and stopped outputs. */
gboolean tm_line_set_state(TmLine *line, TmOutput output, gboolean is_on, GError **error);
/* Whether any verdict reaches the line at all. */
gboolean tm_line_has_verdicts(const TmLine *line);
/* Starts the verdict's pulse, and beeps. A TM_TAG_ERROR leaves it unknown whether the line heard.
 */
gboolean tm_line_signal(TmLine *line, gboolean pass, GError **error);
/* Ends a pulse that has lasted long enough. With `must_end`, it waits for that, but only for a
 * length that the wiring asks for. */
gboolean tm_line_end_pulse(TmLine *line, gboolean must_end, GError **error);
/* When a pulse next needs ending, or TM_NEVER. */
gint64 tm_line_get_deadline(const TmLine *line);
