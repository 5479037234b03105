#include "store/files.h"

#include "store/query.h"

gboolean
tm_store_add_file(TmStore *store, const guint8 *content, gsize length, gint64 *id, GError **error)
{
    g_autofree gchar *sha256 = g_compute_checksum_for_data(G_CHECKSUM_SHA256, content, length);
    g_auto(TmQuery) insert =
        tm_query(store, "INSERT OR IGNORE INTO file (sha256, content) VALUES (?, ?)");
    g_auto(TmQuery) find = tm_query(store, "SELECT id FROM file WHERE sha256 = ?");

    tm_bind_text(&insert, sha256);
    tm_bind_blob(&insert, content, length);
    tm_bind_text(&find, sha256);
    return tm_query_run(&insert, error) && tm_query_get_int(&find, id, error);
}
