/* A part of the supervisor's page that shows records. It reads them afresh when it comes into
 * sight and when they change, and reads nothing while it is out of sight. */
#pragma once

#include "supervisor/source.h"

#define TM_TYPE_PANEL (tm_panel_get_type())
G_DECLARE_DERIVABLE_TYPE(TmPanel, tm_panel, TM, PANEL, GtkBox)

struct _TmPanelClass {
    GtkBoxClass parent;
    void (*refresh)(TmPanel *self);
    /* Drops what is of another database. It comes before the first refresh on each, and may be
     * NULL. */
    void (*forget)(TmPanel *self);
};

void tm_panel_refresh(TmPanel *self);
/* For what may be changing: after a pause that grows with the time that the latest read took. */
void tm_panel_refresh_soon(TmPanel *self);
/* Cancels any read that is under way, and gives the next one's cancellable. */
GCancellable *tm_panel_begin_read(TmPanel *self);
/* tm_source_read(), in place of any read that is under way. */
void tm_panel_read(TmPanel *self, const TmWork *work);
TmStation *tm_panel_get_station(TmPanel *self);
/* The database that it last showed, which is the one that its user means to change: the source can
 * turn to the plant's mirror while a dialog is open. It belongs to the panel. */
const gchar *tm_panel_get_database(TmPanel *self);
