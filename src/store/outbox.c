#include "store/outbox.h"

#include "store/membership-query.h"

/* The server takes one parcel at a time, so another station's lease waits for at most this. */
#define PARCEL_ROWS 1000

#define ERA_OF(id)                                                                                 \
    "(SELECT mark FROM era WHERE after_record < " id " ORDER BY after_record DESC LIMIT 1)"
#define HEX(column) "iif(" column " IS NULL, NULL, hex(" column "))"
#define BATCH_NAME(table) "'batch_name', (SELECT name FROM batch WHERE id = " table ".batch)"
#define BACKLOG(column, kind) "(SELECT " column " FROM backlog WHERE kind = '" kind "')"

typedef struct {
    const gchar *name;
    const gchar *table;
    const gchar *key;
    const gchar *events[3]; /* that queue a row */
    const gchar *select_backlog;
    const gchar *select_queued;
} Kind;

// clang-format off
#define KIND(name, table, key, filter, json, ...)                                                  \
    {name, table, key, {__VA_ARGS__},                                                              \
     "SELECT " key ", " json " FROM " table " WHERE " filter " AND "                               \
     key " > " BACKLOG("after", name) " AND " key " <= " BACKLOG("last", name)                     \
     " GROUP BY " key " ORDER BY " key " LIMIT ?",                                                 \
     "SELECT " key ", " json " FROM " table " WHERE " key " IN (SELECT key FROM outbox "           \
     "WHERE kind = '" name "' AND outbox.id <= ?) GROUP BY " key " ORDER BY " key}

/* A kind comes after those that its rows refer to. */
static const Kind kinds[] = {
    KIND("release", "revision", "recipe_name", "decided IS NOT NULL",
         "(SELECT json_object('name', recipe_name, 'text', iif(is_released, CAST(content AS TEXT), "
         "NULL), 'decided', decided, 'decided_by', decided_by, 'knew', (SELECT decided FROM "
         "plant_release WHERE name = recipe_name)) FROM revision AS latest JOIN file ON file.id = "
         "latest.file WHERE recipe_name = revision.recipe_name AND decided IS NOT NULL "
         "ORDER BY is_released DESC, decided DESC LIMIT 1)",
         "UPDATE OF decided"),
    KIND("spent_range", "spent_range", "counter", "TRUE",
         "json_object('counter', counter, 'spans', json_group_array(json_array(first, last)))",
         "INSERT"),
    KIND("spent_identity", "spent_identity", "identity", "TRUE", "json_quote(identity)", "INSERT"),
    KIND("batch", "batch", "id", "TRUE",
         "json_object('name', name, 'recipe_name', recipe_name, 'job', job, 'fingerprint', "
         "fingerprint, 'created', created, 'target', target, 'settings', json((SELECT "
         "json_group_object(name, value) FROM batch_value WHERE batch = id AND NOT is_secret)))",
         "INSERT", "UPDATE OF target"),
    KIND("run", "run", "id", "TRUE",
         "json_object('id', id, " BATCH_NAME("run") ", 'started', started, 'ended', ended, "
         "'operator', operator, 'reader', reader, 'reader_model', reader_model, 'recipe', (SELECT "
         "sha256 FROM file WHERE id = recipe), 'list_name', list_name, 'has_consent', has_consent, "
         "'stop_reason', stop_reason)",
         "INSERT", "UPDATE"),
    KIND("record", "record", "id", "TRUE",
         "json_object('era', " ERA_OF("id") ", 'id', id, " BATCH_NAME("record") ", 'sequence', "
         "sequence, 'time', time, 'outcome', outcome, 'reason', reason, 'detail', detail, 'tag', "
         HEX("tag") ", 'is_anonymous', is_anonymous, 'is_decisive', is_decisive, 'chip', chip, "
         "'rssi', rssi, 'roll', roll, 'position', position, 'cycle_us', cycle_us, 'job', job, "
         "'list_row', list_row, 'row_number', row_number, 'counter', counter, 'serial', serial, "
         "'from_counter', from_counter, 'identity', identity, 'is_released', released <> 0, "
         "'may_hold', may_hold, 'pc', pc, 'epc', " HEX("epc") ", 'user_memory', " HEX("user") ", "
         "'user_offset', user_offset, 'protection', protection)",
         "INSERT", "UPDATE"),
    KIND("replacement", "record", "id", "replaced_by IS NOT NULL",
         "json_object('era', " ERA_OF("id") ", 'id', id, 'new_era', " ERA_OF("replaced_by") ", "
         "'new_id', replaced_by)",
         "UPDATE OF replaced_by"),
    KIND("audit", "audit", "id", "TRUE",
         "json_object('id', id, 'time', time, 'operator', operator, 'action', action, 'detail', "
         "detail)",
         "INSERT"),
    KIND("roll_audit", "roll_audit", "id", "TRUE",
         "json_object('id', id, " BATCH_NAME("roll_audit") ", 'list_name', list_name, "
         "'list_sha256', list_sha256, 'operator', operator, 'reader', reader, 'reader_model', "
         "reader_model, 'is_read_only', is_read_only, 'expected', expected, 'started', started, "
         "'ended', ended, 'sound', sound, 'stop_reason', stop_reason)",
         "INSERT", "UPDATE"),
    KIND("finding", "finding", "id", "TRUE",
         "json_object('id', id, 'audit_id', roll_audit, 'audit_started', (SELECT started FROM "
         "roll_audit WHERE id = finding.roll_audit), 'time', time, 'kind', kind, 'tag', "
         HEX("tag") ", 'position', position, 'epc', epc, 'identity', identity, 'detail', detail)",
         "INSERT"),
};
// clang-format on

