#include "support/models.h"

const TmTestModel tm_test_models[] = {
    {"nur-l2", "sim:nur?model=l2", TM_AIR_GEN2, TRUE},
    {NULL},
};

void
tm_test_add_for_models(TmAir air, gboolean defaults_only, const gchar *name,
                       void (*test)(const TmTestModel *model))
{
    for (const TmTestModel *model = tm_test_models; model->name != NULL; model++) {
        g_autofree gchar *path = g_strdup_printf("/%s/%s", model->name, name);

        if (model->air == air && (model->is_default || !defaults_only))
            g_test_add_data_func(path, model, (GTestDataFunc)test);
    }
}
