/* Who runs the command: the user that --user or $TAGMILL_USER names. The PIN comes from
 * $TAGMILL_PIN, or else is asked for; never from an argument, which other accounts could see. */
#pragma once

#include "cli/cli.h"
#include "store/access.h"

extern gchar *tm_cli_user_flag;

/* The --user entry of a GOptionEntry table. */
#define TM_USER_OPTION                                                                             \
    {                                                                                              \
        "user", 0, 0, G_OPTION_ARG_FILENAME, &tm_cli_user_flag,                                    \
            "Sign in, where the station has users", "NAME"                                         \
    }

/* The store then acts for the user, who is nobody if none is named, the database has none, or
 * `store` is NULL. */
gboolean tm_cli_sign_in(TmStore *store, TmUser *user, GError **error);
/* The same for a database that is not open. NULL is the station's own, whose user then also stands
 * in a rehearsal's records. */
gboolean tm_cli_sign_in_at(const gchar *database, TmUser *user, GError **error);
/* tm_cli_open_store() for the user, who must have that right. */
TmStore *tm_cli_open_guarded_store(const gchar *path, TmStoreMode mode, TmRight right,
                                   GError **error);
/* tm_cli_find_store() likewise. Where there is no database, anybody has every right. */
gboolean tm_cli_find_guarded_store(const gchar *path, TmRight right, TmStore **store,
                                   GError **error);
/* tm_cli_parse() for a command whose only options are --db and --user. The caller owns *database,
 * which stays NULL if none is named. */
GStrv tm_cli_parse_with_user(const gchar *const *args, const TmUsage *usage, gchar **database);
/* The same, and then opens that database as tm_cli_parse_and_open() does, for such a user. */
TmStore *tm_cli_parse_and_sign_in(const gchar *const *args, const TmUsage *usage, TmRight right,
                                  GStrv *rest);

/* A PIN to be set: $TAGMILL_NEW_PIN, or else one that is typed twice. The caller owns it. */
gchar *tm_cli_ask_new_pin(const gchar *name, GError **error);
/* Whether a refusal is for want of --user. */
gboolean tm_cli_lacks_user(const GError *error);
