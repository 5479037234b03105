/* A recipe's text while it is being written: all its faults at once, each with its place.
 *
 * Loading stops at the first fault. A draft puts a sound value in that place and tries again, with
 * sample values for the recipe's {names}, so it applies exactly the rules that a run does. It owns
 * its members, and may wait on the disk for the site key. */
#pragma once

#include "recipe/order.h"

typedef struct {
    gchar *group; /* NULL for a fault of no group */
    gchar *key;   /* NULL for one of the whole group */
    guint line;   /* 0 if it is about something that is absent */
    gchar *message;
} TmDraftFault;

/* A {name} that a list or the operator is to fill. */
typedef struct {
    gchar *name;
    gchar *guess; /* a value that is likely to fit */
    gchar *value; /* the given sample, or else the guess */
} TmSample;

typedef struct {
    GArray *faults;   /* of TmDraftFault */
    GArray *samples;  /* of TmSample */
    TmRecipe *recipe; /* NULL if the text does not load, which a fault then says */
    /* With no faults, a recipe that runs with the samples alone: a counter stands for a list's
     * serials, and a fixed password for a derived one with no key. NULL if none can. */
    TmRecipe *trial;
    gboolean needs_list;
    gboolean needs_site_key;
} TmDraft;

/* `given` maps names to sample values, and may be NULL. */
TmDraft *tm_draft_new(const gchar *text, TmCatalogue *catalogue, GHashTable *given);
void tm_draft_free(TmDraft *draft);

/* The first fault at that key, or with NULL at the whole group; NULL if there is none. */
const TmDraftFault *tm_draft_find_fault(const TmDraft *draft, const gchar *group, const gchar *key);
/* NAME=VALUE for the samples that `list`, which may be NULL, has no column for. The caller owns the
 * result. */
GStrv tm_draft_get_settings(const TmDraft *draft, const TmList *list);

/* Whether a text spells a password out, which only an engineer is to see. It does not wait. */
gboolean tm_recipe_text_shows_password(const gchar *text);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmDraft, tm_draft_free)
