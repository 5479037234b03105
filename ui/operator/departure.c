#include "operator/departure.h"

#include <glib/gi18n.h>

#include "common/memory.h"
#include "store/resume.h"

TmDeparture *
tm_departure_new(TmReview *review, const TmUser *user, const gchar *roll)
{
    TmDeparture *departure = g_new0(TmDeparture, 1);

    departure->review = tm_review_ref(review);
    departure->user = *user;
    departure->roll = roll != NULL && *roll != '\0' ? g_strdup(roll) : NULL;
    return departure;
}

void
tm_departure_free(TmDeparture *departure)
{
    tm_review_unref(departure->review);
    g_free(departure->roll);
    g_free(departure);
}

static void
remember(const TmReview *review, GPtrArray *warnings)
{
    const gchar *recipe = review->ticket.recipe;
    g_autoptr(GError) error = NULL;

    if ((recipe != NULL && !tm_recent_add(TM_RECENT_RECIPES, recipe, &error)) ||
        (!review->is_virtual && !tm_recent_add(TM_RECENT_READERS, review->address, &error)))
        g_ptr_array_add(warnings,
                        g_strdup_printf(_("this set-up cannot be remembered: %s"), error->message));
}

static void
count_rejects(TmDeparture *departure, TmLaunch *launch)
{
    g_autoptr(GError) error = NULL;

    if (launch->batch->totals.of[TM_OUTCOME_REJECTED] > 0 &&
        !tm_store_count_rejects(launch->store, launch->batch->id, departure->rejects, &error))
        g_ptr_array_add(
            launch->warnings,
            g_strdup_printf(_("earlier rejects are not in the chart: %s"), error->message));
}

TmLaunch *
tm_departure_launch(TmDeparture *departure, GError **error)
{
    const TmReview *review = departure->review;
    const TmTicket *ticket = &review->ticket;
    const TmLaunchRequest request = {
        .order.recipe = review->recipe,
        .order.list = review->list,
        .order.encoding = ticket->encoding,
        .order.sheet = ticket->sheet,
        .order.settings = (const gchar *const *)review->settings,
        .order.batch_name = *ticket->batch_name != '\0' ? ticket->batch_name : NULL,
        .address = review->address,
        .database = ticket->database,
        .user = departure->user,
        .trace_path = ticket->trace_path,
        .wiring = (const gchar *const *)review->wiring,
        .count = review->count,
        .idle_timeout_s = review->idle_timeout_s,
        .roll = departure->roll,
        .has_consent = TRUE,
        .checks_first_article = ticket->checks_first_article,
    };
    TmLaunch *launch = tm_launch_new(&request, error);

    if (launch == NULL)
        return NULL;
    launch->job.lamps = &departure->lamps;
    remember(review, launch->warnings);
    count_rejects(departure, launch);
    return launch;
}
