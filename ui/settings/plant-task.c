#include "settings/plant-task.h"

#include "base/parse.h"
#include "plant/member.h"
#include "plant/owner.h"

static gboolean
survey(TmStore *store, TmPlantTask *task, GCancellable *cancellable, GError **error)
{
    return (task->stations = tm_plant_survey(store, cancellable, error)) != NULL &&
           (task->clashes = tm_plant_list_clashes(store, cancellable, error)) != NULL;
}

static gboolean
set_up(const TmPlantTask *task, GCancellable *cancellable, GError **error)
{
    g_auto(GStrv) roles = tm_split_list(task->roles);

    return tm_plant_init(task->connection, (const gchar *const *)roles, cancellable, error);
}

static gboolean
take_step(TmStore *store, TmPlantTask *task, GCancellable *cancellable, GError **error)
{
    const TmJoinRequest join = {task->connection, task->block, task->replaces};
    const TmLeaveRequest leave = {task->step == TM_PLANT_LEAVE_ANYWAY, task->takes_counters};

    switch (task->step) {
    case TM_PLANT_LOOK:
        break;
    case TM_PLANT_SYNC:
        return tm_plant_sync(store, NULL, 0, cancellable, error) &&
               survey(store, task, cancellable, error);
    case TM_PLANT_SET_UP:
        return set_up(task, cancellable, error);
    case TM_PLANT_JOIN:
        return tm_plant_join(store, &join, cancellable, error) &&
               survey(store, task, cancellable, error);
    case TM_PLANT_LEAVE:
    case TM_PLANT_LEAVE_ANYWAY:
        return tm_plant_leave(store, leave, cancellable, error);
    case TM_PLANT_ACKNOWLEDGE:
        return tm_store_acknowledge_alarms(store, task->seen_alarms, error);
    case TM_PLANT_TRUST:
        return tm_store_trust_leases(store, error);
    }
    return TRUE;
}

gboolean
tm_plant_task_run(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    TmPlantTask *task = data;
    const gboolean ok = take_step(store, task, cancellable, error);

    return (store == NULL || tm_plant_get_standing(store, &task->standing, ok ? error : NULL)) &&
           ok;
}

void
tm_plant_task_free(TmPlantTask *task)
{
    g_free(task->connection);
    g_free(task->roles);
    g_clear_pointer(&task->seen_alarms, g_ptr_array_unref);
    tm_standing_clear(&task->standing);
    g_clear_pointer(&task->stations, tm_table_free);
    g_clear_pointer(&task->clashes, tm_table_free);
    g_free(task);
}
