/* A link to an emulator, in simulated time.
 *
 * A program that has this file gets its g_get_monotonic_time(), g_usleep() and g_poll() in place of
 * GLib's. The clock stands still while code runs, and a wait runs the emulator and jumps to the
 * next thing that happens. So the real engine and drivers, with their real time-outs, behave alike
 * on every run and on any machine, and waiting costs nothing. There is one wire at a time. */
#pragma once

#include "link/link.h"
#include "sim/emulator.h"

typedef enum {
    TM_DAMAGE_DROP,   /* one byte */
    TM_DAMAGE_FLIP,   /* one bit */
    TM_DAMAGE_SPLIT,  /* the rest comes a moment later */
    TM_DAMAGE_DOUBLE, /* one byte */
    TM_DAMAGE_DELAY,  /* past the driver's time-out; what follows waits behind it */
    TM_N_DAMAGES,
} TmDamage;

extern const gchar *const tm_damage_names[];

typedef enum {
    TM_TO_READER,
    TM_TO_STATION,
    TM_N_DIRECTIONS,
} TmDirection;

/* One damage, to one chosen byte. */
typedef struct {
    gboolean is_set;
    gsize bytes_ahead;
    TmDamage damage;
    guint bit;
} TmTestAim;

typedef struct {
    GQueue packets;
    TmTestAim aim;
    gdouble rates[TM_N_DAMAGES]; /* for each command or reply */
    guint delay_next_ms;         /* for the next one alone */
    guint n_damaged;
} TmTestLane;

G_DECLARE_FINAL_TYPE(TmTestWire, tm_test_wire, TM, TEST_WIRE, TmLink)

struct _TmTestWire {
    TmLink parent;
    TmTestLane lanes[TM_N_DIRECTIONS];
    GRand *random;
    guint n_waits;
    /* Called whenever time passes; returns when it next wants to be. May be NULL. */
    gint64 (*on_time)(gpointer data);
    gpointer data;

    TmEmulator *emulator;
    gboolean is_unplugged;
    gboolean is_broken;
    gint fd;
};

TmTestWire *tm_test_wire_new(TmEmulator *emulator);
void tm_test_wire_set_plugged(TmTestWire *self, gboolean is_plugged);
