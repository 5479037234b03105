#pragma once

#include "fault/plant.h"

/* A reader, its chips and a recipe that go together. */
typedef struct {
    const gchar *name;
    const gchar *family;
    const gchar *options;
    const gchar *recipe;
    const gchar *changes;
} TmTestSetup;

/* Adds the case as /`group`/SETUP/`name`, for every setup or for one of each family. */
void tm_test_add_for_setups(const gchar *group, const gchar *name, gboolean one_a_family,
                            void (*test)(const TmTestSetup *setup));
TmTestPlant *tm_test_setup_new_plant(const TmTestSetup *setup, const gchar *options);
/* The setup's recipe, with no limit on rejects. */
void tm_test_setup_run(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift);
/* The same to the end of the roll, which it must reach. */
void tm_test_setup_run_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift);

void tm_test_add_faults(void);
void tm_test_add_link(void);
void tm_test_add_cuts(void);
void tm_test_add_soak(void);
