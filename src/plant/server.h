/* A connection to the plant's PostgreSQL server. Every wait has a limit and can be cancelled.
 *
 * It is used by one thread at a time. What the plant's own functions refuse is a TM_INPUT_ERROR. */
#pragma once

#include <gio/gio.h>

#define TM_PLANT_ERROR (tm_plant_error_quark())

typedef enum {
    TM_PLANT_ERROR_UNREACHABLE, /* a statement that was under way may or may not have committed */
    TM_PLANT_ERROR_FAILED,
} TmPlantError;

GQuark tm_plant_error_quark(void);

typedef struct TmServer TmServer;
typedef struct TmServerRows TmServerRows;

/* `connection` is libpq's KEY=VALUE string or URI. One that holds a password is refused. */
TmServer *tm_server_connect(const gchar *connection, GCancellable *cancellable, GError **error);
void tm_server_free(TmServer *server);

/* Runs one statement with `n_values` parameters, any of which may be NULL. The caller owns the
 * result. */
TmServerRows *tm_server_ask(TmServer *server, const gchar *sql, const gchar *const *values,
                            guint n_values, GError **error);
/* The same for the first cell alone. The caller owns *text, which may be NULL. */
gboolean tm_server_get_text(TmServer *server, const gchar *sql, const gchar *const *values,
                            guint n_values, gchar **text, GError **error);
/* Statements with no parameters. */
gboolean tm_server_execute(TmServer *server, const gchar *script, GError **error);

guint tm_server_rows_get_count(const TmServerRows *rows);
guint tm_server_rows_get_width(const TmServerRows *rows);
/* NULL for SQL's NULL. The text belongs to the rows. */
const gchar *tm_server_rows_get(const TmServerRows *rows, guint row, guint column);
void tm_server_rows_free(TmServerRows *rows);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmServer, tm_server_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmServerRows, tm_server_rows_free)
