/* Which emulator speaks for which reader family. */
#include "base/parse.h"
#include "sim/dotr900/dotr900-emulator.h"
#include "sim/emulator.h"
#include "sim/metratec/metratec-emulator.h"
#include "sim/nur/nur-emulator.h"

static const struct {
    const gchar *family;
    GType (*get_type)(void);
} emulators[] = {
    {"nur", tm_nur_emulator_get_type},
    {"metratec-uhf", tm_metratec_uhf_emulator_get_type},
    {"metratec-hf", tm_metratec_hf_emulator_get_type},
    {"dotr900", tm_dotr900_emulator_get_type},
};

TmEmulator *
tm_emulator_new(const gchar *family, TmCatalogue *catalogue, TmSimOptions *options, GError **error)
{
    const gchar *names[G_N_ELEMENTS(emulators) + 1] = {NULL};
    guint index = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(emulators); i++)
        names[i] = emulators[i].family;
    if (tm_parse_choice(family, names, &index, error))
        return tm_emulator_new_of_type(emulators[index].get_type(), catalogue, options, error);
    g_prefix_error(error, "the reader family ");
    return NULL;
}
