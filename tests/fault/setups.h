/* The readers, chips and recipes that the fault tests run on. */
#pragma once

#include "chip/chip.h"

/* A reader, its chips and a recipe that go together. */
typedef struct {
    const gchar *name;
    const gchar *family;
    const gchar *options;
    const gchar *recipe;
    const gchar *changes;
} TmTestSetup;

typedef void (*TmTestSetupCase)(const TmTestSetup *setup);

/* Ends with one that has no name. */
extern const TmTestSetup tm_test_setups[];

/* Adds the case as /`group`/SETUP/`name`. */
void tm_test_add_for_setup(const gchar *group, const gchar *name, const TmTestSetup *setup,
                           TmTestSetupCase test);
/* The same for every setup, or for one of each family. */
void tm_test_add_for_setups(const gchar *group, const gchar *name, gboolean one_a_family,
                            TmTestSetupCase test);

/* The text of one of data/recipes, which the caller owns; with no name, of the permalock recipe for
 * `air`. `changes` is NULL or "group.key=value;...": no value removes a key, no key a group. */
gchar *tm_test_edit_recipe(const gchar *name, TmAir air, const gchar *changes);
