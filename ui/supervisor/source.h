/* Which records the supervisor's page shows. This is the one place that knows their database.
 *
 * The signal "changed" tells that another kind was chosen, or that its records may have changed. */
#pragma once

#include "common/work.h"

typedef enum {
    TM_SOURCE_PRODUCTION,
    TM_SOURCE_VIRTUAL,
    TM_SOURCE_PLANT, /* a mirror, which is fetched when it is chosen or refreshed */
    TM_N_SOURCES,
} TmSourceKind;

#define TM_TYPE_SOURCE (tm_source_get_type())
G_DECLARE_FINAL_TYPE(TmSource, tm_source, TM, SOURCE, GObject)

/* It belongs to `page`. */
TmSource *tm_source_new(TmStation *station, GtkWidget *page);
/* That of the page that the widget is on. */
TmSource *tm_source_of(GtkWidget *widget);

TmStation *tm_source_get_station(TmSource *self);
gboolean tm_source_offers(TmSource *self, TmSourceKind kind);
TmSourceKind tm_source_get_kind(TmSource *self);
/* Whether they are this station's own, which jobs can add to and which have the passwords. */
gboolean tm_source_is_own(TmSource *self);
/* A kind that is not offered stands for production. The plant takes over once it is fetched. */
void tm_source_set_kind(TmSource *self, TmSourceKind kind);
/* Chooses the kind that jobs on this reader are recorded in. */
void tm_source_follow_reader(TmSource *self, const gchar *address);
void tm_source_refresh(TmSource *self);
gboolean tm_source_is_fetching(TmSource *self);
/* Why the plant's records are old or are not shown; else NULL. */
const gchar *tm_source_get_warning(TmSource *self);
/* The file need not exist. */
const gchar *tm_source_get_database(TmSource *self);

/* tm_work_start() for work that only reads. It sees the database as it stood at one moment, and its
 * queries end as soon as it is cancelled. */
void tm_source_read(TmSource *self, GtkWidget *widget, const TmWork *work);
/* Whether a read failed only because nothing has been recorded yet. */
gboolean tm_source_is_empty(const GError *error);
