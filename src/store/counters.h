/* How each counter stands, and how many serials it has left. A counter owns its members. */
#pragma once

#include "recipe/recipe.h"
#include "store/store.h"

typedef struct {
    guint64 first;
    guint64 last;
} TmSerialSpan;

typedef struct {
    gchar *name;
    gboolean is_used; /* else it has only imported ranges */
    guint64 next;     /* past imported ranges, and in a plant past all that is known to be leased */
    GArray *imported; /* of TmSerialSpan, in order and apart */

    /* Its end belongs to a recipe. These go by the batch that has its highest serial, and are unset
     * if there is none, or that batch's order can no longer be loaded. */
    gchar *recipe_name;
    guint64 first;
    guint64 last;
    guint64 left; /* outside imported ranges; identities that were imported singly are among them */
} TmCounter;

/* Of TmCounter, by name. The caller owns the result. */
GPtrArray *tm_store_get_counters(TmStore *store, TmCatalogue *catalogue, GError **error);
