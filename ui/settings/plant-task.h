/* What the plant's page has done off the main thread. Each step ends by reading how things stand.
 */
#pragma once

#include "common/work.h"
#include "plant/standing.h"

typedef enum {
    TM_PLANT_LOOK, /* with no server */
    TM_PLANT_SYNC,
    TM_PLANT_SET_UP,
    TM_PLANT_JOIN,
    TM_PLANT_LEAVE,
    TM_PLANT_LEAVE_ANYWAY,
    TM_PLANT_ACKNOWLEDGE,
    TM_PLANT_TRUST,
} TmPlantStep;

/* It owns its members. */
typedef struct {
    TmPlantStep step;
    gchar *connection;
    gchar *roles; /* with commas between them */
    guint64 block;
    gboolean replaces;
    gboolean takes_counters;
    GPtrArray *seen_alarms; /* of TmAlarm: those to acknowledge */

    TmStanding standing;
    TmTable *stations; /* these two are NULL unless the server was asked */
    TmTable *clashes;
} TmPlantTask;

/* As a TmWork's run(), with a TmPlantTask as its data. */
gboolean tm_plant_task_run(TmStore *store, gpointer data, GCancellable *cancellable,
                           GError **error);
void tm_plant_task_free(TmPlantTask *task);
