#include "cli/cli.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "cli/sign-in.h"
#include "station/launch.h"
#include "store/maintenance.h"

void
tm_cli_message(const gchar *format, ...)
{
    g_autofree gchar *text = NULL;
    va_list args;

    va_start(args, format);
    text = g_strdup_vprintf(format, args);
    va_end(args);
    fprintf(stderr, "tagmill: %s\n", text);
}

TmExit
tm_cli_refuse(const GError *error)
{
    tm_cli_message("%s%s", error->message, tm_cli_lacks_user(error) ? ", with --user NAME" : "");
    return TM_EXIT_BAD_INPUT;
}

TmExit
tm_cli_fail(const GError *error)
{
    tm_cli_message("%s", error->message);
    return TM_EXIT_STOPPED;
}

TmExit
tm_cli_give_up(const GError *error)
{
    return error->domain == TM_INPUT_ERROR ||
                   g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED) ||
                   g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND)
               ? tm_cli_refuse(error)
               : tm_cli_fail(error);
}

void
tm_cli_warn(const GPtrArray *warnings)
{
    for (guint i = 0; i < warnings->len; i++)
        tm_cli_message("warning: %s", (const gchar *)g_ptr_array_index(warnings, i));
}

GStrv
tm_cli_parse(const gchar *const *args, const TmUsage *usage, const GOptionEntry *options)
{
    g_autoptr(GOptionContext) context = g_option_context_new(usage->arguments);
    g_auto(GStrv) copy = g_strdupv((GStrv)args);
    g_auto(GStrv) rest = NULL;
    g_autoptr(GError) error = NULL;
    const GOptionEntry remaining[] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &rest, NULL, NULL},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_set_summary(context, usage->summary);
    g_option_context_set_description(context, usage->details);
    if (options != NULL)
        g_option_context_add_main_entries(context, options, NULL);
    g_option_context_add_main_entries(context, remaining, NULL);
    if (!g_option_context_parse_strv(context, &copy, &error)) {
        tm_cli_message("%s; see '%s --help'", error->message, g_get_prgname());
        return NULL;
    }
    if (rest == NULL)
        rest = g_new0(gchar *, 1);
    if (g_strv_length(rest) < usage->min_arguments) {
        tm_cli_message("an argument is missing: %s %s", g_get_prgname(), usage->arguments);
        return NULL;
    }
    if (g_strv_length(rest) > usage->max_arguments) {
        tm_cli_message("unexpected argument '%s'; see '%s --help'", rest[usage->max_arguments],
                       g_get_prgname());
        return NULL;
    }
    return g_steal_pointer(&rest);
}

gboolean
tm_cli_read_uint(const gchar *option, const gchar *text, guint min, guint max, guint *value,
                 GError **error)
{
    return text == NULL || tm_parse_uint(text, min, max, value, error) ||
           tm_fail_within(error, "%s: ", option);
}

gboolean
tm_cli_read_uint64(const gchar *option, const gchar *text, guint64 min, guint64 max, guint64 *value,
                   GError **error)
{
    return text == NULL || tm_parse_uint64(text, min, max, value, error) ||
           tm_fail_within(error, "%s: ", option);
}

gboolean
tm_cli_read_idle_timeout(const gchar *text, gdouble *seconds, GError **error)
{
    return text == NULL || tm_parse_idle_timeout(text, seconds, error) ||
           tm_fail_within(error, "--idle-timeout: ");
}

gboolean
tm_cli_check_address_first(gchar *const *rest, GError **error)
{
    return strchr(rest[0], ':') != NULL || strchr(rest[1], ':') == NULL ||
           tm_refuse(error, "the address comes first: %s %s %s", g_get_prgname(), rest[1], rest[0]);
}

static void
list_commands(FILE *stream, const TmCommand *commands)
{
    fprintf(stream, "Usage:\n  %s COMMAND [OPTION]...\n\nCommands:\n", g_get_prgname());
    for (const TmCommand *command = commands; command->name != NULL; command++)
        fprintf(stream, "  %-11s %s\n", command->name, command->summary);
    fprintf(stream, "\n'%s COMMAND --help' describes a command.\n", g_get_prgname());
}

/* "help db check" is "db --help check", and so on down to "db check --help". */
static TmExit
describe_command(const gchar *const *args, const TmCommand *commands)
{
    const gchar *const swapped[] = {args[0], args[2], "--help", args[3], NULL};

    return tm_cli_dispatch(swapped, commands);
}

TmExit
tm_cli_dispatch(const gchar *const *args, const TmCommand *commands)
{
    static const gchar *const help[] = {"--help", "-h", "help", NULL};
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autoptr(GError) error = NULL;

    if (args[1] == NULL) {
        list_commands(stderr, commands);
        return TM_EXIT_BAD_INPUT;
    }
    if (g_strv_contains(help, args[1])) {
        if (args[2] != NULL && !g_strv_contains(help, args[2]))
            return describe_command(args, commands);
        list_commands(stdout, commands);
        return TM_EXIT_DONE;
    }
    if (args[1][0] == '-') {
        tm_cli_message("a command must come before '%s'; see '%s --help'", args[1],
                       g_get_prgname());
        return TM_EXIT_BAD_INPUT;
    }
    for (const TmCommand *command = commands; command->name != NULL; command++) {
        if (g_str_equal(command->name, args[1])) {
            g_autofree gchar *program = g_strjoin(" ", g_get_prgname(), command->name, NULL);

            g_set_prgname(program);
            return command->run(args + 1);
        }
        g_ptr_array_add(names, (gpointer)command->name);
    }
    tm_refuse_unknown("command", args[1], (const gchar *const *)names->pdata, &error);
    return tm_cli_refuse(error);
}

TmStore *
tm_cli_open_store(const gchar *path, TmStoreMode mode, GError **error)
{
    g_autofree gchar *own = tm_store_get_default_path(FALSE);
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);
    g_autoptr(GError) cause = NULL;
    TmStore *store = tm_store_open(path != NULL ? path : own, mode, &cause);

    if (store != NULL)
        return store;
    if (path != NULL || !g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        g_propagate_error(error, g_steal_pointer(&cause));
    else if (g_file_test(rehearsals, G_FILE_TEST_EXISTS))
        g_set_error(error, cause->domain, cause->code,
                    "%s; for the runs on a sim: address, add --db %s", cause->message, rehearsals);
    else
        g_set_error(error, cause->domain, cause->code,
                    "%s; the first batch makes it, or name another with --db FILE", cause->message);
    return NULL;
}

gboolean
tm_cli_find_store(const gchar *path, TmStore **store, GError **error)
{
    g_autoptr(GError) cause = NULL;

    *store = tm_cli_open_store(path, TM_STORE_EXISTING, &cause);
    return *store != NULL || g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND) ||
           tm_fail_with(error, &cause);
}

TmExit
tm_cli_back_out(TmStore *store, const GError *error)
{
    tm_store_unmake(store);
    return tm_cli_give_up(error);
}

TmStore *
tm_cli_parse_and_open(const gchar *const *args, const TmUsage *usage, GStrv *rest)
{
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), G_OPTION_ENTRY_NULL};
    g_autoptr(GError) error = NULL;
    TmStore *store = NULL;

    *rest = tm_cli_parse(args, usage, options);
    if (*rest != NULL && (store = tm_cli_open_store(database, TM_STORE_EXISTING, &error)) == NULL)
        tm_cli_refuse(error);
    return store;
}
