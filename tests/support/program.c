#include "support/program.h"

#include <signal.h>
#include <sys/prctl.h>

#include "support/support.h"

static void
die_with_parent(gpointer unused)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

GSubprocess *
tm_test_spawn(const gchar *const *args, const gchar *const *env)
{
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE |
                                  G_SUBPROCESS_FLAGS_STDERR_PIPE);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree gchar *home = tm_test_path(".");
    g_auto(GStrv) argv = NULL;
    g_autoptr(GError) error = NULL;
    GSubprocess *process = NULL;

    g_assert_nonnull(g_getenv("TM_TEST_TAGMILL"));
    g_strv_builder_add(builder, g_getenv("TM_TEST_TAGMILL"));
    g_strv_builder_addv(builder, (const gchar **)args);
    argv = g_strv_builder_end(builder);

    g_subprocess_launcher_set_cwd(launcher, home);
    g_subprocess_launcher_set_child_setup(launcher, die_with_parent, NULL, NULL);
    g_subprocess_launcher_setenv(launcher, "HOME", home, TRUE);
    for (gsize i = 0; env != NULL && env[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(env[i], "=", 2);

        g_subprocess_launcher_setenv(launcher, pair[0], pair[1], TRUE);
    }
    process = g_subprocess_launcher_spawnv(launcher, (const gchar *const *)argv, &error);
    g_assert_no_error(error);
    return process;
}

TmTestRun *
tm_test_finish(GSubprocess *process, const gchar *input)
{
    TmTestRun *run = g_new0(TmTestRun, 1);
    g_autoptr(GError) error = NULL;

    g_subprocess_communicate_utf8(process, input != NULL ? input : "", NULL, &run->out, &run->err,
                                  &error);
    g_assert_no_error(error);
    run->status = g_subprocess_get_if_exited(process) ? g_subprocess_get_exit_status(process)
                                                      : 128 + g_subprocess_get_term_sig(process);
    /* A sanitizer's exit status can be taken for the program's own. */
    if (strstr(run->err, "Sanitizer") != NULL || strstr(run->err, "runtime error:") != NULL)
        g_error("%s", run->err);
    return run;
}

TmTestRun *
tm_test_run(const gchar *const *args, const gchar *input)
{
    g_autoptr(GSubprocess) process = tm_test_spawn(args, NULL);

    return tm_test_finish(process, input);
}

void
tm_test_run_free(TmTestRun *run)
{
    g_free(run->out);
    g_free(run->err);
    g_free(run);
}

void
tm_test_check_status(const gchar *where, const TmTestRun *run, gint expected)
{
    if (run->status != expected)
        g_error("%s: status %d, not %d\n%s%s", where, run->status, expected, run->out, run->err);
}
