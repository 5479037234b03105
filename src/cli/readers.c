/* tagmill readers: the serial ports, and the readers on them. */
#include "base/error.h"
#include "base/parse.h"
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

typedef struct {
    gboolean asks_all;
    const TmFamily *family; /* NULL for any */
    guint baud;
} Search;

/* Adds the port's row, and returns whether it has a reader. */
static gboolean
survey(const TmPort *port, const Search *search, TmTable *table)
{
    g_autofree gchar *usb = port->usb_vendor != 0
                                ? g_strdup_printf("%04X:%04X", port->usb_vendor, port->usb_product)
                                : g_strdup("");
    g_autofree gchar *description = g_strdelimit(g_strdup(port->description), "\t", ' ');
    g_autofree gchar *address = NULL;
    g_autofree gchar *note = NULL;
    g_autoptr(GError) error = NULL;
    TmPortReader found = {0};

    if (!search->asks_all && !tm_port_suggests(port, search->family))
        note = g_strdup("not asked, as it has no reader's USB ID; name it to have it asked");
    else if (!tm_port_identify(port, search->family, search->asks_all, search->baud, &found,
                               &error))
        note = g_strdup(error->message);
    else if (found.family->required_option != NULL)
        note =
            g_strdup_printf("the address also needs the option %s", found.family->required_option);
    if (found.family != NULL)
        address = tm_port_get_address(port, found.family, search->baud);
    tm_table_add(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s", port->path, usb, description,
                 address != NULL ? address : "", found.info.model, found.info.firmware,
                 found.info.serial, note != NULL ? note : "");
    return found.family != NULL;
}

static gboolean
read_search(const gchar *family, const gchar *baud, Search *search, GError **error)
{
    if (baud != NULL && !tm_parse_uint(baud, TM_MIN_BAUD, TM_MAX_BAUD, &search->baud, error))
        return tm_fail_within(error, "--baud: ");
    search->family = family != NULL ? tm_family_find(family, error) : NULL;
    return family == NULL || search->family != NULL;
}

static GPtrArray *
name_ports(GStrv paths)
{
    GPtrArray *ports = g_ptr_array_new_with_free_func((GDestroyNotify)tm_port_free);

    for (gsize i = 0; paths[i] != NULL; i++)
        g_ptr_array_add(ports, tm_port_new(paths[i]));
    return ports;
}

TmExit
tm_cli_readers(const gchar *const *args)
{
    Search search = {0};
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
    g_autoptr(TmTable) table =
        tm_table_new("port\tusb\tdevice\taddress\tmodel\tfirmware\tserial\tnote");
    g_autoptr(GPtrArray) ports = NULL;
    g_autoptr(GError) error = NULL;
    guint n_found = 0;

    if (paths == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!read_search(family, baud, &search, &error))
        return tm_cli_refuse(error);
    search.asks_all |= paths[0] != NULL;
    ports = paths[0] != NULL ? name_ports(paths) : tm_ports_list(&error);
    if (ports == NULL)
        return tm_cli_fail(error);
    for (guint i = 0; i < ports->len; i++)
        n_found += survey(g_ptr_array_index(ports, i), &search, table) ? 1 : 0;
    tm_cli_print_table(table);
    if (ports->len == 0)
        tm_cli_message("there is no serial port; check the reader's cable and power");
    return paths[0] == NULL || n_found == ports->len ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}
