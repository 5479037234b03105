#include "operator/alarm.h"

#include <gsound.h>

#include "base/clock.h"
#include "common/memory.h"

#define REST_MS 500

struct _TmAlarm {
    GtkToggleButton parent;
    GSoundContext *context; /* used by one task at a time */
    gint64 rest_end;
};

G_DEFINE_FINAL_TYPE(TmAlarm, tm_alarm, GTK_TYPE_TOGGLE_BUTTON)

static guint sounded_signal;

/* A sound server that hangs must not take the window with it. */
static void
play_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    TmAlarm *self = source;

    if (self->context == NULL)
        self->context = gsound_context_new(NULL, NULL);
    g_task_return_boolean(task, self->context != NULL &&
                                    gsound_context_play_simple(
                                        self->context, NULL, NULL, GSOUND_ATTR_EVENT_ID,
                                        "dialog-error", GSOUND_ATTR_CANBERRA_ENABLE, "1", NULL));
}

static void
on_played(GObject *source, GAsyncResult *result, gpointer data)
{
    TmAlarm *self = TM_ALARM(source);

    if (!g_task_propagate_boolean(G_TASK(result), NULL))
        gdk_display_beep(gtk_widget_get_display(GTK_WIDGET(self)));
    self->rest_end = tm_deadline_in(REST_MS);
    g_signal_emit(self, sounded_signal, 0);
}

void
tm_alarm_sound(TmAlarm *self)
{
    g_autoptr(GTask) task = NULL;

    if (gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self)) ||
        !tm_deadline_passed(self->rest_end))
        return;
    self->rest_end = TM_NEVER;
    task = g_task_new(self, NULL, on_played, NULL);
    g_task_run_in_thread(task, play_in_thread);
}

static void
on_toggled(GtkToggleButton *button)
{
    gtk_button_set_icon_name(GTK_BUTTON(button), gtk_toggle_button_get_active(button)
                                                     ? "audio-volume-muted-symbolic"
                                                     : "audio-volume-high-symbolic");
}

static void
tm_alarm_finalize(GObject *object)
{
    g_clear_object(&TM_ALARM(object)->context);
    G_OBJECT_CLASS(tm_alarm_parent_class)->finalize(object);
}

static void
tm_alarm_class_init(TmAlarmClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_alarm_finalize;
    sounded_signal = g_signal_new("sounded", TM_TYPE_ALARM, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/alarm.ui");
    gtk_widget_class_bind_template_callback(widget_class, on_toggled);
}

static void
tm_alarm_init(TmAlarm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_memory_bind("operator", "muted", G_OBJECT(self), "active");
}
