/* Runs the built `tagmill` as a user would, with the running case's own directory as its working
 * directory and its home. */
#pragma once

#include <gio/gio.h>

typedef struct {
    gint status; /* the exit status, or 128 + the signal that ended it */
    gchar *out;
    gchar *err;
} TmTestRun;

/* A NULL-terminated argument list. */
#define TM_ARGS(...) ((const gchar *const[]){__VA_ARGS__, NULL})

/* Starts it with pipes for its three streams. `env` holds NAME=VALUE, and may be NULL. It is
 * killed if the test dies first. */
GSubprocess *tm_test_spawn(const gchar *const *args, const gchar *const *env);
/* Gives it `input`, which may be NULL, and waits for its end. */
TmTestRun *tm_test_finish(GSubprocess *process, const gchar *input);
/* Both of the above. */
TmTestRun *tm_test_run(const gchar *const *args, const gchar *input);
void tm_test_run_free(TmTestRun *run);

#define tm_assert_status(run, expected) tm_test_check_status(G_STRLOC, run, expected)
void tm_test_check_status(const gchar *where, const TmTestRun *run, gint expected);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTestRun, tm_test_run_free)