gboolean
tm_store_fill_backlog(TmStore *store, GError **error)
{
    g_autoptr(GString) script = g_string_new("DELETE FROM outbox; DELETE FROM backlog;");

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++)
        g_string_append_printf(
            script,
            "INSERT INTO backlog SELECT '%s', iif(typeof(last) = 'text', '', 0), last "
            "FROM (SELECT max(%s) AS last FROM %s) WHERE last IS NOT NULL;",
            kinds[i].name, kinds[i].key, kinds[i].table);
    return tm_store_execute(store, script->str, error);
}

/* The triggers are no part of the schema, so that a station with no plant does not run them. */
static gboolean
set_triggers(TmStore *store, gboolean are_wanted, GError **error)
{
    g_autoptr(GString) script = g_string_new("DROP TRIGGER IF EXISTS only_leased_serials;");

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        const Kind *kind = &kinds[i];

        for (gsize n = 0; kind->events[n] != NULL; n++) {
            g_string_append_printf(script, "DROP TRIGGER IF EXISTS queue_%s_%zu;", kind->name, n);
            if (are_wanted)
                g_string_append_printf(script,
                                       "CREATE TRIGGER queue_%s_%zu AFTER %s ON %s BEGIN INSERT "
                                       "INTO outbox (kind, key) VALUES ('%s', NEW.%s); END;",
                                       kind->name, n, kind->events[n], kind->table, kind->name,
                                       kind->key);
        }
    }
    if (are_wanted)
        g_string_append(script,
                        "CREATE TRIGGER only_leased_serials BEFORE INSERT ON record WHEN "
                        "NEW.from_counter AND NEW.serial IS NOT NULL AND NOT EXISTS (SELECT 1 FROM "
                        "lease WHERE counter = NEW.counter AND last >= NEW.serial AND first <= "
                        "NEW.serial AND state = 'live') "
                        "BEGIN SELECT RAISE(ABORT, 'the plant has not leased this serial'); END;");
    return tm_store_execute(store, script->str, error);
}

gboolean
tm_store_open_outbox(TmStore *store, GError **error)
{
    return set_triggers(store, TRUE, error) && tm_store_fill_backlog(store, error);
}

gboolean
tm_store_close_outbox(TmStore *store, GError **error)
{
    return set_triggers(store, FALSE, error) &&
           tm_store_execute(store, "DELETE FROM outbox; DELETE FROM backlog", error);
}

/* Adds the rows that `sql` gives for `bound`. The caller owns *last_key. */
static gboolean
pack_kind(TmStore *store, const gchar *name, const gchar *sql, gint64 bound, GString *json,
          gint64 *n_rows, gchar **last_key, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, sql);

    tm_bind_int(&query, bound);
    for (*n_rows = 0; tm_query_next(&query); (*n_rows)++) {
        g_free(*last_key);
        *last_key = g_strdup(tm_take_text(&query));
        if (*n_rows == 0)
            g_string_append_printf(json, "%s\"%s\":[", json->len > 1 ? "," : "", name);
        else
            g_string_append_c(json, ',');
        g_string_append(json, tm_take_text(&query));
    }
    if (*n_rows > 0)
        g_string_append_c(json, ']');
    return tm_query_check(&query, error);
}

