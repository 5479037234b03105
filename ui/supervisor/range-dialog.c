#include "supervisor/range-dialog.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "store/counters.h"

struct _TmRangeDialog {
    AdwMessageDialog parent;
    GtkEditable *range_counter;
    GtkEditable *range_first;
    GtkEditable *range_last;
    TmNotice *range_notice;
    GPtrArray *counters;
};

G_DEFINE_FINAL_TYPE(TmRangeDialog, tm_range_dialog, ADW_TYPE_MESSAGE_DIALOG)

TmSpending *
tm_range_dialog_read(TmRangeDialog *self, GError **error)
{
    g_autofree gchar *counter = tm_editable_read(self->range_counter);
    g_autofree gchar *first = tm_editable_read(self->range_first);
    g_autofree gchar *last = tm_editable_read(self->range_last);
    g_autofree gchar *range = g_strconcat(first, "-", last, NULL);

    if (*counter != '\0' && *first != '\0' && *last != '\0')
        return tm_spending_from_range(counter, range, error);
    g_set_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                _("give the counter, and the first and last serial"));
    return NULL;
}

static gboolean
has_name(gconstpointer counter, gconstpointer name)
{
    return g_str_equal(((const TmCounter *)counter)->name, name);
}

/* A GTIN has a check digit, but nothing shows a slip in any other counter's name. */
static void
describe(TmRangeDialog *self, const TmSpending *range)
{
    const guint64 count = range->last - range->first + 1;
    const gboolean is_known =
        g_ptr_array_find_with_equal_func(self->counters, range->counter, has_name, NULL);
    g_autofree gchar *number = tm_wording_number(count);
    g_autofree gchar *text =
        g_strdup_printf(ngettext("%s serial of %s will be spent.",
                                 "%s serials of %s will be spent.", (gulong)count),
                        number, range->counter);
    g_autofree gchar *warning = g_strjoin(
        " ", text,
        g_str_has_prefix(range->counter, "(01)")
            ? _("This station has not used that counter yet.")
            : _("That name is new here, and a slip in it would protect nothing. See that the "
                "Recipes page spells it the same."),
        NULL);

    tm_notice_set(self->range_notice, is_known ? TM_NOTICE_INFO : TM_NOTICE_WARNING,
                  is_known ? text : warning);
}

static void
on_changed(TmRangeDialog *self)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmSpending) range = tm_range_dialog_read(self, &error);

    adw_message_dialog_set_response_enabled(ADW_MESSAGE_DIALOG(self), "accept", range != NULL);
    if (range != NULL)
        describe(self, range);
    else
        tm_notice_set(self->range_notice,
                      error->code == TM_INPUT_ERROR_MISSING ? TM_NOTICE_INFO : TM_NOTICE_ERROR,
                      error->message);
}

TmRangeDialog *
tm_range_dialog_present(GtkWidget *widget, GPtrArray *counters, const gchar *counter)
{
    TmRangeDialog *self =
        g_object_new(TM_TYPE_RANGE_DIALOG, "transient-for", gtk_widget_get_root(widget), NULL);

    self->counters = counters != NULL ? g_ptr_array_ref(counters) : g_ptr_array_new();
    gtk_editable_set_text(self->range_counter, counter);
    on_changed(self);
    gtk_window_present(GTK_WINDOW(self));
    gtk_widget_grab_focus(GTK_WIDGET(*counter != '\0' ? self->range_first : self->range_counter));
    return self;
}

static void
tm_range_dialog_finalize(GObject *object)
{
    g_ptr_array_unref(TM_RANGE_DIALOG(object)->counters);
    G_OBJECT_CLASS(tm_range_dialog_parent_class)->finalize(object);
}

static void
tm_range_dialog_class_init(TmRangeDialogClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_range_dialog_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/range-dialog.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRangeDialog, range_counter);
    gtk_widget_class_bind_template_child(widget_class, TmRangeDialog, range_first);
    gtk_widget_class_bind_template_child(widget_class, TmRangeDialog, range_last);
    gtk_widget_class_bind_template_child(widget_class, TmRangeDialog, range_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_changed);
}

static void
tm_range_dialog_init(TmRangeDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
