#include "support/models.h"

const TmTestModel tm_test_models[] = {
    {"nur-l2", "sim:nur?model=l2", TM_AIR_GEN2, TRUE},
    {"nur-nur2", "sim:nur?model=nur2", TM_AIR_GEN2, FALSE},
    {"pulsar-mx", "sim:metratec-uhf?model=pulsar-mx", TM_AIR_GEN2, TRUE},
    {"pulsar-mx-2.1", "sim:metratec-uhf?model=pulsar-mx-2.1", TM_AIR_GEN2},
    {"deskid-uhf", "sim:metratec-uhf?model=deskid-uhf&block-write=on", TM_AIR_GEN2},
    {"dwarf-g2", "sim:metratec-uhf?model=dwarf-g2&power-save=on", TM_AIR_GEN2},
    {"dwarf-g2-mini", "sim:metratec-uhf?model=dwarf-g2-mini", TM_AIR_GEN2},
    {"quasar-mx", "sim:metratec-hf?model=quasar-mx", TM_AIR_ISO15693, TRUE},
    {"deskid-iso", "sim:metratec-hf?model=deskid-iso", TM_AIR_ISO15693},
    {"dwarf15", "sim:metratec-hf?model=dwarf15", TM_AIR_ISO15693},
    {"qr15", "sim:metratec-hf?model=qr15", TM_AIR_ISO15693},
    {"dotr900", "sim:dotr900", TM_AIR_GEN2, TRUE},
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
