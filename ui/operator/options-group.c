#include "operator/options-group.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/memory.h"
#include "common/widgets.h"

struct _TmOptionsGroup {
    AdwPreferencesGroup parent;
    GtkSwitch *article_switch;
    GtkEditable *idle_timeout;
    GtkEditable *run_wiring;
    AdwActionRow *trace_row;
    GtkWidget *no_trace_button;
    gchar *trace_path;
};

G_DEFINE_FINAL_TYPE(TmOptionsGroup, tm_options_group, ADW_TYPE_PREFERENCES_GROUP)

void
tm_options_group_read(TmOptionsGroup *self, TmTicket *ticket)
{
    ticket->checks_first_article = gtk_switch_get_active(self->article_switch);
    ticket->idle_timeout = tm_editable_read(self->idle_timeout);
    ticket->wiring = g_strdup(gtk_editable_get_text(self->run_wiring));
    ticket->trace_path = g_strdup(self->trace_path);
}

static void
set_trace(GtkWidget *widget, const gchar *path)
{
    TmOptionsGroup *self = TM_OPTIONS_GROUP(widget);
    g_autofree gchar *name = path != NULL ? g_filename_display_name(path) : NULL;

    g_free(self->trace_path);
    self->trace_path = g_strdup(path);
    gtk_widget_set_visible(self->no_trace_button, path != NULL);
    adw_action_row_set_subtitle(self->trace_row,
                                name != NULL ? name : _("For support; passwords are hidden"));
}

static void
choose_trace(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_save_file(widget, _("Keep a Wire Trace"), "tagmill.trace", set_trace);
}

static void
remove_trace(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    set_trace(widget, NULL);
}

static void
tm_options_group_finalize(GObject *object)
{
    g_free(TM_OPTIONS_GROUP(object)->trace_path);
    G_OBJECT_CLASS(tm_options_group_parent_class)->finalize(object);
}

static void
tm_options_group_class_init(TmOptionsGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_options_group_finalize;
    gtk_widget_class_install_action(widget_class, "options.choose-trace", NULL, choose_trace);
    gtk_widget_class_install_action(widget_class, "options.remove-trace", NULL, remove_trace);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/options-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmOptionsGroup, article_switch);
    gtk_widget_class_bind_template_child(widget_class, TmOptionsGroup, idle_timeout);
    gtk_widget_class_bind_template_child(widget_class, TmOptionsGroup, run_wiring);
    gtk_widget_class_bind_template_child(widget_class, TmOptionsGroup, trace_row);
    gtk_widget_class_bind_template_child(widget_class, TmOptionsGroup, no_trace_button);
}

static void
tm_options_group_init(TmOptionsGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    set_trace(GTK_WIDGET(self), NULL);
    tm_memory_bind("operator", "first-article", G_OBJECT(self->article_switch), "active");
}
