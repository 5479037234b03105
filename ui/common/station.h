/* What the window's pages share: the databases, who has signed in, and what is going on. It is
 * used on the main thread alone.
 *
 * Signals:
 *   "changed"         a page has changed the database, or a job has ended: show it afresh
 *   "user-changed"    somebody has signed in or out
 *   "close-request"   the user would close the window: a page with unsaved work returns TRUE, asks,
 *                     and then closes the window again
 *   "stop" (reason)   the window is closing: whoever holds the station should wind up
 *
 * The property "activity" names the job that has the reader, or is NULL. The property "held" is
 * TRUE while anything must end before the window can close. */
#pragma once

#include <adwaita.h>

#include "store/access.h"

#define TM_TYPE_STATION (tm_station_get_type())
G_DECLARE_FINAL_TYPE(TmStation, tm_station, TM, STATION, GObject)

/* `database` may be NULL for the usual two. */
TmStation *tm_station_new(const gchar *database);

/* The production database, which has the users and the recipes' revisions; or the one for virtual
 * lines. They are the same if the window was opened on a database. Neither need exist yet. */
const gchar *tm_station_get_database(TmStation *self, gboolean is_virtual);

/* Never NULL, but it may be nobody. */
const TmUser *tm_station_get_user(TmStation *self);
/* NULL signs out. */
void tm_station_set_user(TmStation *self, const TmUser *user);

void tm_station_announce_change(TmStation *self);

/* One job at a time has the reader. `activity` is a sentence such as "A batch is running", and a
 * refusal quotes it. A claim holds the station, and is refused after "stop". */
gboolean tm_station_claim_reader(TmStation *self, const gchar *activity, GError **error);
void tm_station_release_reader(TmStation *self);
const gchar *tm_station_get_activity(TmStation *self);

/* For other work that must not be cut off. */
void tm_station_hold(TmStation *self);
void tm_station_release(TmStation *self);
gboolean tm_station_is_held(TmStation *self);
gboolean tm_station_may_close(TmStation *self);
void tm_station_stop(TmStation *self, const gchar *reason);
