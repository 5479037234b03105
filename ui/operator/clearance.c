#include "operator/clearance.h"

#include "common/authorise.h"
#include "common/consent.h"

#define REQUEST_KEY "tm-clearance"

typedef struct {
    TmSession *session;
    TmReview *review;
    gchar *roll;
    TmUser user;
} Request;

static void
free_request(gpointer data)
{
    Request *request = data;

    g_object_unref(request->session);
    tm_review_unref(request->review);
    g_free(request->roll);
    g_free(request);
}

static void
start(const Request *request)
{
    if (!tm_session_is_busy(request->session))
        tm_session_start(request->session, request->review, &request->user, request->roll);
}

/* 0 if neither a number nor a list ends the batch. */
static guint64
count_tags(const TmReview *review)
{
    return review->count > 0 && review->total > 0 ? MIN(review->count, review->total)
                                                  : MAX(review->count, review->total);
}

/* The request goes to the dialog that describes it, so that consent is never for another. */
static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    Request *request = g_object_steal_data(G_OBJECT(widget), REQUEST_KEY);
    const TmReview *review = NULL;
    AdwMessageDialog *dialog = NULL;

    if (request == NULL)
        return;
    request->user = *user;
    review = request->review;
    if (!tm_recipe_is_permanent(review->recipe)) {
        start(request);
        free_request(request);
        return;
    }
    dialog = tm_consent_ask(widget, review->recipe, count_tags(review), review->is_virtual);
    g_signal_connect_data(dialog, "response::accept", G_CALLBACK(start), request,
                          (GClosureNotify)G_CALLBACK(free_request), G_CONNECT_SWAPPED);
}

void
tm_clearance_start(GtkWidget *widget, TmSession *session, TmReview *review, const gchar *roll)
{
    TmStation *station = tm_session_get_station(session);
    const Request request = {g_object_ref(session), tm_review_ref(review), g_strdup(roll)};

    g_object_set_data_full(G_OBJECT(widget), REQUEST_KEY, g_memdup2(&request, sizeof request),
                           free_request);
    if (review->right == TM_RIGHT_NONE)
        on_authorised(widget, tm_station_get_user(station));
    else
        tm_authorise(station, widget, review->right, on_authorised);
}