static gboolean
pack_backlog(TmStore *store, TmParcel *parcel, GError **error)
{
    gint64 room = PARCEL_ROWS;

    for (gsize i = 0; i < G_N_ELEMENTS(kinds) && room > 0; i++) {
        g_autofree gchar *last_key = NULL;
        gint64 n_rows = 0;

        if (!pack_kind(store, kinds[i].name, kinds[i].select_backlog, room, parcel->json, &n_rows,
                       &last_key, error))
            return FALSE;
        room -= n_rows;
        g_hash_table_insert(parcel->positions, (gpointer)kinds[i].name,
                            room == 0 ? g_steal_pointer(&last_key) : NULL);
    }
    return TRUE;
}

static gboolean
pack_queued(TmStore *store, TmParcel *parcel, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(kinds) && parcel->last_entry > 0; i++) {
        g_autofree gchar *last_key = NULL;
        gint64 n_rows = 0;

        if (!pack_kind(store, kinds[i].name, kinds[i].select_queued, parcel->last_entry,
                       parcel->json, &n_rows, &last_key, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_store_pack_parcel(TmStore *store, TmParcel *parcel, GError **error)
{
    g_auto(TmTransaction) snapshot = {0};
    g_auto(TmQuery) query =
        tm_query(store, "SELECT EXISTS (SELECT 1 FROM backlog), (SELECT min(id) FROM outbox), "
                        "(SELECT max(id) FROM outbox)");

    *parcel = (TmParcel){.json = g_string_new("{"),
                         .positions = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    if (!tm_store_begin_reading(store, &snapshot, error))
        return FALSE;
    if (!tm_query_next(&query))
        return tm_query_check(&query, error);

    const gboolean has_backlog = tm_take_int(&query) != 0;
    const gint64 first = tm_take_int(&query);
    const gint64 last = tm_take_int(&query);

    /* A tag has two entries: its intent and its outcome. */
    parcel->last_entry = has_backlog ? 0 : MIN(last, first + 2 * (gint64)PARCEL_ROWS);
    parcel->is_last = !has_backlog && parcel->last_entry == last;
    if (!(has_backlog ? pack_backlog(store, parcel, error) : pack_queued(store, parcel, error)))
        return FALSE;
    g_string_append_c(parcel->json, '}');
    return TRUE;
}

static gboolean
advance_backlog(TmStore *store, const gchar *kind, const gchar *last_key, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, last_key == NULL ? "DELETE FROM backlog WHERE kind = ?1 AND ?2 IS NULL"
                                         : "UPDATE backlog SET after = iif(typeof(last) = 'text', "
                                           "?2, CAST(?2 AS INTEGER)) WHERE kind = ?1");

    tm_bind_text(&query, kind);
    tm_bind_text(&query, last_key);
    return tm_query_run(&query, error);
}

gboolean
tm_store_confirm_parcel(TmStore *store, const TmParcel *parcel, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "DELETE FROM outbox WHERE id <= ?");

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        gpointer last_key = NULL;

        if (g_hash_table_lookup_extended(parcel->positions, kinds[i].name, NULL, &last_key) &&
            !advance_backlog(store, kinds[i].name, last_key, error))
            return FALSE;
    }
    tm_bind_int(&query, parcel->last_entry);
    return tm_query_run(&query, error);
}

void
tm_parcel_clear(TmParcel *parcel)
{
    if (parcel->json != NULL)
        g_string_free(g_steal_pointer(&parcel->json), TRUE);
    g_clear_pointer(&parcel->positions, g_hash_table_unref);
}

gboolean
tm_store_measure_outbox(TmStore *store, TmOutboxSize *size, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT (SELECT count(DISTINCT key) FROM outbox WHERE kind = 'record') + "
                        "coalesce((SELECT last - after FROM backlog WHERE kind = 'record'), 0), "
                        "NOT EXISTS (SELECT 1 FROM outbox) AND NOT EXISTS (SELECT 1 FROM backlog)");

    if (tm_query_next(&query)) {
        size->records = (guint64)tm_take_int(&query);
        size->is_empty = tm_take_int(&query) != 0;
    }
    return tm_query_check(&query, error);
}
