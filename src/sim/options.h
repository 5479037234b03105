/* The options of `tagmill sim`, which a sim: address takes too. The struct owns its strings. */
#pragma once

#include <glib.h>

typedef enum {
    /* Of a tag. A tag has at most one. */
    TM_FAULT_DEAD,
    TM_FAULT_WEAK,
    TM_FAULT_BAD_CELL, /* in the EPC, or in user memory on a tag with no EPC */
    TM_FAULT_LEAVE,
    TM_FAULT_NEIGHBOUR, /* the next label is heard with it */
    TM_FAULT_PRELOCKED,
    TM_FAULT_WRONG_CHIP,
    TM_FAULT_BAD_USER_CELL,
    TM_FAULT_BAD_PASSWORD_CELL,
    TM_FAULT_BAD_LOCK, /* acknowledges a lock and stays open */
    /* Of an exchange. */
    TM_FAULT_LOST_REPLY,
    TM_FAULT_NOISE,
    TM_FAULT_RESET,
    TM_FAULT_NONE,
} TmFault;

#define TM_FIRST_EXCHANGE_FAULT TM_FAULT_LOST_REPLY

extern const gchar *const tm_fault_names[];

typedef enum {
    TM_ADVANCE_ON_SIGNAL,
    TM_ADVANCE_NEVER,
    TM_ADVANCE_ON_TIMER,
} TmAdvance;

typedef struct {
    gchar *model; /* NULL for the family's default */
    gchar *chips; /* IDs that take turns on the roll; NULL for the family's default */
    gchar *dump;
    guint n_tags;
    guint32 seed;
    guint in_field;
    TmAdvance advance;
    guint advance_ms;
    guint gap_ms; /* with no label in position, between two */
    gboolean real_timing;
    guint32 access_password; /* that tags come with; their memory is then locked */
    guint32 kill_password;
    gdouble fault_rates[TM_FAULT_NONE];
} TmSimOptions;

/* The defaults, with a seed that differs each time, as one roll differs from the next. */
void tm_sim_options_init(TmSimOptions *options);
void tm_sim_options_clear(TmSimOptions *options);

/* A fault is given as "fault" with NAME=RATE, or under its own name. */
gboolean tm_sim_options_has(const gchar *name);
gboolean tm_sim_options_set(TmSimOptions *options, const gchar *name, const gchar *value,
                            GError **error);

/* Draws one of the faults from `first` up to, not including, `end`; or TM_FAULT_NONE. */
TmFault tm_fault_draw(const gdouble *rates, TmFault first, TmFault end, GRand *random);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmSimOptions, tm_sim_options_clear)
