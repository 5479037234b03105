#include "operator/foot-switch.h"

typedef struct {
    GtkWidget *page;
    TmSession *session;
    GtkEventController *keys; /* on the window, while the page is in sight */
    gboolean is_down;
} FootSwitch;

static gboolean
is_trigger_key(guint key)
{
    return key == GDK_KEY_space || key == GDK_KEY_Return || key == GDK_KEY_KP_Enter;
}

/* The key is taken even when no label is wanted: a foot must not press the button in focus. */
static gboolean
on_key_pressed(FootSwitch *self, guint key, guint code, GdkModifierType modifiers)
{
    GtkWidget *focus = gtk_root_get_focus(gtk_widget_get_root(self->page));

    if (!is_trigger_key(key) || !tm_session_get_view(self->session)->uses_key ||
        (modifiers & gtk_accelerator_get_default_mod_mask()) != 0 || GTK_IS_TEXT(focus) ||
        (focus != NULL && gtk_widget_get_ancestor(focus, GTK_TYPE_POPOVER) != NULL))
        return GDK_EVENT_PROPAGATE;
    if (!self->is_down)
        gtk_widget_activate_action(self->page, "run.trigger", NULL);
    self->is_down = TRUE;
    return GDK_EVENT_STOP;
}

static void
forget_key(FootSwitch *self)
{
    self->is_down = FALSE;
}

static void
on_key_released(FootSwitch *self, guint key)
{
    if (is_trigger_key(key))
        forget_key(self);
}

static void
on_map(FootSwitch *self)
{
    GtkWidget *window = GTK_WIDGET(gtk_widget_get_root(self->page));

    self->keys = gtk_event_controller_key_new();
    gtk_event_controller_set_propagation_phase(self->keys, GTK_PHASE_CAPTURE);
    g_signal_connect_swapped(self->keys, "key-pressed", G_CALLBACK(on_key_pressed), self);
    g_signal_connect_swapped(self->keys, "key-released", G_CALLBACK(on_key_released), self);
    /* A release in another window is never heard. */
    g_signal_connect_swapped(window, "notify::is-active", G_CALLBACK(forget_key), self);
    gtk_widget_add_controller(window, self->keys);
    forget_key(self);
}

static void
on_unmap(FootSwitch *self)
{
    GtkWidget *window = gtk_event_controller_get_widget(self->keys);

    g_signal_handlers_disconnect_by_data(window, self);
    gtk_widget_remove_controller(window, g_steal_pointer(&self->keys));
}

void
tm_foot_switch_attach(GtkWidget *page, TmSession *session)
{
    FootSwitch *self = g_new0(FootSwitch, 1);

    *self = (FootSwitch){page, session};
    g_object_set_data_full(G_OBJECT(page), "tm-foot-switch", self, g_free);
    g_signal_connect_swapped(page, "map", G_CALLBACK(on_map), self);
    g_signal_connect_swapped(page, "unmap", G_CALLBACK(on_unmap), self);
}
