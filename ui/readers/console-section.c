#include "readers/console-section.h"

#include <glib/gi18n.h>

#include "common/widgets.h"

#define MAX_TRANSCRIPT_CHARS 200000
#define MAX_RECALLED 100

struct _TmConsoleSection {
    TmSection parent;
    GtkTextView *transcript;
    GtkTextTag *command_tag;
    GtkTextTag *failure_tag;
    GtkEditable *command;

    GPtrArray *earlier; /* commands, oldest first */
    guint recalled;     /* the index of the one in the entry, or their number */
};

G_DEFINE_FINAL_TYPE(TmConsoleSection, tm_console_section, TM_TYPE_SECTION)

typedef struct {
    gchar *command;
    gchar *answer;
} Talk;

static void
free_talk(gpointer data)
{
    Talk *talk = data;

    g_free(talk->command);
    g_free(talk->answer);
    g_free(talk);
}

static void
append(TmConsoleSection *self, const gchar *mark, const gchar *text, GtkTextTag *tag)
{
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(self->transcript);
    g_autofree gchar *valid = g_strchomp(g_utf8_make_valid(text, -1));
    g_autofree gchar *line = g_strconcat(mark, valid, "\n", NULL);
    GtkTextIter start;
    GtkTextIter end;

    gtk_text_buffer_get_end_iter(buffer, &end);
    gtk_text_buffer_insert_with_tags(buffer, &end, line, -1, tag, NULL);
    gtk_text_buffer_place_cursor(buffer, &end);
    gtk_text_buffer_get_start_iter(buffer, &start);
    gtk_text_iter_backward_chars(&end, MAX_TRANSCRIPT_CHARS);
    gtk_text_buffer_delete(buffer, &start, &end);
    gtk_text_view_scroll_to_mark(self->transcript, gtk_text_buffer_get_insert(buffer), 0, FALSE, 0,
                                 0);
}

static gboolean
run_talk(TmErrandContext *context, gpointer data, GError **error)
{
    Talk *talk = data;

    talk->answer = tm_service_console(&context->service, talk->command, error);
    return talk->answer != NULL;
}

static void
on_answered(GtkWidget *widget, gpointer data, const GError *error)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(widget);
    const Talk *talk = data;

    if (error != NULL)
        append(self, "! ", error->message, self->failure_tag);
    else if (*talk->answer == '\0')
        append(self, "", _("(no answer)"), self->failure_tag);
    else
        append(self, "", talk->answer, NULL);
}

static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(widget);
    g_autofree gchar *command = tm_editable_read(self->command);
    Talk *talk = NULL;

    if (*command == '\0')
        return;
    if (self->earlier->len == MAX_RECALLED)
        g_ptr_array_remove_index(self->earlier, 0);
    g_ptr_array_add(self->earlier, g_strdup(command));
    self->recalled = self->earlier->len;
    gtk_editable_set_text(self->command, "");
    append(self, "> ", command, self->command_tag);
    talk = g_new0(Talk, 1);
    talk->command = g_steal_pointer(&command);
    tm_section_send(TM_SECTION(self), &(const TmErrand){run_talk, on_answered, talk, free_talk,
                                                        user, .is_raw = TRUE});
}

static void
send_command(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_section_authorise(TM_SECTION(widget), TM_CONSOLE_RIGHT, on_authorised);
}

static void
on_activate(TmConsoleSection *self)
{
    gtk_widget_activate_action(GTK_WIDGET(self), "console.send", NULL);
}

static void
recall(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(widget);
    const gint64 index = (gint64)self->recalled + g_variant_get_int32(parameter);

    if (index < 0 || index > self->earlier->len)
        return;
    self->recalled = (guint)index;
    gtk_editable_set_text(
        self->command, index < self->earlier->len ? g_ptr_array_index(self->earlier, index) : "");
    gtk_editable_set_position(self->command, -1);
}

static void
clear(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(widget);

    gtk_text_buffer_set_text(gtk_text_view_get_buffer(self->transcript), "", 0);
    g_ptr_array_set_size(self->earlier, 0);
    self->recalled = 0;
}

static void
update(TmSection *section)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(section);

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "console.send",
                                  tm_section_get_view(section)->state == TM_CONNECTION_OPEN &&
                                      *gtk_editable_get_text(self->command) != '\0');
}

static void
refresh(TmSection *section)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_CONSOLE_SECTION(section)->command));
}

/* A command can hold a password, which the next user is not to see. */
static void
on_user_changed(GtkWidget *self)
{
    gtk_widget_activate_action(self, "console.clear", NULL);
}

static void
start(TmSection *section)
{
    g_signal_connect_object(tm_section_get_station(section), "user-changed",
                            G_CALLBACK(on_user_changed), section, G_CONNECT_SWAPPED);
}

static void
tm_console_section_finalize(GObject *object)
{
    TmConsoleSection *self = TM_CONSOLE_SECTION(object);

    g_ptr_array_unref(self->earlier);
    G_OBJECT_CLASS(tm_console_section_parent_class)->finalize(object);
}

static void
tm_console_section_class_init(TmConsoleSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_console_section_finalize;
    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    TM_SECTION_CLASS(klass)->refresh = refresh;
    gtk_widget_class_install_action(widget_class, "console.send", NULL, send_command);
    gtk_widget_class_install_action(widget_class, "console.recall", "i", recall);
    gtk_widget_class_install_action(widget_class, "console.clear", NULL, clear);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "console-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmConsoleSection, transcript);
    gtk_widget_class_bind_template_child(widget_class, TmConsoleSection, command);
    gtk_widget_class_bind_template_callback(widget_class, on_activate);
}

static void
tm_console_section_init(TmConsoleSection *self)
{
    GtkTextBuffer *buffer = NULL;

    gtk_widget_init_template(GTK_WIDGET(self));
    buffer = gtk_text_view_get_buffer(self->transcript);
    gtk_text_buffer_set_enable_undo(buffer, FALSE);
    self->command_tag = gtk_text_buffer_create_tag(buffer, NULL, "weight", PANGO_WEIGHT_BOLD, NULL);
    self->failure_tag = gtk_text_buffer_create_tag(buffer, NULL, "style", PANGO_STYLE_ITALIC, NULL);
    self->earlier = g_ptr_array_new_with_free_func(g_free);
}
