#include "supervisor/row.h"

struct _TmRow {
    GObject parent;
    gint64 id;
    GHashTable *living;
    TmRowText text;
};

G_DEFINE_FINAL_TYPE(TmRow, tm_row, G_TYPE_OBJECT)

static guint changed_signal;

static void
clear_text(gpointer data)
{
    TmRowText *text = data;

    for (gsize i = 0; i < TM_ROW_MAX_CELLS; i++)
        g_clear_pointer(&text->cells[i], g_free);
}

GArray *
tm_row_texts_new(guint count)
{
    GArray *texts = g_array_new(FALSE, TRUE, sizeof(TmRowText));

    g_array_set_clear_func(texts, clear_text);
    return g_array_set_size(texts, count);
}

TmRow *
tm_row_new(gint64 id, GHashTable *living)
{
    TmRow *self = g_object_new(TM_TYPE_ROW, NULL);

    self->id = id;
    self->living = g_hash_table_ref(living);
    g_hash_table_insert(living, &self->id, self);
    return self;
}

gint64
tm_row_get_id(TmRow *self)
{
    return self->id;
}

const TmRowText *
tm_row_get_text(TmRow *self)
{
    return &self->text;
}

void
tm_row_set_text(TmRow *self, TmRowText *text)
{
    clear_text(&self->text);
    for (gsize i = 0; i < TM_ROW_MAX_CELLS; i++) {
        g_autofree gchar *cell = g_steal_pointer(&text->cells[i]);

        if (cell != NULL)
            self->text.cells[i] = g_strdelimit(g_utf8_make_valid(cell, -1), "\t\r\n", ' ');
    }
    self->text.style = text->style;
    g_signal_emit(self, changed_signal, 0);
}

static void
tm_row_finalize(GObject *object)
{
    TmRow *self = TM_ROW(object);

    g_hash_table_remove(self->living, &self->id);
    g_hash_table_unref(self->living);
    clear_text(&self->text);
    G_OBJECT_CLASS(tm_row_parent_class)->finalize(object);
}

static void
tm_row_class_init(TmRowClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_row_finalize;
    changed_signal = g_signal_new("changed", TM_TYPE_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
}

static void
tm_row_init(TmRow *self)
{
}
