#include "common/table-view.h"

#include <glib/gi18n.h>
#include <string.h>

#include "common/wording.h"

/* A longer cell wraps. */
#define CELL_WIDTH_CHARS 44
#define SHORTEST_HEX_CHARS 8
#define COLUMN_KEY "tm-column"

struct _TmTableView {
    AdwBin parent;
    GtkStack *stack;
    GtkLabel *empty_label;
    GtkScrolledWindow *scroller;
    GtkColumnView *columns;
    GtkStringList *rows; /* they stand for those of `table` */
    GtkSingleSelection *selection;
    GtkNoSelection *no_selection;

    TmTable *table;
    gboolean picks_rows;
    gboolean grows;
};

G_DEFINE_FINAL_TYPE(TmTableView, tm_table_view, ADW_TYPE_BIN)

typedef enum {
    PROPERTY_EMPTY_TEXT = 1,
    PROPERTY_PICKS_ROWS,
    PROPERTY_SELECTED,
    PROPERTY_GROWS,
    N_PROPERTIES,
} Property;

static GParamSpec *properties[N_PROPERTIES];
static guint row_activated_signal;

static gboolean
is_numeric(const gchar *column)
{
    return g_str_has_suffix(column, ")");
}

static void
set_up_cell(GtkListItemFactory *factory, GtkListItem *item, TmTableView *self)
{
    gtk_list_item_set_activatable(item, self->picks_rows);
    gtk_list_item_set_child(item, g_object_new(GTK_TYPE_LABEL, "selectable", !self->picks_rows,
                                               "wrap-mode", PANGO_WRAP_WORD_CHAR, "yalign", 0.0,
                                               "max-width-chars", CELL_WIDTH_CHARS, NULL));
}

static void
bind_cell(GtkListItemFactory *factory, GtkListItem *item, TmTableView *self)
{
    const guint column = GPOINTER_TO_UINT(g_object_get_data(G_OBJECT(factory), COLUMN_KEY));
    const gchar *text = tm_table_get(self->table, gtk_list_item_get_position(item), column);
    const gsize length = strlen(text);
    const gboolean is_hex =
        length >= SHORTEST_HEX_CHARS && strspn(text, "0123456789ABCDEF") == length;
    /* A view that grows is measured before its rows have wrapped. */
    const gboolean wraps = length > CELL_WIDTH_CHARS && !self->grows;
    GtkLabel *label = GTK_LABEL(gtk_list_item_get_child(item));

    gtk_label_set_text(label, text);
    gtk_label_set_wrap(label, wraps);
    gtk_label_set_width_chars(label, wraps ? CELL_WIDTH_CHARS / 2 : -1);
    gtk_label_set_xalign(label, is_numeric(self->table->columns[column]) ? 1 : 0);
    gtk_widget_set_css_classes(GTK_WIDGET(label),
                               (const gchar *[]){is_hex ? "monospace" : "numeric", NULL});
}

static gboolean
has_columns(TmTableView *self, const TmTable *table)
{
    return self->table != NULL && table != NULL &&
           g_strv_equal((const gchar *const *)self->table->columns,
                        (const gchar *const *)table->columns);
}

static void
remove_columns(TmTableView *self)
{
    GListModel *columns = gtk_column_view_get_columns(self->columns);

    while (g_list_model_get_n_items(columns) > 0) {
        g_autoptr(GtkColumnViewColumn) column = g_list_model_get_item(columns, 0);

        gtk_column_view_remove_column(self->columns, column);
    }
}

static void
add_columns(TmTableView *self)
{
    for (guint i = 0; self->table->columns[i] != NULL; i++) {
        const gchar *name = self->table->columns[i];
        g_autofree gchar *title = tm_wording_title(name);
        GtkListItemFactory *factory = gtk_signal_list_item_factory_new();
        g_autoptr(GtkColumnViewColumn) column = gtk_column_view_column_new(title, factory);

        g_object_set_data(G_OBJECT(factory), COLUMN_KEY, GUINT_TO_POINTER(i));
        g_signal_connect(factory, "setup", G_CALLBACK(set_up_cell), self);
        g_signal_connect(factory, "bind", G_CALLBACK(bind_cell), self);
        gtk_column_view_column_set_resizable(column, TRUE);
        gtk_column_view_column_set_expand(column,
                                          self->table->columns[i + 1] == NULL && !is_numeric(name));
        gtk_column_view_append_column(self->columns, column);
    }
}

static TmTable *
copy_table(const TmTable *table)
{
    g_autofree gchar *names = g_strjoinv("\t", table->columns);
    TmTable *copy = tm_table_new(names);

    for (guint i = 0; i < table->rows->len; i++)
        tm_table_add_cells(copy, g_ptr_array_index(table->rows, i));
    return copy;
}

