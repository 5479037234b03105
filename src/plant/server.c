#include "plant/server.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "plant/libpq.h"

#define STATEMENT_PATIENCE_MS 30000

struct TmServer {
    const TmLibpq *pq;
    PGconn *link;
    GCancellable *cancellable;
};

struct TmServerRows {
    const TmLibpq *pq;
    PGresult *result;
};

/* The user's own string comes last, and so overrides these. */
static const gchar *const defaults[][2] = {
    {"fallback_application_name", "tagmill"},
    {"target_session_attrs", "read-write"},
    {"connect_timeout", "5"},
    {"keepalives_idle", "5"},
    {"keepalives_interval", "2"},
    {"keepalives_count", "3"},
    {"tcp_user_timeout", "10000"},
};

/* A lease must be on disk before it is used. And the server must notice a station that has
 * vanished in mid-exchange, since the others wait for their turn. */
static const gchar session_settings[] =
    "SET client_encoding = 'UTF8'; SET default_transaction_isolation = 'read committed';"
    "SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;"
    "SET tcp_user_timeout = 10000;"
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'";

/* By SQLSTATE. */
static const struct {
    const gchar *state;
    const gchar *text;
} refusals[] = {
    {"3F000", "this database holds no plant; have its owner run 'tagmill plant init'"},
    {"42501", "the role is not allowed to do this; a station's role must be admitted with 'tagmill "
              "plant init --admit', and only the database's owner sets up or recovers the plant"},
};

G_DEFINE_QUARK(TmPlantError, tm_plant_error)

/* libpq's own complaint is left out: it can quote a password. */
static gboolean
check_connection(const TmLibpq *pq, const gchar *connection, GError **error)
{
    PQconninfoOption *options = pq->conninfoParse(connection, NULL);
    gboolean has_password = FALSE;
    gboolean has_any = FALSE;

    for (const PQconninfoOption *option = options; option != NULL && option->keyword != NULL;
         option++) {
        has_any |= option->val != NULL;
        has_password |= option->val != NULL && *option->dispchar == '*';
    }
    pq->conninfoFree(options);
    if (!has_any || !g_utf8_validate(connection, -1, NULL))
        return tm_refuse(error, "that is no connection; write it as 'host=HOST dbname=DATABASE "
                                "user=ROLE', postgresql://ROLE@HOST/DATABASE or service=NAME");
    return !has_password ||
           tm_refuse(error, "the connection must hold no password; put that in ~/.pgpass or in a "
                            "service file");
}

static gboolean
fail_unreachable(const gchar *cause, GError **error)
{
    g_autofree gchar *valid = g_utf8_make_valid(cause, -1);

    valid[strcspn(valid, "\n")] = '\0';
    return tm_fail(error, TM_PLANT_ERROR, TM_PLANT_ERROR_UNREACHABLE,
                   "the plant's server cannot be reached (%s)", valid);
}

static gboolean
fail_link(const TmServer *server, GError **error)
{
    return fail_unreachable(server->pq->errorMessage(server->link), error);
}

static void
ignore_notice(void *unused, const gchar *message)
{
}

static void
connect_in_thread(GTask *task, gpointer source, gpointer connection, GCancellable *cancellable)
{
    const gchar *keys[G_N_ELEMENTS(defaults) + 2] = {[G_N_ELEMENTS(defaults)] = "dbname"};
    const gchar *values[G_N_ELEMENTS(defaults) + 2] = {[G_N_ELEMENTS(defaults)] = connection};
    TmServer *server = g_new0(TmServer, 1);

    for (gsize i = 0; i < G_N_ELEMENTS(defaults); i++) {
        keys[i] = defaults[i][0];
        values[i] = defaults[i][1];
    }
    server->pq = tm_libpq_load(NULL);
    server->link = server->pq->connectdbParams(keys, values, TRUE);
    g_task_return_pointer(task, server, (GDestroyNotify)tm_server_free);
}

TmServer *
tm_server_connect(const gchar *connection, GCancellable *cancellable, GError **error)
{
    const TmLibpq *pq = tm_libpq_load(error);
    g_autoptr(TmServer) server = NULL;
    g_autoptr(GTask) task = NULL;

    if (pq == NULL || !check_connection(pq, connection, error) ||
        g_cancellable_set_error_if_cancelled(cancellable, error))
        return NULL;
    /* Only libpq's blocking call tries the next host after a time-out. */
    task = g_task_new(NULL, cancellable, NULL, NULL);
    g_task_set_task_data(task, g_strdup(connection), g_free);
    g_task_set_return_on_cancel(task, TRUE);
    g_task_run_in_thread_sync(task, connect_in_thread);
    server = g_task_propagate_pointer(task, error);
    if (server == NULL)
        return NULL;
    if (pq->status(server->link) != CONNECTION_OK || pq->setnonblocking(server->link, TRUE) != 0) {
        fail_link(server, error);
        return NULL;
    }
    server->cancellable = cancellable != NULL ? g_object_ref(cancellable) : NULL;
    pq->setNoticeProcessor(server->link, ignore_notice, NULL);
    return tm_server_execute(server, session_settings, error) ? g_steal_pointer(&server) : NULL;
}

