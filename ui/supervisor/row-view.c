#include "supervisor/row-view.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/wording.h"

#define COLUMN_KEY "tm-column"

struct _TmRowView {
    AdwBin parent;
    GtkStack *states;
    AdwStatusPage *empty;
    AdwStatusPage *failure;
    GtkColumnView *table;
    GtkNoSelection *selection;
    TmRowList *list; /* it belongs to the selection */
};

G_DEFINE_FINAL_TYPE(TmRowView, tm_row_view, ADW_TYPE_BIN)

static guint activated_signal;

static const gchar *const cell_styles[] = {"cell", "cell", "numeric", "code", "state"};

static gboolean
on_tooltip_asked(GtkInscription *cell, gint x, gint y, gboolean by_key, GtkTooltip *tooltip)
{
    const gchar *text = gtk_inscription_get_text(cell);

    gtk_tooltip_set_text(tooltip, text);
    return text != NULL && g_utf8_strlen(text, -1) > gtk_inscription_get_min_chars(cell);
}

/* Unlike a label, an inscription is not measured anew for each text. */
static void
set_cell_up(GtkListItemFactory *factory, GtkListItem *item, const TmRowColumn *column)
{
    GtkWidget *cell =
        g_object_new(GTK_TYPE_INSCRIPTION, "min-chars", column->width_chars, "nat-chars",
                     column->width_chars, "xalign", column->kind == TM_CELL_NUMBER ? 1.0 : 0.0,
                     "valign", GTK_ALIGN_CENTER, "wrap-mode", PANGO_WRAP_CHAR, "text-overflow",
                     column->kind == TM_CELL_CODE ? GTK_INSCRIPTION_OVERFLOW_ELLIPSIZE_START
                                                  : GTK_INSCRIPTION_OVERFLOW_ELLIPSIZE_END,
                     "has-tooltip", TRUE, NULL);

    gtk_widget_add_css_class(cell, cell_styles[column->kind]);
    g_signal_connect(cell, "query-tooltip", G_CALLBACK(on_tooltip_asked), NULL);
    g_object_set_data(G_OBJECT(cell), COLUMN_KEY, g_object_get_data(G_OBJECT(factory), COLUMN_KEY));
    gtk_list_item_set_child(item, cell);
}

static void
fill_cell(GtkWidget *cell, TmRow *row)
{
    const TmRowText *text = tm_row_get_text(row);
    const guint index = GPOINTER_TO_UINT(g_object_get_data(G_OBJECT(cell), COLUMN_KEY));
    const gchar *state = cell_styles[TM_CELL_STATE];

    gtk_inscription_set_text(GTK_INSCRIPTION(cell), text->cells[index]);
    if (gtk_widget_has_css_class(cell, state))
        gtk_widget_set_css_classes(cell, (const gchar *[]){state, text->style, NULL});
}

static void
bind_cell(GtkListItemFactory *factory, GtkListItem *item)
{
    g_signal_connect_object(gtk_list_item_get_item(item), "changed", G_CALLBACK(fill_cell),
                            gtk_list_item_get_child(item), G_CONNECT_SWAPPED);
    fill_cell(gtk_list_item_get_child(item), gtk_list_item_get_item(item));
}

static void
unbind_cell(GtkListItemFactory *factory, GtkListItem *item)
{
    if (gtk_list_item_get_item(item) != NULL && gtk_list_item_get_child(item) != NULL)
        g_signal_handlers_disconnect_by_data(gtk_list_item_get_item(item),
                                             gtk_list_item_get_child(item));
}

