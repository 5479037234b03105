/* One start of a reviewed batch, as the runner's thread gets it. It owns its members. */
#pragma once

#include "operator/review.h"
#include "station/launch.h"

typedef struct {
    TmReview *review;
    TmUser user;
    gchar *roll; /* may be NULL */

    TmLamps lamps;                 /* the engine lights them */
    guint64 rejects[TM_N_REASONS]; /* of the batch's earlier runs, once it is launched */
} TmDeparture;

/* `roll` may be NULL or empty. */
TmDeparture *tm_departure_new(TmReview *review, const TmUser *user, const gchar *roll);
void tm_departure_free(TmDeparture *departure);
/* Waits on the reader and the disk. The departure must outlive the launch. */
TmLaunch *tm_departure_launch(TmDeparture *departure, GError **error);
