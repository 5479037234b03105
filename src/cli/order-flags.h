/* The options that say which order is meant, for every subcommand that takes a recipe. */
#pragma once

#include "station/launch.h"

/* It owns its members. */
typedef struct {
    gchar *list;
    gchar *encoding;
    gchar *sheet;
    GStrv settings;
    gchar *batch;
    gchar *count;
    gchar *database;   /* where a release is looked up; NULL for the station's own */
    TmRecipe *release; /* once read, if the recipe is "released:NAME" */
} TmOrderFlags;

#define TM_RECIPE_HELP                                                                             \
    "The RECIPE is a file, or released:NAME for the revision that an engineer has released."

/* Entries for a GOptionEntry table. */
// clang-format off
#define TM_LIST_OPTIONS(encoding, sheet)                                                           \
    {"encoding", 0, 0, G_OPTION_ARG_FILENAME, encoding,                                            \
     "The list's character set, such as windows-1250", "NAME"},                                    \
    {"sheet", 0, 0, G_OPTION_ARG_FILENAME, sheet, "The list's sheet in its workbook", "NAME"}

#define TM_ORDER_OPTIONS(flags)                                                                    \
    {"data", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->list,                                          \
     "An order list: CSV, TSV or XLSX", "FILE"},                                                   \
    TM_LIST_OPTIONS(&(flags)->encoding, &(flags)->sheet),                                          \
    {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &(flags)->settings,                                 \
     "Fill the recipe's {NAME}", "NAME=VALUE"},                                                    \
    {"batch", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->batch,                                        \
     "The batch's name; by default it is made from the order", "NAME"},                            \
    {"count", 0, 0, G_OPTION_ARG_FILENAME, &(flags)->count,                                        \
     "How many good tags", "N"}
// clang-format on

/* The request borrows from the flags. `count` is 0 if none was given. */
gboolean tm_order_flags_read(TmOrderFlags *flags, const gchar *recipe_path, TmOrderRequest *request,
                             guint64 *count, GError **error);
/* The same, and loads and checks the order with no reader. `store` is the flags' database,
 * or NULL to check against none. The caller owns the order. */
TmOrder *tm_order_flags_load(TmOrderFlags *flags, const gchar *recipe_path, TmStore *store,
                             TmOrderReport *report, guint64 *count, GError **error);
void tm_order_flags_clear(TmOrderFlags *flags);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmOrderFlags, tm_order_flags_clear)
