/* The steps of a shift's script. Each is a word, most with a number. Besides those in the table, a
 * tag fault's name gives it to that label. They run on whichever thread has the reader. */
#include "fault/plant.h"

#include <sqlite3.h>

#include "base/clock.h"
#include "base/parse.h"

typedef struct {
    const gchar *word;
    /* A step either waits until this has risen by its number, ... */
    gint64 (*count)(TmTestPlant *plant);
    /* ... or acts; it is tried again for as long as that returns FALSE. */
    gboolean (*act)(TmTestPlant *plant, guint number);
} Step;

static gint64
count_ms(TmTestPlant *plant)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

static gint64
count_exchanges(TmTestPlant *plant)
{
    return (gint64)tm_emulator_get_exchanges(plant->emulator);
}

static gint64
count_writes(TmTestPlant *plant)
{
    return tm_sim_line_get_tag(plant->line, tm_sim_line_get_position(plant->line))->writes;
}

static gint64
count_syncs(TmTestPlant *plant)
{
    return (gint64)plant->n_syncs;
}

static gboolean
await_label(TmTestPlant *plant, guint index)
{
    return plant->engine != NULL && tm_sim_line_get_position(plant->line) >= index;
}

static gboolean
move(TmTestPlant *plant, guint index)
{
    tm_sim_line_move_to(plant->line, index);
    return TRUE;
}

static gboolean
move_unsensed(TmTestPlant *plant, guint index)
{
    gboolean level = FALSE;

    tm_sim_line_move_to(plant->line, index);
    while (tm_sim_line_take_edge(plant->line, &level))
        continue;
    return TRUE;
}

static gboolean
bounce(TmTestPlant *plant, guint unused)
{
    const TmEmulatorClass *klass = TM_EMULATOR_GET_CLASS(plant->emulator);

    klass->input_changed(plant->emulator, TM_SIM_LABEL_INPUT, FALSE);
    klass->input_changed(plant->emulator, TM_SIM_LABEL_INPUT, TRUE);
    return TRUE;
}

static gboolean
heal(TmTestPlant *plant, guint index)
{
    tm_sim_line_get_tag(plant->line, index)->fault = TM_FAULT_NONE;
    return TRUE;
}

static gboolean
set_in_field(TmTestPlant *plant, guint count)
{
    tm_emulator_get_options(plant->emulator)->in_field = count;
    return move_unsensed(plant, tm_sim_line_get_position(plant->line));
}

static gboolean
plug(TmTestPlant *plant, guint is_plugged)
{
    tm_test_wire_set_plugged(plant->wire, is_plugged != 0);
    return TRUE;
}

static gboolean
delay_reply(TmTestPlant *plant, guint ms)
{
    plant->wire->lanes[TM_TO_STATION].delay_next_ms = ms;
    return TRUE;
}

static gboolean
reset(TmTestPlant *plant, guint unused)
{
    tm_emulator_restart(plant->emulator);
    return TRUE;
}

static gboolean
press_key(TmTestPlant *plant, guint unused)
{
    if (plant->engine != NULL)
        tm_engine_trigger(plant->engine);
    return plant->engine != NULL;
}

static gboolean
end_keys(TmTestPlant *plant, guint unused)
{
    tm_engine_end_triggers(plant->engine);
    return TRUE;
}

static gboolean
set_paused(TmTestPlant *plant, guint is_paused)
{
    tm_engine_set_paused(plant->engine, is_paused != 0);
    return TRUE;
}

static gboolean
accept_article(TmTestPlant *plant, guint unused)
{
    tm_engine_accept_article(plant->engine);
    return TRUE;
}

static gboolean
stop(TmTestPlant *plant, guint unused)
{
    if (plant->engine != NULL)
        tm_engine_stop(plant->engine, "the script is over");
    return plant->engine != NULL;
}

/* Nothing that the station does from now on reaches the reader or the disk. */
static gboolean
cut_power(TmTestPlant *plant, guint unused)
{
    plant->is_cut = TRUE;
    plant->disk->write_result = SQLITE_IOERR_WRITE;
    plug(plant, FALSE);
    return stop(plant, 0);
}

static gboolean
fill_disk(TmTestPlant *plant, guint unused)
{
    plant->disk->write_result = SQLITE_FULL;
    return TRUE;
}

static gboolean
protect_disk(TmTestPlant *plant, guint unused)
{
    plant->disk->write_result = SQLITE_READONLY;
    return TRUE;
}

static gboolean
slow_disk(TmTestPlant *plant, guint ms)
{
    plant->disk->sync_ms = ms;
    return TRUE;
}

static gboolean
lock_database(TmTestPlant *plant, guint unused)
{
    plant->rival = tm_store_open(plant->database, TM_STORE_EXISTING, NULL);
    g_assert_true(tm_store_begin(plant->rival, &plant->rival_lock, NULL));
    return TRUE;
}

static const Step steps[] = {
    {"wait", count_ms},
    {"exchanges", count_exchanges},
    {"writes", count_writes}, /* to the label in position */
    {"syncs", count_syncs},
    {"label", NULL, await_label},
    {"move", NULL, move},
    {"move-unsensed", NULL, move_unsensed},
    {"bounce", NULL, bounce},
    {"heal", NULL, heal},
    {"in-field", NULL, set_in_field},
    {"plugged", NULL, plug},
    {"delay-reply", NULL, delay_reply},
    {"reset-reader", NULL, reset},
    {"key", NULL, press_key},
    {"end-keys", NULL, end_keys},
    {"paused", NULL, set_paused},
    {"accept", NULL, accept_article},
    {"stop", NULL, stop},
    {"cut-power", NULL, cut_power},
    {"fill-disk", NULL, fill_disk},
    {"protect-disk", NULL, protect_disk},
    {"slow-disk", NULL, slow_disk},
    {"lock-database", NULL, lock_database},
};

/* Returns whether the step is over. */
static gboolean
take_step(TmTestPlant *plant, const gchar *text, gint64 *next)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 2);
    const guint number = words[1] != NULL ? (guint)g_ascii_strtoull(words[1], NULL, 10) : 0;
    guint fault = 0;

    for (const Step *step = steps; step < steps + G_N_ELEMENTS(steps); step++) {
        if (!g_str_equal(step->word, words[0]))
            continue;
        if (step->act != NULL)
            return step->act(plant, number);
        if (!plant->step_has_begun)
            plant->step_mark = step->count(plant) + number;
        plant->step_has_begun = TRUE;
        if (step->count(plant) >= plant->step_mark)
            return TRUE;
        if (step->count == count_ms)
            *next = plant->step_mark * G_TIME_SPAN_MILLISECOND;
        return FALSE;
    }
    g_assert_true(tm_parse_choice(words[0], tm_fault_names, &fault, NULL));
    tm_sim_line_get_tag(plant->line, number)->fault = fault;
    return TRUE;
}

gint64
tm_test_plant_follow_script(TmTestPlant *plant)
{
    static gboolean is_following;
    gint64 next = TM_NEVER;

    /* A step may itself cause an exchange or a sync. */
    if (is_following || plant->steps == NULL)
        return next;
    is_following = TRUE;
    while (plant->steps[plant->step] != NULL &&
           take_step(plant, plant->steps[plant->step], &next)) {
        plant->step++;
        plant->step_has_begun = FALSE;
    }
    is_following = FALSE;
    return next;
}
