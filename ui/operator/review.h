/* A ticket, checked as far as can be without a real reader. The recipe and the list
 * are read anew each time, so that what runs is what the files say now.
 *
 * A review is reference-counted, does not change once made, and owns its members. */
#pragma once

#include <gio/gio.h>

#include "common/ticket.h"
#include "recipe/order.h"
#include "store/access.h"

/* The part of the set-up that a problem belongs to. */
typedef enum {
    TM_PLACE_READER,
    TM_PLACE_RECIPE,
    TM_PLACE_ORDER,
    TM_PLACE_BATCH,
    TM_PLACE_OPTIONS,
    TM_PLACE_UNFINISHED,
    TM_N_PLACES,
} TmPlace;

typedef enum {
    TM_REVIEW_ORDER, /* the recipe, the list and the fields */
    TM_REVIEW_ALL,   /* for a start */
} TmReviewDepth;

typedef struct {
    TmTicket ticket; /* to resume a batch, with the sheet, encoding and roll that it had */
    TmReviewDepth depth;
    GError *problem; /* NULL if there is none; else what follows may be unset */
    TmPlace place;

    TmRecipe *recipe;
    TmRight right;            /* that a start needs; none where the database has no users */
    TmList *list;             /* may be NULL */
    GStrv sheets;             /* if the list's file is a workbook, even one with faults */
    GStrv fields;             /* the names that the operator fills */
    const gchar *empty_field; /* the first with no value, if that is the problem */
    GStrv settings;           /* NAME=VALUE for just those names */
    guint64 total;            /* tags that the list is for */
    GPtrArray *warnings;      /* of sentences */

    gchar *address; /* the ticket's, with a virtual line's roll */
    gboolean is_virtual;
    guint64 count; /* 0 if none is given */
    gdouble idle_timeout_s;
    GStrv wiring; /* KEY=VALUE */
} TmReview;

/* Takes the contents of `ticket`, which has an address and, unless it resumes, a recipe. */
void tm_review_async(TmTicket *ticket, TmReviewDepth depth, GCancellable *cancellable,
                     GAsyncReadyCallback callback, gpointer data);
/* NULL only if it was cancelled. */
TmReview *tm_review_finish(GAsyncResult *result);
TmReview *tm_review_ref(TmReview *review);
void tm_review_unref(TmReview *review);

/* A message about the review's order, without the list's name before each row. The caller owns it.
 */
gchar *tm_review_reword(const TmReview *review, const gchar *message);
/* Whether a message names a row of the review's list. */
gboolean tm_review_blames_list(const TmReview *review, const gchar *message);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmReview, tm_review_unref)
