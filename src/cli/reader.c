/* tagmill reader: one reader's settings, service actions and console, from its driver's tables. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "station/service.h"

static const TmUsage usage = {
    .arguments = "ADDRESS info|get|set|do|console [ARGUMENT]...",
    .summary = "Shows and changes a reader's settings, and runs its service actions.",
    .details =
        "  info                       what the reader is, and what it can do\n"
        "  get [NAME]...              the values; with no name, every setting and its range\n"
        "  set NAME=VALUE...          change settings, as a rule only until the reader restarts\n"
        "                             or is next connected\n"
        "  do [ACTION [NAME=VALUE]...]  run an action; with none, list them\n"
        "  console [COMMAND]...       send the maker's own commands, or each line of standard\n"
        "                             input. Nothing checks them: they can write, lock or kill\n"
        "                             any tag in the field, for good and with no record of it.\n"
        "\n"
        "An address is FAMILY:/dev/PORT, FAMILY://HOST or sim:FAMILY; 'tagmill readers' finds "
        "them.",
    .min_arguments = 2,
    .max_arguments = G_MAXUINT,
};

typedef struct {
    TmReader *reader;
    const gchar *const *args; /* those after the verb */
    gboolean allows_permanent;
    TmService service;
} Request;

typedef struct {
    const gchar *name;
    /* Refuses bad input before the reader is touched. */
    gboolean (*check)(const Request *request, GError **error);
    gboolean (*run)(const Request *request, GError **error);
    /* What it does with no arguments, if that needs no connection. */
    void (*list)(const Request *request);
} Verb;

static gboolean
check_info(const Request *request, GError **error)
{
    return request->args[0] == NULL ||
           tm_refuse(error, "unexpected argument '%s'", request->args[0]);
}

static gboolean
run_info(const Request *request, GError **error)
{
    g_autoptr(TmTable) table = tm_service_describe(request->service.endpoint);

    tm_cli_print_table(table);
    return TRUE;
}

static gboolean
check_get(const Request *request, GError **error)
{
    for (gsize i = 0; request->args[i] != NULL; i++) {
        const TmSetting *setting = tm_reader_find_setting(request->reader, request->args[i], error);

        if (setting == NULL)
            return FALSE;
        if (setting->get == NULL)
            return tm_refuse(error, "%s can only be set", setting->param.name);
    }
    return TRUE;
}

static gboolean
add_setting(TmReader *reader, const TmSetting *setting, TmTable *table, GError **error)
{
    const TmParam *param = &setting->param;
    g_autofree gchar *value = NULL;
    g_autofree gchar *range = tm_param_describe_range(param);
    const gchar *remark = setting->get == NULL ? " (cannot be read)" : "";

    if (!tm_service_get(reader, setting, &value, error))
        return FALSE;
    if (value == NULL)
        remark = " (not on this reader)";
    tm_table_add(table, "%s\t%s\t%s\t%s\t%s%s", param->name,
                 value != NULL ? g_strdelimit(value, "\t", ' ') : "",
                 param->unit != NULL ? param->unit : "", setting->set != NULL ? range : "read only",
                 param->help, remark);
    return TRUE;
}

static gboolean
list_settings(TmReader *reader, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("setting\tvalue\tunit\trange\thelp");

    for (const TmSetting *at = tm_reader_list_settings(reader); at->param.name != NULL; at++) {
        if (!add_setting(reader, at, table, error))
            return FALSE;
    }
    tm_cli_print_table(table);
    return TRUE;
}

static gboolean
run_get(const Request *request, GError **error)
{
    for (gsize i = 0; request->args[i] != NULL; i++) {
        g_autofree gchar *value = tm_reader_get_setting(request->reader, request->args[i], error);

        if (value == NULL)
            return FALSE;
        puts(value);
    }
    return request->args[0] != NULL || list_settings(request->reader, error);
}

