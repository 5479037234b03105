/* The disk under SQLite, as a VFS that becomes the process's default. It can fill up, stall or lose
 * its power. It never really syncs, and it sleeps in the time of wire.h. */
#pragma once

#include <glib.h>

typedef struct {
    gint write_result; /* SQLITE_OK, or what every write fails with */
    guint sync_ms;     /* how long a sync takes */
    guint n_sleeps;    /* while waiting for a lock */
    gboolean tracks_syncs;
    /* Called before and after each sync; may be NULL. */
    void (*on_sync)(gpointer data);
    gpointer data;
} TmTestDisk;

/* The one disk, made sound again. */
TmTestDisk *tm_test_disk_reset(void);

/* Takes the closed database back to what was synced while `tracks_syncs` was set. */
void tm_test_disk_lose_unsynced(const gchar *database);