void
tm_server_free(TmServer *server)
{
    server->pq->finish(server->link);
    g_clear_object(&server->cancellable);
    g_free(server);
}

/* Sends what is queued, and reads until a result can be had with no wait. */
static gboolean
wait_for_result(TmServer *server, gint64 deadline, GError **error)
{
    const TmLibpq *pq = server->pq;
    gint unsent = 0;

    while ((unsent = pq->flush(server->link)) > 0 || (unsent == 0 && pq->isBusy(server->link))) {
        GPollFD fds[2] = {{pq->socket(server->link), unsent > 0 ? G_IO_IN | G_IO_OUT : G_IO_IN}};
        const gboolean can_cancel = g_cancellable_make_pollfd(server->cancellable, &fds[1]);

        g_poll(fds, can_cancel ? 2 : 1, tm_deadline_left_ms(deadline));
        if (can_cancel)
            g_cancellable_release_fd(server->cancellable);
        if (g_cancellable_set_error_if_cancelled(server->cancellable, error))
            return FALSE;
        if (tm_deadline_passed(deadline))
            return fail_unreachable("it does not answer", error);
        if (!pq->consumeInput(server->link))
            return fail_link(server, error);
    }
    return unsent == 0 || fail_link(server, error);
}

static gboolean
check_result(const TmServer *server, const PGresult *result, GError **error)
{
    const ExecStatusType status = server->pq->resultStatus(result);
    const gchar *state = server->pq->resultErrorField(result, PG_DIAG_SQLSTATE);
    const gchar *text = server->pq->resultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK)
        return TRUE;
    if (state == NULL || text == NULL || server->pq->status(server->link) != CONNECTION_OK)
        return fail_link(server, error);
    /* The server is shutting down. */
    if (g_str_has_prefix(state, "57P"))
        return fail_unreachable(text, error);
    if (g_str_equal(state, "P0001"))
        return tm_refuse(error, "%s", text);
    for (gsize i = 0; i < G_N_ELEMENTS(refusals); i++) {
        if (g_str_equal(state, refusals[i].state))
            return tm_refuse(error, "%s", refusals[i].text);
    }
    return tm_fail(error, TM_PLANT_ERROR, TM_PLANT_ERROR_FAILED, "the plant's server says: %s",
                   text);
}

/* The last result. A statement's rows come before its commit, which can still fail. */
static TmServerRows *
collect(TmServer *server, gboolean was_sent, GError **error)
{
    const gint64 deadline = tm_deadline_in(STATEMENT_PATIENCE_MS);
    g_autoptr(TmServerRows) rows = g_new0(TmServerRows, 1);
    g_autoptr(GError) failure = NULL;

    rows->pq = server->pq;
    if (!was_sent)
        fail_link(server, &failure);
    while (was_sent && wait_for_result(server, deadline, failure == NULL ? &failure : NULL)) {
        PGresult *result = server->pq->getResult(server->link);

        if (result == NULL)
            break;
        server->pq->clear(rows->result);
        rows->result = result;
        if (failure == NULL)
            check_result(server, result, &failure);
    }
    if (failure == NULL)
        return g_steal_pointer(&rows);
    g_propagate_error(error, g_steal_pointer(&failure));
    return NULL;
}

TmServerRows *
tm_server_ask(TmServer *server, const gchar *sql, const gchar *const *values, guint n_values,
              GError **error)
{
    g_autoptr(GPtrArray) valid = g_ptr_array_new_with_free_func(g_free);

    /* One stray byte, as from a file's name, would have the server refuse a parcel for ever. */
    for (guint i = 0; i < n_values; i++)
        g_ptr_array_add(valid, values[i] != NULL ? g_utf8_make_valid(values[i], -1) : NULL);
    return collect(server,
                   server->pq->sendQueryParams(server->link, sql, (gint)n_values, NULL,
                                               (const gchar *const *)valid->pdata, NULL, NULL, 0),
                   error);
}

gboolean
tm_server_get_text(TmServer *server, const gchar *sql, const gchar *const *values, guint n_values,
                   gchar **text, GError **error)
{
    g_autoptr(TmServerRows) rows = tm_server_ask(server, sql, values, n_values, error);

    *text = rows != NULL && tm_server_rows_get_count(rows) > 0
                ? g_strdup(tm_server_rows_get(rows, 0, 0))
                : NULL;
    return rows != NULL;
}

gboolean
tm_server_execute(TmServer *server, const gchar *script, GError **error)
{
    g_autoptr(TmServerRows) rows =
        collect(server, server->pq->sendQuery(server->link, script), error);

    return rows != NULL;
}

guint
tm_server_rows_get_count(const TmServerRows *rows)
{
    return (guint)rows->pq->ntuples(rows->result);
}

guint
tm_server_rows_get_width(const TmServerRows *rows)
{
    return (guint)rows->pq->nfields(rows->result);
}

const gchar *
tm_server_rows_get(const TmServerRows *rows, guint row, guint column)
{
    return rows->pq->getisnull(rows->result, (gint)row, (gint)column)
               ? NULL
               : rows->pq->getvalue(rows->result, (gint)row, (gint)column);
}

void
tm_server_rows_free(TmServerRows *rows)
{
    rows->pq->clear(rows->result);
    g_free(rows);
}
