#include "readers/wire-log.h"

#include <string.h>

struct _TmWireLog {
    GObject parent;
    GMutex mutex;
    GQueue lines;
    gsize bytes;
    guint64 n_dropped;
    guint n_new; /* at the end of `lines` */
};

G_DEFINE_FINAL_TYPE(TmWireLog, tm_wire_log, G_TYPE_OBJECT)

TmWireLog *
tm_wire_log_new(void)
{
    return g_object_new(TM_TYPE_WIRE_LOG, NULL);
}

void
tm_wire_log_add(const gchar *line, gpointer log)
{
    TmWireLog *self = log;
    gchar *valid = g_utf8_make_valid(line, -1);

    g_mutex_lock(&self->mutex);
    g_queue_push_tail(&self->lines, valid);
    self->bytes += strlen(valid);
    while (self->lines.length > TM_WIRE_LOG_MAX_LINES || self->bytes > TM_WIRE_LOG_MAX_BYTES) {
        g_autofree gchar *oldest = g_queue_pop_head(&self->lines);

        self->bytes -= strlen(oldest);
        self->n_dropped++;
    }
    self->n_new = MIN(self->n_new + 1, self->lines.length);
    g_mutex_unlock(&self->mutex);
}

void
tm_wire_log_clear(TmWireLog *self)
{
    g_mutex_lock(&self->mutex);
    g_queue_clear_full(&self->lines, g_free);
    self->bytes = self->n_dropped = self->n_new = 0;
    g_mutex_unlock(&self->mutex);
}

GStrv
tm_wire_log_take_news(TmWireLog *self, guint *n_kept)
{
    GStrv news = NULL;

    g_mutex_lock(&self->mutex);
    *n_kept = self->lines.length - self->n_new;
    news = g_new0(gchar *, self->n_new + 1);
    for (const GList *item = self->lines.tail; self->n_new > 0; item = item->prev)
        news[--self->n_new] = g_strdup(item->data);
    g_mutex_unlock(&self->mutex);
    return news;
}

void
tm_wire_log_rewind(TmWireLog *self)
{
    g_mutex_lock(&self->mutex);
    self->n_new = self->lines.length;
    g_mutex_unlock(&self->mutex);
}

gchar *
tm_wire_log_format(TmWireLog *self)
{
    GString *text = g_string_new(NULL);

    g_mutex_lock(&self->mutex);
    if (self->n_dropped > 0)
        g_string_printf(text, "0.000000 # earlier lines dropped: %" G_GUINT64_FORMAT "\n",
                        self->n_dropped);
    for (const GList *item = self->lines.head; item != NULL; item = item->next)
        g_string_append_printf(text, "%s\n", (const gchar *)item->data);
    g_mutex_unlock(&self->mutex);
    return g_string_free(text, FALSE);
}

static void
tm_wire_log_finalize(GObject *object)
{
    tm_wire_log_clear(TM_WIRE_LOG(object));
    g_mutex_clear(&TM_WIRE_LOG(object)->mutex);
    G_OBJECT_CLASS(tm_wire_log_parent_class)->finalize(object);
}

static void
tm_wire_log_class_init(TmWireLogClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_wire_log_finalize;
}

static void
tm_wire_log_init(TmWireLog *self)
{
    g_mutex_init(&self->mutex);
}
