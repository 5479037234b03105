/* What the subcommands that look records up share. */
#pragma once

#include "cli/cli.h"
#include "report/period.h"
#include "store/batch.h"

/* It owns its members. */
typedef struct {
    gchar *from;
    gchar *to;
    gchar *date;
    gchar *shift;
} TmPeriodFlags;

/* Entries for a GOptionEntry table. */
// clang-format off
#define TM_PERIOD_OPTIONS(flags)                                                                   \
    {"from", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->from,                                          \
     "From this day or local time, such as 2026-03-05T06:00", "TIME"},                             \
    {"to", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->to,                                              \
     "Up to this local time, or to the end of this day", "TIME"},                                  \
    {"date", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->date,                                          \
     "One day: 2026-03-05, today or yesterday", "DAY"},                                            \
    {"shift", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->shift,                                        \
     "The shift that begins on --date, or else the latest", "22:00-06:00"}
// clang-format on

/* It borrows from the flags. */
TmPeriodText tm_period_flags_get_text(const TmPeriodFlags *flags);
void tm_period_flags_clear(TmPeriodFlags *flags);

/* The --plant entry of a GOptionEntry table: the records of the plant that the database is in. */
#define TM_PLANT_OPTION(is_set)                                                                    \
    {                                                                                              \
        "plant", 0, 0, G_OPTION_ARG_NONE, is_set, "Use the records of the whole plant", NULL       \
    }

/* The database that is named, else the station's, else that of the rehearsals if there is no other.
 * The caller owns the result. */
TmStore *tm_cli_open_records(const gchar *database, gboolean is_plant, GError **error);
/* With no database named, a batch that is not in production may be a rehearsal. In a plant, `name`
 * needs its station, as STATION/BATCH, only if several have such a batch. The caller owns the batch
 * and *store. */
TmBatch *tm_cli_find_batch(const gchar *database, gboolean is_plant, const gchar *name,
                           TmStore **store, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPeriodFlags, tm_period_flags_clear)