static gboolean
check_set(const Request *request, GError **error)
{
    for (gsize i = 0; request->args[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(request->args[i], "=", 2);

        if (g_strv_length(pair) != 2)
            return tm_refuse(error, "'%s' is not NAME=VALUE", request->args[i]);
        if (!tm_reader_check_setting(request->reader, pair[0], pair[1], error))
            return FALSE;
    }
    if (request->args[0] == NULL)
        return tm_refuse(error, "set needs NAME=VALUE; 'get' lists the settings");
    return tm_service_require(&request->service, TM_RIGHT_SET_UP, error);
}

static gboolean
run_set(const Request *request, GError **error)
{
    g_autoptr(GString) options = g_string_new(NULL);

    for (gsize i = 0; request->args[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(request->args[i], "=", 2);

        if (!tm_service_set(&request->service, pair[0], pair[1], error)) {
            if (i > 0)
                tm_cli_message("only these were set: %s", options->str);
            return FALSE;
        }
        g_string_append_printf(options, "%s%s=", i > 0 ? "&" : "", pair[0]);
        g_string_append_uri_escaped(options, pair[1], ",:", FALSE);
    }
    if (request->service.endpoint->server != NULL)
        tm_cli_message("this emulator ends with the command, and its settings with it");
    else
        tm_cli_message("unless the reader stores it, this lasts only until the reader restarts or "
                       "the next command connects and sets it up");
    tm_cli_message("to have it set on every connect, add %s to the address's options",
                   options->str);
    return TRUE;
}

static void
list_actions(const Request *request)
{
    g_autoptr(TmTable) table = tm_table_new("action\targument\trange\tdefault\thelp");

    for (const TmAction *at = tm_reader_list_actions(request->reader); at->name != NULL; at++) {
        tm_table_add(table, "%s\t\t\t\t%s%s", at->name, at->help,
                     at->changes_tags ? " (needs --allow-permanent)" : "");
        for (gsize i = 0; i < TM_ACTION_MAX_PARAMS && at->params[i].name != NULL; i++) {
            const TmParam *param = &at->params[i];
            g_autofree gchar *range = tm_param_describe_range(param);

            tm_table_add(table, "\t%s\t%s\t%s\t%s", param->name, range,
                         param->fallback != NULL ? param->fallback : "(required)", param->help);
        }
    }
    tm_cli_print_table(table);
}

static gboolean
check_do(const Request *request, GError **error)
{
    const TmAction *action =
        tm_reader_check_action(request->reader, request->args[0], request->args + 1, error);

    return action != NULL &&
           (!action->changes_tags || request->allows_permanent ||
            tm_refuse(error, "%s can change a tag for good; add --allow-permanent if you mean it",
                      action->name)) &&
           tm_service_require(&request->service, tm_action_get_right(action), error);
}

static gboolean
run_do(const Request *request, GError **error)
{
    g_autoptr(TmTable) result = tm_service_do(&request->service, request->args[0],
                                              request->args + 1, request->allows_permanent, error);

    if (result == NULL)
        return FALSE;
    tm_cli_print_table(result);
    if (result->rows->len == 0)
        tm_cli_message("%s: done, with nothing to show", request->args[0]);
    return TRUE;
}

static gboolean
check_console(const Request *request, GError **error)
{
    for (gsize i = 0; request->args[i] != NULL; i++) {
        if (!tm_service_check_command(request->args[i], error))
            return FALSE;
    }
    return tm_service_require(&request->service, TM_CONSOLE_RIGHT, error);
}

static gboolean
send_command(const TmService *service, const gchar *command, GError **error)
{
    g_autofree gchar *answer = tm_service_console(service, command, error);

    if (answer == NULL)
        return FALSE;
    if (*g_strchomp(answer) != '\0')
        puts(answer);
    fflush(stdout);
    return TRUE;
}

/* A script stops at its first failure; a person may try again. */
static gboolean
read_commands(const TmService *service, GError **error)
{
    const gboolean is_interactive = isatty(STDIN_FILENO);
    gchar line[TM_CONSOLE_MAX_BYTES + sizeof "\r\n"];

    for (guint number = 1;; number++) {
        g_autoptr(GError) cause = NULL;

        if (is_interactive)
            fputs("> ", stderr);
        if (fgets(line, sizeof line, stdin) == NULL)
            return TRUE;
        /* The rest of it must not be taken for the next command. */
        if (strchr(line, '\n') == NULL && !feof(stdin))
            return tm_refuse(error, "line %u is not text of at most %d characters", number,
                             TM_CONSOLE_MAX_BYTES);
        if (*g_strstrip(line) == '\0' || send_command(service, line, &cause))
            continue;
        if (!is_interactive || tm_reader_needs_reconnect(cause)) {
            g_propagate_prefixed_error(error, g_steal_pointer(&cause), "line %u: ", number);
            return FALSE;
        }
        tm_cli_message("%s", cause->message);
    }
}

static gboolean
run_console(const Request *request, GError **error)
{
    for (gsize i = 0; request->args[i] != NULL; i++) {
        if (!send_command(&request->service, request->args[i], error))
            return FALSE;
    }
    return request->args[0] != NULL || read_commands(&request->service, error);
}

static const Verb verbs[] = {
    {"info", check_info, run_info},
    {"get", check_get, run_get},
    {"set", check_set, run_set},
    {"do", check_do, run_do, list_actions},
    {"console", check_console, run_console},
};

static const Verb *
find_verb(const gchar *name, GError **error)
{
    const gchar *names[G_N_ELEMENTS(verbs) + 1] = {NULL};

    for (gsize i = 0; i < G_N_ELEMENTS(verbs); i++) {
        if (g_str_equal(verbs[i].name, name))
            return &verbs[i];
        names[i] = verbs[i].name;
    }
    tm_refuse_unknown("verb", name, names, error);
    return NULL;
}

static TmExit
serve(const Verb *verb, const Request *request)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) closing_error = NULL;
    TmExit status = TM_EXIT_DONE;

    if (request->args[0] == NULL && verb->list != NULL) {
        verb->list(request);
        return TM_EXIT_DONE;
    }
    if (!verb->check(request, &error))
        return tm_cli_refuse(error);
    /* An address that lacks an option is refused before its link is opened. */
    if (!tm_reader_connect(request->reader, NULL, &error))
        status = error->domain == TM_INPUT_ERROR ? tm_cli_refuse(error) : tm_cli_fail(error);
    else if (!verb->run(request, &error))
        status = tm_cli_fail(error);
    if (status != TM_EXIT_BAD_INPUT &&
        !tm_endpoint_close(request->service.endpoint, &closing_error))
        status = tm_cli_fail(closing_error);
    return status;
}

TmExit
tm_cli_reader(const gchar *const *args)
{
    Request request = {0};
    g_autofree gchar *trace = NULL;
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_USER_OPTION,
        {"trace", 0, 0, G_OPTION_ARG_FILENAME, &trace, "Append the link's traffic to a file",
         "FILE"},
        {"allow-permanent", 0, 0, G_OPTION_ARG_NONE, &request.allows_permanent,
         "Allow an action that can change a tag for good", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmCatalogue) catalogue = NULL;
    g_autoptr(TmEndpoint) endpoint = NULL;
    g_autoptr(GError) error = NULL;
    const Verb *verb = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (tm_cli_check_address_first(rest, &error))
        verb = find_verb(rest[1], &error);
    if (verb != NULL)
        catalogue = tm_catalogue_load(&error);
    if (catalogue != NULL)
        endpoint = tm_endpoint_new(rest[0], catalogue, trace, &error);
    if (endpoint == NULL || !tm_cli_sign_in_at(database, &request.service.user, &error))
        return tm_cli_refuse(error);
    request.service.endpoint = endpoint;
    request.service.database = database;
    request.reader = endpoint->reader;
    request.args = (const gchar *const *)rest + 2;
    return serve(verb, &request);
}
