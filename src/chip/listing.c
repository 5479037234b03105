#include "chip/listing.h"

TmTable *
tm_catalogue_list(const TmCatalogue *catalogue)
{
    TmTable *table =
        tm_table_new("id\tname\tband\tepc (bits)\tuser (bits)\tpasswords\tunconfirmed");

    for (guint i = 0; i < tm_catalogue_get_chips(catalogue)->len; i++) {
        const TmChip *chip = g_ptr_array_index(tm_catalogue_get_chips(catalogue), i);

        if (chip->is_listed)
            tm_table_add(table, "%s\t%s %s\t%s\t%u\t%u\t%s\t%s", chip->id, chip->vendor, chip->name,
                         tm_air_band_names[chip->air],
                         chip->air == TM_AIR_GEN2 ? chip->epc_bits : 0, chip->user_bits,
                         tm_passwords_names[chip->passwords],
                         chip->unconfirmed != NULL ? chip->unconfirmed : "");
    }
    return table;
}
