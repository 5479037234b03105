#include "supervisor/row-list.h"

struct _TmRowList {
    GObject parent;
    GtkWidget *view; /* weak */
    TmRowFunc describe;
    GArray *ids;
    GHashTable *living; /* ID -> TmRow, which the list does not keep alive */
    GPtrArray *fixed;   /* the rows that came with their text */
    GArray *wanted;     /* the IDs of rows to be read, some of which may have gone */
    gchar *database;
    gboolean is_reading;
};

typedef struct {
    TmRowList *list;
    TmRowFunc describe;
    GHashTable *living;
    GArray *ids;
    GArray *texts;
} Page;

static void implement_model(GListModelInterface *interface);

G_DEFINE_FINAL_TYPE_WITH_CODE(TmRowList, tm_row_list, G_TYPE_OBJECT,
                              G_IMPLEMENT_INTERFACE(G_TYPE_LIST_MODEL, implement_model))

static guint failed_signal;

static GArray *
new_ids(void)
{
    return g_array_new(FALSE, FALSE, sizeof(gint64));
}

static gboolean
read_page(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const Page *page = data;

    for (guint i = 0; i < page->ids->len; i++) {
        if (!page->describe(store, g_array_index(page->ids, gint64, i),
                            &g_array_index(page->texts, TmRowText, i), error))
            return FALSE;
    }
    return TRUE;
}

static void
on_page_read(GtkWidget *view, gpointer data, const GError *error)
{
    const Page *page = data;

    if (error != NULL && page->living == page->list->living)
        g_signal_emit(page->list, failed_signal, 0, error);
    for (guint i = 0; i < page->ids->len && error == NULL; i++) {
        TmRow *row = g_hash_table_lookup(page->living, &g_array_index(page->ids, gint64, i));

        if (row != NULL)
            tm_row_set_text(row, &g_array_index(page->texts, TmRowText, i));
    }
}

static void read_soon(TmRowList *self);

static void
end_page(gpointer data)
{
    g_autofree Page *page = data;

    page->list->is_reading = FALSE;
    read_soon(page->list);
    g_object_unref(page->list);
    g_hash_table_unref(page->living);
    g_array_unref(page->ids);
    g_array_unref(page->texts);
}

/* Rows that were scrolled past in the meantime are left out. */
static void
begin_page(gpointer data)
{
    g_autoptr(TmRowList) self = data;
    g_autoptr(GArray) wanted = self->wanted;
    Page *page = g_new(Page, 1);

    self->wanted = new_ids();
    *page = (Page){g_object_ref(self), self->describe, g_hash_table_ref(self->living), new_ids()};
    for (guint i = 0; i < wanted->len; i++) {
        if (g_hash_table_contains(self->living, &g_array_index(wanted, gint64, i)))
            g_array_append_vals(page->ids, &g_array_index(wanted, gint64, i), 1);
    }
    page->texts = tm_row_texts_new(page->ids->len);
    if (page->ids->len > 0 && self->view != NULL && gtk_widget_get_root(self->view) != NULL)
        tm_source_read(tm_source_of(self->view), self->view,
                       &(const TmWork){read_page, on_page_read, page, end_page, self->database});
    else
        end_page(page);
}

/* By then, the view has asked for all the rows that it needs. */
static void
read_soon(TmRowList *self)
{
    if (self->is_reading || self->wanted->len == 0)
        return;
    self->is_reading = TRUE;
    g_timeout_add_once(0, begin_page, g_object_ref(self));
}

static void
want_again(gpointer id, gpointer row, gpointer wanted)
{
    g_array_append_vals(wanted, id, 1);
}

