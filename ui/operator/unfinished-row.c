#include "operator/unfinished-row.h"

#include <glib/gi18n.h>

#include "common/wording.h"
#include "store/register.h"

struct _TmUnfinishedRow {
    AdwActionRow parent;
    GtkWidget *virtual_mark;
    GtkActionable *go_on_button;
};

G_DEFINE_FINAL_TYPE(TmUnfinishedRow, tm_unfinished_row, ADW_TYPE_ACTION_ROW)

static gchar *
describe(const TmBatch *batch)
{
    g_autofree gchar *done = tm_wording_number(tm_totals_get_done(&batch->totals));
    g_autofree gchar *target = tm_wording_number(batch->target);
    g_autofree gchar *time = tm_wording_time(MAX(batch->started_us, batch->ended_us));
    g_autofree gchar *progress = batch->target > 0
                                     ? g_strdup_printf(_("%s of %s labels"), done, target)
                                     : g_strdup_printf(_("%s so far"), done);
    g_autofree gchar *end = batch->ended_us != 0
                                ? g_strdup_printf(_("stopped %s"), time)
                                : g_strdup_printf(_("cut off; last started %s"), time);

    return g_strjoin(" · ", batch->recipe_name, progress, end, batch->operator_name, NULL);
}

GtkWidget *
tm_unfinished_row_new(const TmBatch *batch)
{
    TmUnfinishedRow *self = g_object_new(TM_TYPE_UNFINISHED_ROW, NULL);
    const gboolean is_virtual = tm_address_is_rehearsal(batch->reader);
    g_autofree gchar *subtitle = describe(batch);
    g_autofree gchar *label = g_strdup_printf(_("Resume %s"), batch->name);

    g_object_set(self, "title", batch->name, "subtitle", subtitle, NULL);
    gtk_widget_set_visible(self->virtual_mark, is_virtual);
    gtk_actionable_set_action_target(self->go_on_button, "(sb)", batch->name, is_virtual);
    gtk_actionable_set_action_name(self->go_on_button, "setup.resume");
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->go_on_button),
                                   GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, label, -1);
    return GTK_WIDGET(self);
}

static void
tm_unfinished_row_class_init(TmUnfinishedRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/unfinished-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmUnfinishedRow, virtual_mark);
    gtk_widget_class_bind_template_child(widget_class, TmUnfinishedRow, go_on_button);
}

static void
tm_unfinished_row_init(TmUnfinishedRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
