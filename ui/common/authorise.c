#include "common/authorise.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/sign-in.h"
#include "common/work.h"

typedef struct {
    TmStation *station;
    TmRight right;
    TmAuthorisedFunc authorised;
} Request;

static gboolean
check(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    return tm_store_require(store, ((const Request *)data)->right, error);
}

static void
on_checked(GtkWidget *widget, gpointer data, const GError *error)
{
    const Request *request = data;

    if (error == NULL || g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        request->authorised(widget, tm_station_get_user(request->station));
    else if (g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED))
        tm_sign_in_present(request->station, widget, request->right, request->authorised);
    else
        tm_dialog_fail(widget, _("The Database Cannot Be Read"), error);
}

void
tm_authorise(TmStation *station, GtkWidget *widget, TmRight right, TmAuthorisedFunc authorised)
{
    const Request request = {station, right, authorised};

    tm_work_start(station, widget,
                  &(const TmWork){check, on_checked, g_memdup2(&request, sizeof request), g_free,
                                  tm_station_get_database(station, FALSE)});
}
