/* tagmill sim: an emulated reader on a TCP port or a pseudo-terminal. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/commands.h"
#include "sim/server.h"

static const TmUsage usage = {
    .arguments = "FAMILY (--listen HOST:PORT | --pty)",
    .summary = "Emulates a reader in front of a roll of labels, until SIGTERM or SIGINT.\n"
               "The first line of output is its reader address.",
    .details = "Faults of a tag: dead, weak, bad-cell, leave, neighbour, prelocked, wrong-chip,\n"
               "bad-user-cell, bad-password-cell, bad-lock.\n"
               "Faults of an exchange: lost-reply, noise, reset.",
    .min_arguments = 1,
    .max_arguments = 1,
};

/* These go to the emulator as they are. */
static const struct {
    const gchar *name;
    const gchar *value;
    const gchar *help;
} passed[] = {
    {"model", "NAME", "The reader model"},
    {"chip", "ID", "The tags' chip, or several that take turns"},
    {"tags", "N", "Labels on the roll (10000)"},
    {"seed", "N", "The same seed gives the same roll (random)"},
    {"in-field", "N", "Labels at the antenna at once (1)"},
    {"advance", "signal|never|MILLISECONDS", "What moves the roll on (signal)"},
    {"gap", "MILLISECONDS", "Time between two labels (0)"},
    {"timing", "real|none", "Whether air and wire time are spent (real)"},
    {"access-password", "HEX", "Tags come locked with this password"},
    {"kill-password", "HEX", "Tags come with this kill password"},
    {"fault", "NAME=RATE", "Make a fault happen, at a rate from 0 to 1"},
    {"dump", "FILE", "At the end, write the truth about every tag"},
};

typedef struct {
    gchar *listen;
    gboolean pty;
    GStrv values[G_N_ELEMENTS(passed)];
} Flags;

static void
clear_flags(Flags *flags)
{
    g_free(flags->listen);
    for (gsize i = 0; i < G_N_ELEMENTS(passed); i++)
        g_strfreev(flags->values[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flags, clear_flags)

static GStrv
parse_flags(const gchar *const *args, Flags *flags)
{
    GOptionEntry entries[G_N_ELEMENTS(passed) + 3] = {
        {"listen", 0, 0, G_OPTION_ARG_FILENAME, &flags->listen,
         "Listen on TCP; port 0 takes a free one", "HOST:PORT"},
        {"pty", 0, 0, G_OPTION_ARG_NONE, &flags->pty, "Make a pseudo-terminal", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(passed); i++)
        entries[2 + i] = (GOptionEntry){
            passed[i].name, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &flags->values[i], passed[i].help,
            passed[i].value};
    return tm_cli_parse(args, &usage, entries);
}

static gboolean
read_options(const Flags *flags, TmSimOptions *options, GError **error)
{
    g_autofree gchar *directory = NULL;

    if ((flags->listen != NULL) == flags->pty)
        return tm_refuse(error, "give either --listen HOST:PORT or --pty");
    for (gsize i = 0; i < G_N_ELEMENTS(passed); i++) {
        for (gsize j = 0; flags->values[i] != NULL && flags->values[i][j] != NULL; j++) {
            if (!tm_sim_options_set(options, passed[i].name, flags->values[i][j], error))
                return tm_fail_within(error, "--");
        }
    }
    directory = options->dump != NULL ? g_path_get_dirname(options->dump) : NULL;
    return directory == NULL || access(directory, W_OK) == 0 ||
           tm_refuse(error, "--dump: cannot write in the directory %s", directory);
}

static TmExit
serve(const gchar *family, TmEmulator *emulator, const Flags *flags, const sigset_t *endings)
{
    const gchar *option = TM_EMULATOR_GET_CLASS(emulator)->address_option;
    g_autoptr(TmSimServer) server = tm_sim_server_new(emulator);
    g_autoptr(GError) error = NULL;
    g_autofree gchar *place = flags->pty ? tm_sim_server_open_pty(server, &error)
                                         : tm_sim_server_listen(server, flags->listen, &error);
    gint ending = 0;

    if (place == NULL)
        return tm_cli_refuse(error);
    printf("%s:%s%s%s\n", family, place, option != NULL ? "?" : "", option != NULL ? option : "");
    fflush(stdout);

    sigwait(endings, &ending);
    g_clear_pointer(&server, tm_sim_server_unref);
    return tm_emulator_save_dump(emulator, &error) ? TM_EXIT_DONE : tm_cli_fail(error);
}

TmExit
tm_cli_sim(const gchar *const *args)
{
    g_auto(Flags) flags = {0};
    g_auto(GStrv) rest = parse_flags(args, &flags);
    g_auto(TmSimOptions) options = {0};
    g_autoptr(TmCatalogue) catalogue = NULL;
    g_autoptr(TmEmulator) emulator = NULL;
    g_autoptr(GError) error = NULL;
    sigset_t endings;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    /* Blocked before any thread starts, so that only sigwait() sees them. */
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);

    tm_sim_options_init(&options);
    if (read_options(&flags, &options, &error))
        catalogue = tm_catalogue_load(&error);
    if (catalogue != NULL)
        emulator = tm_emulator_new(rest[0], catalogue, &options, &error);
    return emulator != NULL ? serve(rest[0], emulator, &flags, &endings) : tm_cli_refuse(error);
}
