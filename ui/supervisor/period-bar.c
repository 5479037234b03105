#include "supervisor/period-bar.h"

#include "base/error.h"
#include "common/memory.h"
#include "common/widgets.h"
#include "report/period.h"

/* In the order of the template's list. */
typedef enum {
    SPAN_ANY,
    SPAN_TODAY,
    SPAN_YESTERDAY,
    SPAN_WEEK,
    SPAN_MONTH,
    SPAN_SHIFT,
    SPAN_RANGE,
} Span;

struct _TmPeriodBar {
    GtkBox parent;
    GtkDropDown *span;
    GtkEditable *day;
    GtkEditable *hours;
    GtkEditable *from;
    GtkEditable *to;
};

G_DEFINE_FINAL_TYPE(TmPeriodBar, tm_period_bar, GTK_TYPE_BOX)

static guint changed_signal;

static void
on_changed(TmPeriodBar *self)
{
    const Span span = gtk_drop_down_get_selected(self->span);

    gtk_widget_set_visible(GTK_WIDGET(self->day), span == SPAN_SHIFT);
    gtk_widget_set_visible(GTK_WIDGET(self->from), span == SPAN_RANGE);
    g_signal_emit(self, changed_signal, 0);
}

void
tm_period_bar_remember(TmPeriodBar *self, const gchar *name, gboolean starts_today)
{
    g_autofree gchar *key = g_strconcat(name, "-period", NULL);
    g_autofree gchar *hours_key = g_strconcat(name, "-shift", NULL);

    gtk_drop_down_set_selected(self->span, starts_today ? SPAN_TODAY : SPAN_ANY);
    tm_memory_bind("supervisor", key, G_OBJECT(self->span), "selected");
    tm_memory_bind("supervisor", hours_key, G_OBJECT(self->hours), "text");
}

static gchar *
read_entry(GtkEditable *entry)
{
    g_autofree gchar *text = tm_editable_read(entry);

    return *text != '\0' ? g_steal_pointer(&text) : NULL;
}

/* Today is the last of them. */
static gchar *
name_first_of(gint days)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GDateTime) first = g_date_time_add_days(now, 1 - days);

    return g_date_time_format(first, "%F");
}

gboolean
tm_period_bar_get(TmPeriodBar *self, TmPeriod *period, GError **error)
{
    const Span span = MIN(gtk_drop_down_get_selected(self->span), SPAN_RANGE);
    g_autofree gchar *first = name_first_of(span == SPAN_WEEK ? 7 : 30);
    g_autofree gchar *day = read_entry(self->day);
    g_autofree gchar *hours = read_entry(self->hours);
    g_autofree gchar *from = read_entry(self->from);
    g_autofree gchar *to = read_entry(self->to);
    const TmPeriodText texts[] = {
        [SPAN_TODAY] = {.date = "today"},
        [SPAN_YESTERDAY] = {.date = "yesterday"},
        [SPAN_WEEK] = {first, "today"},
        [SPAN_MONTH] = {first, "today"},
        [SPAN_SHIFT] = {.date = day, .shift = hours},
        [SPAN_RANGE] = {from, to},
    };

    if (span == SPAN_SHIFT && hours == NULL)
        return tm_refuse(error, "give the shift’s hours, such as 22:00-06:00");
    return tm_period_parse(&texts[span], period, error);
}

gboolean
tm_period_bar_is_open(TmPeriodBar *self)
{
    return gtk_drop_down_get_selected(self->span) == SPAN_ANY;
}

static void
tm_period_bar_class_init(TmPeriodBarClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    changed_signal = g_signal_new("changed", TM_TYPE_PERIOD_BAR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/period-bar.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPeriodBar, span);
    gtk_widget_class_bind_template_child(widget_class, TmPeriodBar, day);
    gtk_widget_class_bind_template_child(widget_class, TmPeriodBar, hours);
    gtk_widget_class_bind_template_child(widget_class, TmPeriodBar, from);
    gtk_widget_class_bind_template_child(widget_class, TmPeriodBar, to);
    gtk_widget_class_bind_template_callback(widget_class, on_changed);
}

static void
tm_period_bar_init(TmPeriodBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
