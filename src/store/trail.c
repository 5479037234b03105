#include "store/trail.h"

#include "base/error.h"
#include "base/fold.h"
#include "store/query.h"

static gboolean
matches(TmQuery *query, const TmTrailFilter *filter)
{
    const gchar *user = tm_take_text(query);
    const gchar *action = tm_take_text(query);
    const gchar *detail = tm_take_text(query);

    return tm_fold_equals(user, filter->user) && tm_fold_equals(action, filter->action) &&
           (tm_fold_contains(detail, filter->text) || tm_fold_contains(user, filter->text) ||
            tm_fold_contains(action, filter->text));
}

GArray *
tm_store_find_trail(TmStore *store, const TmTrailFilter *filter, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT id, operator, action, detail FROM audit "
                        "WHERE time >= ? AND time < ? ORDER BY time DESC, id DESC");
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(gint64));

    tm_bind_int(&query, filter->period.from_us);
    tm_bind_int(&query, filter->period.to_us);
    while (tm_query_next(&query)) {
        const gint64 id = tm_take_int(&query);

        if (matches(&query, filter))
            g_array_append_vals(ids, &id, 1);
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&ids) : NULL;
}

gboolean
tm_store_get_trail_line(TmStore *store, gint64 id, TmTrailLine *line, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT time, operator, action, detail FROM audit WHERE id = ?");

    tm_bind_int(&query, id);
    if (!tm_query_next(&query))
        return tm_query_check(&query, error) &&
               tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                       "%s has no line %" G_GINT64_FORMAT " in its audit trail", store->path, id);
    line->time_us = tm_take_int(&query);
    line->user = g_strdup(tm_take_text(&query));
    line->action = g_strdup(tm_take_text(&query));
    line->detail = g_strdup(tm_take_text(&query));
    return TRUE;
}

void
tm_trail_line_clear(TmTrailLine *line)
{
    g_clear_pointer(&line->user, g_free);
    g_clear_pointer(&line->action, g_free);
    g_clear_pointer(&line->detail, g_free);
}

GStrv
tm_store_list_trail_actions(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT DISTINCT action FROM audit ORDER BY 1");
    g_autoptr(GStrvBuilder) actions = g_strv_builder_new();

    while (tm_query_next(&query))
        g_strv_builder_add(actions, tm_take_text(&query));
    return tm_query_check(&query, error) ? g_strv_builder_end(actions) : NULL;
}
