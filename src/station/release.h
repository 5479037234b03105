/* Recipes that are named by their release, as "released:NAME", in place of a file. */
#pragma once

#include "store/revisions.h"

#define TM_RELEASE_PREFIX "released:"

/* The NAME, which is part of `source`; NULL if the source is of another kind. */
const gchar *tm_release_get_name(const gchar *source);
/* The released revision of that name, which the caller owns. */
TmRecipe *tm_release_load(TmStore *store, const gchar *name, GError **error);