static void
replace_ids(TmRowList *self, GArray *ids, gboolean keeps_end)
{
    g_autoptr(GArray) before = self->ids;
    const guint shorter = MIN(before->len, ids->len);
    guint head = 0;
    guint tail = 0;

    while (head < shorter &&
           g_array_index(before, gint64, head) == g_array_index(ids, gint64, head))
        head++;
    while (keeps_end && head + tail < shorter &&
           g_array_index(before, gint64, before->len - 1 - tail) ==
               g_array_index(ids, gint64, ids->len - 1 - tail))
        tail++;
    self->ids = g_array_ref(ids);
    if (MAX(before->len, ids->len) > head + tail)
        g_list_model_items_changed(G_LIST_MODEL(self), head, before->len - head - tail,
                                   ids->len - head - tail);
}

void
tm_row_list_set_ids(TmRowList *self, GArray *ids, gboolean keeps_end)
{
    g_free(self->database);
    self->database = g_strdup(tm_source_get_database(tm_source_of(self->view)));
    g_hash_table_foreach(self->living, want_again, self->wanted);
    replace_ids(self, ids, keeps_end);
    read_soon(self);
}

/* The next rows may have the same IDs and mean something else. */
void
tm_row_list_clear(TmRowList *self)
{
    g_autoptr(GArray) none = new_ids();

    replace_ids(self, none, FALSE);
    g_ptr_array_set_size(self->fixed, 0);
    g_hash_table_unref(self->living);
    self->living = g_hash_table_new(g_int64_hash, g_int64_equal);
}

void
tm_row_list_set_texts(TmRowList *self, GArray *texts)
{
    g_autoptr(GArray) ids = new_ids();

    tm_row_list_clear(self);
    for (gint64 id = 0; id < texts->len; id++) {
        TmRow *row = tm_row_new(id, self->living);

        tm_row_set_text(row, &g_array_index(texts, TmRowText, id));
        g_ptr_array_add(self->fixed, row);
        g_array_append_vals(ids, &id, 1);
    }
    replace_ids(self, ids, FALSE);
}

static GType
get_item_type(GListModel *model)
{
    return TM_TYPE_ROW;
}

static guint
get_n_items(GListModel *model)
{
    return TM_ROW_LIST(model)->ids->len;
}

static gpointer
get_item(GListModel *model, guint position)
{
    TmRowList *self = TM_ROW_LIST(model);

    if (position >= self->ids->len)
        return NULL;

    const gint64 id = g_array_index(self->ids, gint64, position);
    TmRow *row = g_hash_table_lookup(self->living, &id);

    if (row != NULL)
        return g_object_ref(row);
    g_array_append_vals(self->wanted, &id, 1);
    read_soon(self);
    return tm_row_new(id, self->living);
}

static void
implement_model(GListModelInterface *interface)
{
    interface->get_item_type = get_item_type;
    interface->get_n_items = get_n_items;
    interface->get_item = get_item;
}

TmRowList *
tm_row_list_new(GtkWidget *view, TmRowFunc describe)
{
    TmRowList *self = g_object_new(TM_TYPE_ROW_LIST, NULL);

    g_set_weak_pointer(&self->view, view);
    self->describe = describe;
    return self;
}

static void
tm_row_list_finalize(GObject *object)
{
    TmRowList *self = TM_ROW_LIST(object);

    g_clear_weak_pointer(&self->view);
    g_array_unref(self->ids);
    g_array_unref(self->wanted);
    g_ptr_array_unref(self->fixed);
    g_hash_table_unref(self->living);
    g_free(self->database);
    G_OBJECT_CLASS(tm_row_list_parent_class)->finalize(object);
}

static void
tm_row_list_class_init(TmRowListClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_row_list_finalize;
    failed_signal = g_signal_new("failed", TM_TYPE_ROW_LIST, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 1, G_TYPE_ERROR);
}

static void
tm_row_list_init(TmRowList *self)
{
    self->ids = new_ids();
    self->wanted = new_ids();
    self->fixed = g_ptr_array_new_with_free_func(g_object_unref);
    self->living = g_hash_table_new(g_int64_hash, g_int64_equal);
}
