/* A recipe's text as it is edited, with the steps to undo and redo. It owns its members, which
 * others only read. A call that may edit returns whether the text has changed. */
#pragma once

#include "base/keyfile-editor.h"
#include "recipe/recipe-keys.h"
#include "recipes/unsaved.h"

typedef enum {
    TM_STEP_UNDO,
    TM_STEP_REDO,
    TM_N_STEP_WAYS,
} TmStepWay;

typedef struct {
    TmRecipeText source;              /* with no text, nothing is open and no call edits */
    TmKeyfileEditor *lines;           /* of that text */
    GPtrArray *steps[TM_N_STEP_WAYS]; /* of texts, the nearest last */
    const TmRecipeKey *last_key;      /* or else the line that was edited last */
    guint last_line;
} TmEdits;

/* It copies `source`. */
TmEdits *tm_edits_new(const TmRecipeText *source);
void tm_edits_free(TmEdits *self);
void tm_edits_mark_saved(TmEdits *self, const gchar *path, const gchar *text);

/* "" removes the key. Edits of one key in a row are one step to undo, and each starts from the text
 * before the first, so a value that is cleared and typed again keeps its line. */
gboolean tm_edits_set_value(TmEdits *self, const TmRecipeKey *key, const gchar *value);
gboolean tm_edits_remove_group(TmEdits *self, const gchar *group);
/* Edits in a row with the same `line`, other than 0, are one step to undo. */
gboolean tm_edits_set_text(TmEdits *self, const gchar *text, guint line);
gboolean tm_edits_step(TmEdits *self, TmStepWay way);
