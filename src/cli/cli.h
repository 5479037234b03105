/* What the subcommands of `tagmill` share: exit statuses, option parsing and messages. */
#pragma once

#include "store/store.h"

typedef enum {
    TM_EXIT_DONE = 0,
    TM_EXIT_STOPPED = 1,   /* stopped or failed part-way */
    TM_EXIT_BAD_INPUT = 2, /* bad usage or input, with nothing touched */
} TmExit;

/* How a subcommand is called. */
typedef struct {
    const gchar *arguments; /* as the usage line shows them */
    const gchar *summary;
    const gchar *details; /* shown after the options; may be NULL */
    guint min_arguments;
    guint max_arguments;
} TmUsage;

/* A subcommand. `args` starts with its name and belongs to the caller. */
typedef struct {
    const gchar *name;
    const gchar *summary;
    TmExit (*run)(const gchar *const *args);
} TmCommand;

/* Parses `args` and returns those that are not options, which the caller owns, or NULL after
 * printing what is wrong. Declare text options as G_OPTION_ARG_FILENAME: their bytes then pass
 * unchanged in every locale. `options` may be NULL. */
GStrv tm_cli_parse(const gchar *const *args, const TmUsage *usage, const GOptionEntry *options);

/* The value of a numeric option such as "--count". They leave *value alone if `text` is NULL. */
gboolean tm_cli_read_uint(const gchar *option, const gchar *text, guint min, guint max,
                          guint *value, GError **error);
gboolean tm_cli_read_uint64(const gchar *option, const gchar *text, guint64 min, guint64 max,
                            guint64 *value, GError **error);
gboolean tm_cli_read_idle_timeout(const gchar *text, gdouble *seconds, GError **error);

/* For the arguments ADDRESS VERB: refuses them the other way round. */
gboolean tm_cli_check_address_first(gchar *const *rest, GError **error);

/* Runs the entry of `commands` that args[1] names, or lists them. The table ends with {NULL}. */
TmExit tm_cli_dispatch(const gchar *const *args, const TmCommand *commands);

/* Print one line to standard error. The first three return the status to exit with. */
TmExit tm_cli_refuse(const GError *error);
TmExit tm_cli_fail(const GError *error);
/* One of those two: bad input has touched nothing, and any other error is a failure part-way. */
TmExit tm_cli_give_up(const GError *error);
void tm_cli_message(const gchar *format, ...) G_GNUC_PRINTF(1, 2);
/* Prints each sentence as a warning. */
void tm_cli_warn(const GPtrArray *warnings);

/* The --db entry of a GOptionEntry table, and opening what it names or else the station's own. */
#define TM_DATABASE_OPTION(path)                                                                   \
    {                                                                                              \
        "db", 0, 0, G_OPTION_ARG_FILENAME, path, "The database", "FILE"                            \
    }
TmStore *tm_cli_open_store(const gchar *path, TmStoreMode mode, GError **error);
/* The same for a database that need not exist: *store, which the caller owns, is then NULL. */
gboolean tm_cli_find_store(const gchar *path, TmStore **store, GError **error);
/* tm_cli_give_up() for a command that may have made the database, which goes again if it is blank:
 * it would hide that of the rehearsals. */
TmExit tm_cli_back_out(TmStore *store, const GError *error);
/* For a command whose only option is --db: tm_cli_parse(), and then opens that database, which must
 * exist. Returns NULL after printing what is wrong. The caller owns both results. */
TmStore *tm_cli_parse_and_open(const gchar *const *args, const TmUsage *usage, GStrv *rest);
