/* What the owner of the plant's database does. These need no station, and wait on the network. */
#pragma once

#include <gio/gio.h>

/* The version of the plant's schema: the number of files in migrations/plant. */
guint tm_plant_get_format(void);

/* Makes the schema or brings it up to date, and lets `roles`, which may be NULL, be stations. All
 * of it happens or none. */
gboolean tm_plant_init(const gchar *connection, const gchar *const *roles,
                       GCancellable *cancellable, GError **error);

/* Stops leasing until every station has reported what it holds. */
gboolean tm_plant_begin_recovery(const gchar *connection, GCancellable *cancellable,
                                 GError **error);
/* Goes on without the stations that are still awaited. Every counter skips that many serials. */
gboolean tm_plant_end_recovery(const gchar *connection, guint64 skip, GCancellable *cancellable,
                               GError **error);
