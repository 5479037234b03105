/* All that the editor shows of one text: its faults, its next tags and its revisions. A trial is
 * reference-counted, owns its members, and does not change once it has run. */
#pragma once

#include "base/table.h"
#include "recipe/draft.h"
#include "recipes/unsaved.h"
#include "station/launch.h"
#include "station/preview.h"
#include "store/revisions.h"

#define TM_TRIAL_MAX_TAGS 100

typedef enum {
    TM_LIST_PATH,
    TM_LIST_SHEET,
    TM_LIST_ENCODING,
    TM_N_LIST_SETTINGS,
} TmListSetting;

typedef struct {
    /* What is tried. With no text, a trial only removes the copy of unsaved edits. */
    TmRecipeText source;
    TmCatalogue *catalogue;
    GHashTable *samples;             /* name -> value */
    gchar *list[TM_N_LIST_SETTINGS]; /* each may be NULL */
    gchar *database;

    TmDraft *draft;
    GPtrArray *revisions;   /* of TmRevision, newest first */
    GPtrArray *explanation; /* of sentences; NULL if the text does not load */
    GPtrArray *warnings;
    GError *list_problem;
    GStrv settings;
    TmOrder *order; /* NULL unless the recipe, the samples and the list pass their check */
    TmOrderReport report;
    GArray *next;  /* of TmPreviewTag: the next tag on each chip that can take it */
    TmTable *tags; /* NULL with no order */
} TmTrial;

TmTrial *tm_trial_new(void);
/* Waits on the disk. */
void tm_trial_run(TmTrial *trial);
TmTrial *tm_trial_ref(TmTrial *trial);
void tm_trial_unref(TmTrial *trial);

/* For a trial that has an order. It borrows from the trial. */
TmOrderRequest tm_trial_get_request(const TmTrial *trial);
/* Each is NULL if there is none. */
const TmRevision *tm_trial_get_release(const TmTrial *trial);
const TmRevision *tm_trial_find_revision(const TmTrial *trial, const gchar *text);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTrial, tm_trial_unref)
