/* A job that encodes tags anew or voids them, as the form asked for it. It owns its members. */
#pragma once

#include "station/launch.h"
#include "supervisor/list-chooser.h"

typedef struct {
    TmRecipe *recipe;
    GStrv settings; /* NAME=VALUE */
    TmListChoice list;
    gchar *address;
    gchar *database;
    TmUser user;
    TmTagId only;  /* may be empty */
    guint64 count; /* 0 for the whole list */
} TmReworkJob;

#define TM_VOID_SOURCE "void"

/* Sets the recipe, and for a batch the values that it had. `source` is TM_VOID_SOURCE, a batch as
 * job-form.h names them, or a recipe as shelf.h does. These calls wait on the disk. */
gboolean tm_rework_job_load(TmReworkJob *job, const gchar *source, const gchar *database,
                            const gchar *releases, GError **error);
/* For a TmRunnerJob whose data is the job, once the user has agreed to all that it does. It is a
 * new batch. */
TmLaunch *tm_rework_job_launch(gpointer data, GError **error);
void tm_rework_job_free(gpointer data);
