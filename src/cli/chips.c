/* tagmill chips: lists the chip catalogue. */
#include "chip/catalogue.h"
#include "cli/commands.h"
#include "cli/print-table.h"

TmExit
tm_cli_chips(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Lists the chips that recipes can name, with the facts that are unconfirmed."};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, NULL);
    g_autoptr(TmTable) table =
        tm_table_new("id\tname\tband\tepc (bits)\tuser (bits)\tpasswords\tunconfirmed");
    g_autoptr(GError) error = NULL;
    g_autoptr(TmCatalogue) catalogue = rest != NULL ? tm_catalogue_load(&error) : NULL;

    if (catalogue == NULL)
        return rest != NULL ? tm_cli_refuse(error) : TM_EXIT_BAD_INPUT;
    for (guint i = 0; i < tm_catalogue_get_chips(catalogue)->len; i++) {
        const TmChip *chip = g_ptr_array_index(tm_catalogue_get_chips(catalogue), i);

        if (chip->is_listed)
            tm_table_add(table, "%s\t%s %s\t%s\t%u\t%u\t%s\t%s", chip->id, chip->vendor, chip->name,
                         tm_air_band_names[chip->air],
                         chip->air == TM_AIR_GEN2 ? chip->epc_bits : 0, chip->user_bits,
                         tm_passwords_names[chip->passwords],
                         chip->unconfirmed != NULL ? chip->unconfirmed : "");
    }
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}
