/* tagmill readers: the serial ports, and the readers on them. */
#include "cli/commands.h"
#include "cli/print-table.h"
#include "reader/address.h"
#include "station/ports.h"

static const TmUsage usage = {
    .arguments = "[PORT]...",
    .summary = "Lists the serial ports and identifies the readers on them.",
    .details =
        "It sends only queries that change nothing in a reader, and only to ports whose USB ID\n"
        "is a reader's. Ports that you name, and with --all every port, are asked in each\n"
        "family's protocol: other equipment may take those bytes for commands of its own.",
    .max_arguments = G_MAXUINT,
};

static gboolean
read_search(const gchar *family, const gchar *baud, TmPortSearch *search, GError **error)
{
    if (!tm_cli_read_uint("--baud", baud, TM_MIN_BAUD, TM_MAX_BAUD, &search->baud, error))
        return FALSE;
    search->family = family != NULL ? tm_family_find(family, error) : NULL;
    return family == NULL || search->family != NULL;
}

TmExit
tm_cli_readers(const gchar *const *args)
{
    TmPortSearch search = {0};
    g_autofree gchar *family = NULL;
    g_autofree gchar *baud = NULL;
    const GOptionEntry options[] = {
        {"all", 0, 0, G_OPTION_ARG_NONE, &search.asks_all, "Ask every port, whatever its USB ID",
         NULL},
        {"family", 0, 0, G_OPTION_ARG_FILENAME, &family, "Speak only this family's protocol",
         "NAME"},
        {"baud", 0, 0, G_OPTION_ARG_FILENAME, &baud, "Ask at this rate, not at each family's own",
         "RATE"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) paths = tm_cli_parse(args, &usage, options);
    g_autoptr(TmTable) table = NULL;
    g_autoptr(GError) error = NULL;
    guint n_found = 0;

    if (paths == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!read_search(family, baud, &search, &error))
        return tm_cli_refuse(error);
    table = tm_ports_survey((const gchar *const *)paths, &search, NULL, &n_found, &error);
    if (table == NULL)
        return tm_cli_fail(error);
    tm_cli_print_table(table);
    if (table->rows->len == 0)
        tm_cli_message("there is no serial port; check the reader's cable and power");
    return paths[0] == NULL || n_found == table->rows->len ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}
