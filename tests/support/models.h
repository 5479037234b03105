/* Every reader model that is emulated. */
#pragma once

#include "chip/chip.h"

typedef struct {
    const gchar *name; /* for test paths */
    const gchar *address;
    TmAir air;
    gboolean is_default; /* of its family */
} TmTestModel;

/* Ends with an entry that has no name. */
extern const TmTestModel tm_test_models[];

/* Adds the case as /MODEL/`name` for each model of that air protocol. */
void tm_test_add_for_models(TmAir air, gboolean defaults_only, const gchar *name,
                            void (*test)(const TmTestModel *model));
