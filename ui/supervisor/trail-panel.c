#include "supervisor/trail-panel.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "store/trail.h"
#include "supervisor/period-bar.h"
#include "supervisor/row-view.h"

struct _TmTrailPanel {
    TmPanel parent;
    GtkEditable *trail_search;
    GtkDropDown *trail_action;
    TmPeriodBar *trail_period;
    TmRowView *trail_rows;
    GPtrArray *actions; /* those that the list offers after "any" */
};

G_DEFINE_FINAL_TYPE(TmTrailPanel, tm_trail_panel, TM_TYPE_PANEL)

static const TmRowColumn columns[] = {
    {N_("Time"), 17}, {N_("User"), 10}, {N_("Action"), 14}, {N_("Detail"), 30, TM_CELL_WIDE},
    {NULL},
};

static gboolean
describe(TmStore *store, gint64 id, TmRowText *text, GError **error)
{
    g_auto(TmTrailLine) line = {0};

    if (!tm_store_get_trail_line(store, id, &line, error))
        return FALSE;
    *text = (TmRowText){{tm_wording_time(line.time_us), g_strdup(line.user),
                         tm_wording_title(line.action), g_strdup(line.detail)}};
    return TRUE;
}

typedef struct {
    TmPeriod period;
    gchar *action;
    gchar *text;
    GArray *ids;
    GStrv actions;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    g_free(reading->action);
    g_free(reading->text);
    g_clear_pointer(&reading->ids, g_array_unref);
    g_strfreev(reading->actions);
}

static gboolean
read_trail(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;
    const TmTrailFilter filter = {reading->period, NULL, reading->action,
                                  *reading->text != '\0' ? reading->text : NULL};

    reading->actions = tm_store_list_trail_actions(store, error);
    reading->ids = reading->actions != NULL ? tm_store_find_trail(store, &filter, error) : NULL;
    return reading->ids != NULL;
}

/* They are only ever added, so the one that is picked keeps its place. */
static void
offer_actions(TmTrailPanel *self, GStrv actions)
{
    for (gsize i = 0; actions != NULL && actions[i] != NULL; i++) {
        g_autofree gchar *title = tm_wording_title(actions[i]);

        if (g_ptr_array_find_with_equal_func(self->actions, actions[i], g_str_equal, NULL))
            continue;
        g_ptr_array_add(self->actions, g_strdup(actions[i]));
        gtk_string_list_append(GTK_STRING_LIST(gtk_drop_down_get_model(self->trail_action)), title);
    }
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmTrailPanel *self = TM_TRAIL_PANEL(widget);
    const Reading *reading = data;

    if (reading->actions != NULL && reading->actions[0] != NULL)
        tm_row_view_set_empty(self->trail_rows, _("No Line Matches"),
                              _("Try other words, another action or a longer period."));
    else
        tm_row_view_set_empty(
            self->trail_rows, _("The Audit Trail Is Empty"),
            _("Sign-ins, releases, consents, rework and changes to counters will be listed here."));
    offer_actions(self, reading->actions);
    tm_row_view_show_ids(self->trail_rows, reading->ids, error);
    tm_panel_refresh_soon(TM_PANEL(self));
}

static void
refresh(TmPanel *panel)
{
    TmTrailPanel *self = TM_TRAIL_PANEL(panel);
    const guint picked = gtk_drop_down_get_selected(self->trail_action);
    g_autoptr(GError) error = NULL;
    Reading reading = {0};

    if (!tm_period_bar_get(self->trail_period, &reading.period, &error)) {
        tm_row_view_show_ids(self->trail_rows, NULL, error);
        return;
    }
    reading.action = picked > 0 && picked <= self->actions->len
                         ? g_strdup(g_ptr_array_index(self->actions, picked - 1))
                         : NULL;
    reading.text = tm_editable_read(self->trail_search);
    tm_panel_read(panel, &(const TmWork){read_trail, on_read, g_memdup2(&reading, sizeof reading),
                                         free_reading});
}

static void
forget(TmPanel *panel)
{
    tm_row_view_wait(TM_TRAIL_PANEL(panel)->trail_rows);
}

/* A long detail does not fit its row. */
static void
on_activated(GtkWidget *self, TmRow *row)
{
    gchar *const *cells = tm_row_get_text(row)->cells;
    g_autofree gchar *body =
        cells[0] != NULL ? g_strdup_printf("%s · %s\n\n%s", cells[0], cells[1], cells[3]) : NULL;

    if (body != NULL)
        tm_dialog_tell(self, cells[2], body);
}

static void
focus_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_TRAIL_PANEL(widget)->trail_search));
}

static void
tm_trail_panel_finalize(GObject *object)
{
    g_ptr_array_unref(TM_TRAIL_PANEL(object)->actions);
    G_OBJECT_CLASS(tm_trail_panel_parent_class)->finalize(object);
}

static void
tm_trail_panel_class_init(TmTrailPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_trail_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_PERIOD_BAR);
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_install_action(widget_class, "trail.search", NULL, focus_search);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/trail-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTrailPanel, trail_search);
    gtk_widget_class_bind_template_child(widget_class, TmTrailPanel, trail_action);
    gtk_widget_class_bind_template_child(widget_class, TmTrailPanel, trail_period);
    gtk_widget_class_bind_template_child(widget_class, TmTrailPanel, trail_rows);
    gtk_widget_class_bind_template_callback(widget_class, tm_panel_refresh);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_trail_panel_init(TmTrailPanel *self)
{
    self->actions = g_ptr_array_new_with_free_func(g_free);
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->trail_rows, _("Audit trail"), columns, describe);
    tm_period_bar_remember(self->trail_period, "trail", FALSE);
}
