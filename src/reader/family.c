#include "reader/family.h"

#include "base/parse.h"
#include "reader/dotr900/dotr900.h"
#include "reader/metratec/metratec.h"
#include "reader/nur/nur.h"

const TmFamily tm_families[] = {
    {
        .name = "nur",
        .title = "Nordic ID NUR",
        .air = TM_AIR_GEN2,
        .get_type = tm_nur_get_type,
        .baud = 115200,
        .tcp_port = 4333,
        .usb = {{0x04E6, 0x0112, 0x0112}, {0x0E05, 0x0112, 0x0112}},
    },
    {
        .name = "metratec-uhf",
        .title = "metraTec UHF",
        .air = TM_AIR_GEN2,
        .get_type = tm_metratec_uhf_get_type,
        .baud = 115200,
        .tcp_port = 10001,
        .required_option = "region",
        .usb = {{0x0403, 0xB000, 0xB003}},
    },
    {
        .name = "metratec-hf",
        .title = "metraTec ISO 15693",
        .air = TM_AIR_ISO15693,
        .get_type = tm_metratec_hf_get_type,
        .baud = 115200,
        .tcp_port = 10001,
        .usb = {{0x0403, 0xB000, 0xB003}},
    },
    {
        .name = "dotr900",
        .title = "D.O.Tel DOTR-900",
        .air = TM_AIR_GEN2,
        .get_type = tm_dotr900_get_type,
        .baud = 115200,
        .usb = {{0x8086, 0xFEED, 0xFEED}},
    },
    {NULL},
};

const TmFamily *
tm_family_find(const gchar *name, GError **error)
{
    const gchar *names[G_N_ELEMENTS(tm_families)] = {NULL};
    guint index = 0;

    for (gsize i = 0; tm_families[i].name != NULL; i++)
        names[i] = tm_families[i].name;
    if (tm_parse_choice(name, names, &index, error))
        return &tm_families[index];
    g_prefix_error(error, "the reader family ");
    return NULL;
}
