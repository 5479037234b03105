/* tagmill chips: lists the chip catalogue. */
#include "chip/listing.h"
#include "cli/commands.h"
#include "cli/print-table.h"

TmExit
tm_cli_chips(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Lists the chips that recipes can name, with the facts that are unconfirmed."};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, NULL);
    g_autoptr(TmTable) table = NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(TmCatalogue) catalogue = rest != NULL ? tm_catalogue_load(&error) : NULL;

    if (catalogue == NULL)
        return rest != NULL ? tm_cli_refuse(error) : TM_EXIT_BAD_INPUT;
    table = tm_catalogue_list(catalogue);
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}
