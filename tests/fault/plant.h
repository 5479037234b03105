/* A whole station for tests: the real launch, engine, store and driver, before an emulator, on the
 * wire of wire.h and the disk of disk.h. A plant owns its members. Its tags and its database
 * outlive its runs, and the oracle is asked after every run. */
#pragma once

#include "engine/engine.h"
#include "fault/disk.h"
#include "fault/oracle.h"
#include "fault/setups.h"
#include "fault/wire.h"
#include "station/launch.h"

/* What a run is to do. Any member may be left zero. */
typedef struct {
    /* These two are as for tm_test_edit_recipe(). */
    const gchar *recipe;
    const gchar *changes;
    const gchar *list;   /* the text of a CSV file */
    const gchar *wiring; /* "key=value;...", over pass and fail outputs or else the buzzer */
    const gchar *batch;
    const gchar *roll;
    guint count;
    gboolean is_rework;
    gboolean checks_first_article;
    gboolean may_break_promises;
    /* What happens meanwhile: steps with commas between, each begun when the one before is over.
     * Labels count from 0. script.c has the steps. */
    const gchar *script;
} TmTestShift;

typedef struct {
    gint64 time_us;
    TmPins pins;
} TmTestOutputs;

typedef struct {
    const TmFamily *family;
    TmEmulator *emulator;
    TmSimLine *line;
    TmTestWire *wire;
    TmTestDisk *disk;
    TmEndpoint *endpoint;
    gchar *database;

    /* Of the latest run. */
    GString *verdicts; /* for each label its reason code, or else its outcome */
    GString *messages; /* warnings, notices, and why it paused, stopped or was refused */
    TmStatus status;
    GArray *outputs;   /* of TmTestOutputs, at each change */
    gboolean is_quiet; /* none of these lists is kept */

    /* For script.c. */
    TmEngine *engine;
    GStrv steps;
    guint step;
    gboolean step_has_begun;
    gint64 step_mark;
    guint64 n_syncs; /* counts both the start and the end of each */
    gboolean is_cut;
    TmStore *rival;
    TmTransaction rival_lock;
} TmTestPlant;

/* `options` are the emulator's, as a=1&b=2. */
TmTestPlant *tm_test_plant_new(const gchar *family, const gchar *options);
void tm_test_plant_free(TmTestPlant *plant);
void tm_test_plant_run(TmTestPlant *plant, TmTestShift shift);

/* A letter for each label up to the last that had a signal: P, F or -. The caller owns it. */
gchar *tm_test_plant_get_signals(const TmTestPlant *plant);
/* Of the labels with no fault of their own, the share that had a pass, from 0 to 1. */
gdouble tm_test_plant_get_sound_yield(const TmTestPlant *plant);

/* For plant.c: takes every step that is due, and returns when the next one will be. */
gint64 tm_test_plant_follow_script(TmTestPlant *plant);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTestPlant, tm_test_plant_free)
