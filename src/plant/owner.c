#include "plant/owner.h"

#include "base/error.h"
#include "plant/server.h"
#include "store/migrate.h"

#define MIGRATIONS "/org/tagmill/plant/"
#define OLDEST_SERVER "140000"

guint
tm_plant_get_format(void)
{
    g_autoptr(GPtrArray) scripts = tm_migrations_load(MIGRATIONS);

    return scripts->len;
}

static gboolean
check_server(TmServer *server, GError **error)
{
    g_autofree gchar *fault = NULL;

    if (!tm_server_get_text(
            server,
            "SELECT CASE WHEN current_setting('server_version_num')::integer < " OLDEST_SERVER
            " THEN 'a plant needs PostgreSQL 14 or later' "
            "WHEN current_setting('server_encoding') <> 'UTF8' THEN 'the database must have the "
            "encoding UTF8; make it with createdb -E UTF8 -T template0' END",
            NULL, 0, &fault, error))
        return FALSE;
    return fault == NULL || tm_refuse(error, "%s", fault);
}

/* An existing plant is locked until the commit. */
static gboolean
read_format(TmServer *server, guint64 *format, GError **error)
{
    g_autofree gchar *table = NULL;
    g_autofree gchar *text = NULL;

    if (!tm_server_get_text(server, "SELECT to_regclass('tagmill.plant')", NULL, 0, &table, error))
        return FALSE;
    if (table == NULL)
        return tm_server_execute(server, "CREATE SCHEMA tagmill", error);
    if (!tm_server_get_text(server, "SELECT format FROM tagmill.plant FOR UPDATE", NULL, 0, &text,
                            error))
        return FALSE;
    *format = text != NULL ? g_ascii_strtoull(text, NULL, 10) : 0;
    return TRUE;
}

static gboolean
run(TmServer *server, const gchar *sql, const gchar *value, GError **error)
{
    g_autoptr(TmServerRows) rows = tm_server_ask(server, sql, &value, 1, error);

    return rows != NULL;
}

static gboolean
migrate(TmServer *server, GError **error)
{
    g_autoptr(GPtrArray) scripts = tm_migrations_load(MIGRATIONS);
    g_autofree gchar *latest = g_strdup_printf("%u", scripts->len);
    guint64 format = 0;

    /* The functions keep this path, and no station can put anything in front of it. */
    if (!read_format(server, &format, error) ||
        !tm_server_execute(server, "SET LOCAL search_path = tagmill, pg_temp", error))
        return FALSE;
    if (format > scripts->len)
        return tm_refuse(error, "the plant was set up by a newer version of Tagmill");
    for (guint64 i = format; i < scripts->len; i++) {
        if (!tm_server_execute(server, g_ptr_array_index(scripts, i), error))
            return FALSE;
    }
    return run(server, "UPDATE plant SET format = $1", latest, error);
}

gboolean
tm_plant_init(const gchar *connection, const gchar *const *roles, GCancellable *cancellable,
              GError **error)
{
    g_autoptr(TmServer) server = tm_server_connect(connection, cancellable, error);

    if (server == NULL || !check_server(server, error) ||
        !tm_server_execute(server, "BEGIN", error) || !migrate(server, error))
        return FALSE;
    for (gsize i = 0; roles != NULL && roles[i] != NULL; i++) {
        if (!run(server, "SELECT admit($1)", roles[i], error))
            return FALSE;
    }
    return tm_server_execute(server, "COMMIT", error);
}

static gboolean
recover(const gchar *connection, const gchar *skip, GCancellable *cancellable, GError **error)
{
    g_autoptr(TmServer) server = tm_server_connect(connection, cancellable, error);

    return server != NULL && run(server, "SELECT tagmill.recover($1)", skip, error);
}

gboolean
tm_plant_begin_recovery(const gchar *connection, GCancellable *cancellable, GError **error)
{
    return recover(connection, NULL, cancellable, error);
}

gboolean
tm_plant_end_recovery(const gchar *connection, guint64 skip, GCancellable *cancellable,
                      GError **error)
{
    g_autofree gchar *text = g_strdup_printf("%" G_GUINT64_FORMAT, skip);

    return recover(connection, text, cancellable, error);
}