static void
add_column(TmRowView *self, const TmRowColumn *column, guint index)
{
    GtkListItemFactory *factory = gtk_signal_list_item_factory_new();
    g_autoptr(GtkColumnViewColumn) added = NULL;

    g_object_set_data(G_OBJECT(factory), COLUMN_KEY, GUINT_TO_POINTER(index));
    g_object_connect(factory, "signal::setup", set_cell_up, column, "signal::bind", bind_cell, NULL,
                     "signal::unbind", unbind_cell, NULL, NULL);
    added = gtk_column_view_column_new(_(column->title), factory);
    gtk_column_view_column_set_expand(added,
                                      column->kind == TM_CELL_WIDE || column->kind == TM_CELL_CODE);
    gtk_column_view_append_column(self->table, added);

    /* GTK has no way to align a title but through its widget. */
    GtkWidget *title =
        gtk_widget_get_last_child(gtk_widget_get_first_child(GTK_WIDGET(self->table)));

    if (column->kind == TM_CELL_NUMBER)
        gtk_widget_set_halign(gtk_widget_get_first_child(title), GTK_ALIGN_END);
}

static void
set_status(AdwStatusPage *page, const gchar *title, const gchar *description)
{
    g_autofree gchar *markup = g_markup_escape_text(description, -1);

    adw_status_page_set_title(page, title);
    adw_status_page_set_description(page, markup);
}

static void
show_result(TmRowView *self, const GError *error)
{
    g_autofree gchar *cause = error != NULL ? tm_wording_sentences(error->message) : NULL;

    if (error != NULL)
        tm_row_list_clear(self->list);
    if (error != NULL && !tm_source_is_empty(error)) {
        set_status(self->failure,
                   error->domain == TM_INPUT_ERROR ? _("Check the Filter")
                                                   : _("The Records Cannot Be Read"),
                   cause);
        gtk_stack_set_visible_child_name(self->states, "failure");
        return;
    }
    gtk_stack_set_visible_child_name(
        self->states, g_list_model_get_n_items(G_LIST_MODEL(self->list)) > 0 ? "rows" : "empty");
}

void
tm_row_view_set_up(TmRowView *self, const gchar *name, const TmRowColumn *columns,
                   TmRowFunc describe)
{
    g_autoptr(TmRowList) list = tm_row_list_new(GTK_WIDGET(self), describe);

    self->list = list;
    g_signal_connect_object(list, "failed", G_CALLBACK(show_result), self, G_CONNECT_SWAPPED);
    gtk_no_selection_set_model(self->selection, G_LIST_MODEL(list));
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->table), GTK_ACCESSIBLE_PROPERTY_LABEL, name,
                                   -1);
    for (guint i = 0; columns[i].title != NULL; i++)
        add_column(self, &columns[i], i);
}

void
tm_row_view_set_empty(TmRowView *self, const gchar *title, const gchar *description)
{
    set_status(self->empty, title, description);
}

/* A view that is at its top stays there when rows are added above. */
void
tm_row_view_show_ids(TmRowView *self, GArray *ids, const GError *error)
{
    GtkAdjustment *place = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(self->table));

    if (error == NULL)
        tm_row_list_set_ids(self->list, ids, gtk_adjustment_get_value(place) > 0);
    show_result(self, error);
}

void
tm_row_view_show_texts(TmRowView *self, GArray *texts, const GError *error)
{
    if (error == NULL)
        tm_row_list_set_texts(self->list, texts);
    show_result(self, error);
}

void
tm_row_view_wait(TmRowView *self)
{
    tm_row_list_clear(self->list);
    gtk_stack_set_visible_child_name(self->states, "waiting");
}

static void
on_activated(TmRowView *self, guint position)
{
    g_autoptr(TmRow) row = g_list_model_get_item(G_LIST_MODEL(self->list), position);

    if (row != NULL)
        g_signal_emit(self, activated_signal, 0, row);
}

static void
tm_row_view_class_init(TmRowViewClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    activated_signal = g_signal_new("activated", TM_TYPE_ROW_VIEW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                    NULL, G_TYPE_NONE, 1, TM_TYPE_ROW);
    gtk_widget_class_set_css_name(widget_class, "rowview");
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/row-view.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRowView, states);
    gtk_widget_class_bind_template_child(widget_class, TmRowView, empty);
    gtk_widget_class_bind_template_child(widget_class, TmRowView, failure);
    gtk_widget_class_bind_template_child(widget_class, TmRowView, table);
    gtk_widget_class_bind_template_child(widget_class, TmRowView, selection);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_row_view_init(TmRowView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