void
tm_table_view_set_table(TmTableView *self, const TmTable *table)
{
    const gboolean keeps_columns = has_columns(self, table);
    const guint count = table != NULL ? table->rows->len : 0;
    TmTable *copy = table != NULL ? copy_table(table) : NULL;
    g_autofree const gchar **blanks = g_new0(const gchar *, count + 1);

    gtk_string_list_splice(self->rows, 0, g_list_model_get_n_items(G_LIST_MODEL(self->rows)), NULL);
    if (!keeps_columns)
        remove_columns(self);
    g_clear_pointer(&self->table, tm_table_free);
    self->table = copy;
    if (!keeps_columns && copy != NULL)
        add_columns(self);
    for (guint i = 0; i < count; i++)
        blanks[i] = "";
    gtk_string_list_splice(self->rows, 0, 0, blanks);
    gtk_stack_set_visible_child_name(self->stack, count > 0 ? "rows" : "empty");
}

const TmTable *
tm_table_view_get_table(TmTableView *self)
{
    return self->table;
}

guint
tm_table_view_get_selected(TmTableView *self)
{
    return gtk_single_selection_get_selected(self->selection);
}

void
tm_table_view_set_selected(TmTableView *self, guint row)
{
    gtk_single_selection_set_selected(self->selection, row);
}

static void
on_selected(TmTableView *self)
{
    g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_SELECTED]);
}

static void
on_activated(TmTableView *self, guint row)
{
    g_signal_emit(self, row_activated_signal, 0, row);
}

static gboolean
copy_row(GtkWidget *widget, GVariant *args, gpointer data)
{
    TmTableView *self = TM_TABLE_VIEW(widget);
    const guint row = tm_table_view_get_selected(self);
    g_autofree gchar *text = NULL;

    if (row == GTK_INVALID_LIST_POSITION)
        return FALSE;
    text = g_strjoinv("\t", g_ptr_array_index(self->table->rows, row));
    gdk_clipboard_set_text(gtk_widget_get_clipboard(widget), text);
    return TRUE;
}

static void
tm_table_view_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    TmTableView *self = TM_TABLE_VIEW(object);

    if (id == PROPERTY_EMPTY_TEXT)
        g_value_set_string(value, gtk_label_get_text(self->empty_label));
    else if (id == PROPERTY_SELECTED)
        g_value_set_uint(value, tm_table_view_get_selected(self));
    else
        g_value_set_boolean(value, id == PROPERTY_GROWS ? self->grows : self->picks_rows);
}

static void
tm_table_view_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    TmTableView *self = TM_TABLE_VIEW(object);

    if (id == PROPERTY_EMPTY_TEXT) {
        gtk_label_set_text(self->empty_label, g_value_get_string(value));
    } else if (id == PROPERTY_SELECTED) {
        tm_table_view_set_selected(self, g_value_get_uint(value));
    } else if (id == PROPERTY_GROWS) {
        self->grows = g_value_get_boolean(value);
        gtk_scrolled_window_set_policy(self->scroller, GTK_POLICY_AUTOMATIC,
                                       self->grows ? GTK_POLICY_NEVER : GTK_POLICY_AUTOMATIC);
    } else {
        self->picks_rows = g_value_get_boolean(value);
        gtk_column_view_set_model(self->columns, self->picks_rows
                                                     ? GTK_SELECTION_MODEL(self->selection)
                                                     : GTK_SELECTION_MODEL(self->no_selection));
    }
}

static void
tm_table_view_finalize(GObject *object)
{
    g_clear_pointer(&TM_TABLE_VIEW(object)->table, tm_table_free);
    G_OBJECT_CLASS(tm_table_view_parent_class)->finalize(object);
}

static void
tm_table_view_class_init(TmTableViewClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    object_class->get_property = tm_table_view_get_property;
    object_class->set_property = tm_table_view_set_property;
    object_class->finalize = tm_table_view_finalize;
    properties[PROPERTY_EMPTY_TEXT] =
        g_param_spec_string("empty-text", NULL, NULL, "", G_PARAM_READWRITE);
    properties[PROPERTY_PICKS_ROWS] =
        g_param_spec_boolean("picks-rows", NULL, NULL, FALSE, G_PARAM_READWRITE);
    properties[PROPERTY_SELECTED] =
        g_param_spec_uint("selected", NULL, NULL, 0, G_MAXUINT, GTK_INVALID_LIST_POSITION,
                          G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY);
    properties[PROPERTY_GROWS] =
        g_param_spec_boolean("grows", NULL, NULL, FALSE, G_PARAM_READWRITE);
    g_object_class_install_properties(object_class, N_PROPERTIES, properties);
    row_activated_signal = g_signal_new("row-activated", TM_TYPE_TABLE_VIEW, G_SIGNAL_RUN_LAST, 0,
                                        NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_UINT);

    gtk_widget_class_set_css_name(widget_class, "tableview");
    gtk_widget_class_add_binding(widget_class, GDK_KEY_c, GDK_CONTROL_MASK, copy_row, NULL);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/table-view.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTableView, stack);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, empty_label);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, scroller);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, columns);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, rows);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, selection);
    gtk_widget_class_bind_template_child(widget_class, TmTableView, no_selection);
    gtk_widget_class_bind_template_callback(widget_class, on_selected);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_table_view_init(TmTableView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
