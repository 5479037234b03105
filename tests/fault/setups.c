#include "fault/setups.h"

#include "support/support.h"

/* The first of each family has the longest cycle. */
const TmTestSetup tm_test_setups[] = {
    {"nur-passwords", "nur", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"nur-permalock", "nur", "chip=monza-r6,m730,ucode-9"},
    {"metratec-uhf-passwords", "metratec-uhf", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"metratec-uhf-permalock", "metratec-uhf", "chip=monza-4qt,m730"},
    {"metratec-hf-permalock", "metratec-hf", "chip=icode-slix2", NULL,
     "lock.user=;lock.user-blocks=0-2;lock.afi=permalock;iso15693.afi=07"},
    {"dotr900-passwords", "dotr900", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"dotr900-permalock", "dotr900", "chip=monza-4qt"},
    {NULL},
};

void
tm_test_add_for_setup(const gchar *group, const gchar *name, const TmTestSetup *setup,
                      TmTestSetupCase test)
{
    g_autofree gchar *path = g_strdup_printf("/%s/%s/%s", group, setup->name, name);

    g_test_add_data_func(path, setup, (GTestDataFunc)test);
}

void
tm_test_add_for_setups(const gchar *group, const gchar *name, gboolean one_a_family,
                       TmTestSetupCase test)
{
    for (const TmTestSetup *setup = tm_test_setups; setup->name != NULL; setup++) {
        if (!one_a_family || setup == tm_test_setups ||
            !g_str_equal(setup->family, setup[-1].family))
            tm_test_add_for_setup(group, name, setup, test);
    }
}

gchar *
tm_test_edit_recipe(const gchar *name, TmAir air, const gchar *changes)
{
    const gchar *permalock = air == TM_AIR_GEN2 ? "retail-sgtin96" : "hf-link";
    g_autofree gchar *relative =
        g_strdup_printf("data/recipes/%s.recipe", name != NULL ? name : permalock);
    g_autofree gchar *path = tm_test_source_path(relative);
    g_auto(GStrv) items = g_strsplit(changes != NULL ? changes : "", ";", -1);
    g_autoptr(GKeyFile) file = g_key_file_new();

    g_assert_true(g_key_file_load_from_file(file, path, G_KEY_FILE_NONE, NULL));
    for (gsize i = 0; items[i] != NULL; i++) {
        g_auto(GStrv) parts = g_strsplit_set(items[i], ".=", 3);

        if (parts[1] == NULL)
            g_key_file_remove_group(file, parts[0], NULL);
        else if (*parts[2] == '\0')
            g_key_file_remove_key(file, parts[0], parts[1], NULL);
        else
            g_key_file_set_value(file, parts[0], parts[1], parts[2]);
    }
    return g_key_file_to_data(file, NULL, NULL);
}
