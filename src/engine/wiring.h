/* How the station is wired to its line. This belongs to the station, not to a recipe, and is kept
 * in tagmill/station.ini in the user's configuration directory. A plain value, to be copied. */
#pragma once

#include "base/table.h"

#define TM_MAX_PULSE_MS 10000
#define TM_MAX_DEBOUNCE_MS 10000
#define TM_MAX_SEARCH_MS 60000

typedef enum {
    TM_TRIGGER_PRESENCE,
    TM_TRIGGER_KEY, /* a key, a foot switch, or a handheld's own trigger */
    TM_TRIGGER_INPUT,
} TmTrigger;

typedef enum {
    TM_OUTPUT_PASS,
    TM_OUTPUT_FAIL,
    TM_OUTPUT_BUSY,
    TM_OUTPUT_STOPPED,
    TM_N_OUTPUTS,
} TmOutput;

typedef struct {
    TmTrigger trigger;
    guint input;
    gboolean input_is_active_low;
    guint debounce_ms;
    guint search_ms;             /* how long a triggered label has to answer */
    guint outputs[TM_N_OUTPUTS]; /* 0 where none is assigned */
    gboolean is_active_low[TM_N_OUTPUTS];
    guint pulse_ms; /* 0: until the next label's cycle, and at most a tenth of a second */
    gboolean beeps;
} TmWiring;

/* The wired pins as lamps, for another thread to show: a bit for each TmOutput, and this one for
 * the input. Both members are used atomically. */
#define TM_LAMP_INPUT TM_N_OUTPUTS

typedef struct {
    guint lit;
    guint flashed; /* since the onlooker last cleared it, as a pulse can be too short to see */
} TmLamps;

/* Presence, and no outputs. */
TmWiring tm_wiring_default(void);
/* Takes a key as station.ini spells it. */
gboolean tm_wiring_set(TmWiring *wiring, const gchar *key, const gchar *value, GError **error);
gboolean tm_wiring_check(const TmWiring *wiring, GError **error);
/* Every key with its value and what it means. The caller owns the result. */
TmTable *tm_wiring_describe(const TmWiring *wiring);

/* The saved wiring, or the default if none was saved. */
gboolean tm_wiring_load(TmWiring *wiring, GError **error);
/* Keeps the file's comments. */
gboolean tm_wiring_save(const TmWiring *wiring, GError **error);
