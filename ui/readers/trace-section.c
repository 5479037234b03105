#include "readers/trace-section.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/memory.h"
#include "common/work.h"

#define UPDATE_MS 200
#define MASKED_BYTE "XX"

struct _TmTraceSection {
    TmSection parent;
    GtkToggleButton *as_text;
    GtkToggleButton *paused;
    GtkStack *stack;
    GtkTextView *traffic;
    GtkTextTag *sent_tag;
    guint n_lines;
    guint timer;
};

G_DEFINE_FINAL_TYPE(TmTraceSection, tm_trace_section, TM_TYPE_SECTION)

static TmWireLog *
get_log(TmTraceSection *self)
{
    return tm_connection_get_log(tm_section_get_connection(TM_SECTION(self)));
}

static void
append_as_text(GString *text, const gchar *hex)
{
    for (; hex[0] != '\0' && hex[1] != '\0'; hex += 2) {
        const gint byte = 16 * g_ascii_xdigit_value(hex[0]) + g_ascii_xdigit_value(hex[1]);

        if (g_str_has_prefix(hex, MASKED_BYTE))
            g_string_append(text, "•");
        else if (byte == '\r' || byte == '\n')
            g_string_append(text, byte == '\r' ? "\\r" : "\\n");
        else if (g_ascii_isprint(byte) && byte != '\\')
            g_string_append_c(text, (gchar)byte);
        else
            g_string_append_printf(text, "\\x%.2s", hex);
    }
}

/* A line is its time, a mark and the rest, with a space between them. */
static void
add_line(TmTraceSection *self, const gchar *line)
{
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(self->traffic);
    const gchar *mark = strchr(line, ' ') + 1;
    g_autoptr(GString) text = g_string_new_len(line, mark + 2 - line);
    GtkTextIter end;

    if (*mark != '#' && gtk_toggle_button_get_active(self->as_text))
        append_as_text(text, mark + 2);
    else
        g_string_append(text, mark + 2);
    g_string_append_c(text, '\n');
    gtk_text_buffer_get_end_iter(buffer, &end);
    gtk_text_buffer_insert_with_tags(buffer, &end, text->str, -1,
                                     *mark == TM_TRACE_SENT ? self->sent_tag : NULL, NULL);
    self->n_lines++;
}

static void
catch_up(TmTraceSection *self)
{
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(self->traffic);
    guint n_kept = 0;
    g_auto(GStrv) news = tm_wire_log_take_news(get_log(self), &n_kept);
    GtkTextIter start;
    GtkTextIter first_kept;

    gtk_text_buffer_get_start_iter(buffer, &start);
    gtk_text_buffer_get_iter_at_line(buffer, &first_kept, (gint)(self->n_lines - n_kept));
    gtk_text_buffer_delete(buffer, &start, &first_kept);
    self->n_lines = n_kept;
    for (gsize i = 0; news[i] != NULL; i++)
        add_line(self, news[i]);
    gtk_stack_set_visible_child_name(self->stack, self->n_lines > 0 ? "lines" : "empty");
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "trace.save", self->n_lines > 0);
}

/* Lines are measured some time after they are added. */
static void
follow_end(TmTraceSection *self, GtkAdjustment *down)
{
    if (!gtk_toggle_button_get_active(self->paused))
        gtk_adjustment_set_value(down, gtk_adjustment_get_upper(down));
}

static void
on_form_changed(TmTraceSection *self)
{
    tm_wire_log_rewind(get_log(self));
    catch_up(self);
}

static gboolean
on_timer(gpointer data)
{
    TmTraceSection *self = TM_TRACE_SECTION(data);

    if (!gtk_toggle_button_get_active(self->paused))
        catch_up(self);
    return G_SOURCE_CONTINUE;
}

static void
on_map(TmTraceSection *self)
{
    self->timer = g_timeout_add(UPDATE_MS, on_timer, self);
    on_timer(self);
}

static void
on_unmap(TmTraceSection *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
}

static void
clear(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmTraceSection *self = TM_TRACE_SECTION(widget);

    tm_wire_log_clear(get_log(self));
    catch_up(self);
}

/* `data` holds the path and the text. */
static gboolean
write_file(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const gchar *const *file = data;

    return g_file_set_contents_full(file[0], file[1], -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600,
                                    error);
}

static void
on_written(GtkWidget *widget, gpointer data, const GError *error)
{
    if (error != NULL)
        tm_dialog_fail(widget, _("The Trace Cannot Be Saved"), error);
    else
        tm_toast(widget, _("The trace was saved"));
}

static void
on_path_chosen(GtkWidget *widget, const gchar *path)
{
    GStrv file = g_new0(gchar *, 3);

    file[0] = g_strdup(path);
    file[1] = tm_wire_log_format(get_log(TM_TRACE_SECTION(widget)));
    tm_work_start(tm_section_get_station(TM_SECTION(widget)), widget,
                  &(const TmWork){write_file, on_written, file, (GDestroyNotify)g_strfreev});
}

static void
save(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree gchar *name = g_date_time_format(now, "reader-%Y%m%d-%H%M%S.trace");

    tm_dialog_save_file(widget, _("Save the Wire Trace"), name, on_path_chosen);
}

static void
start(TmSection *section)
{
    tm_memory_bind("readers", "trace-as-text", G_OBJECT(TM_TRACE_SECTION(section)->as_text),
                   "active");
}

static void
tm_trace_section_class_init(TmTraceSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_SECTION_CLASS(klass)->start = start;
    gtk_widget_class_install_action(widget_class, "trace.clear", NULL, clear);
    gtk_widget_class_install_action(widget_class, "trace.save", NULL, save);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "trace-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTraceSection, as_text);
    gtk_widget_class_bind_template_child(widget_class, TmTraceSection, paused);
    gtk_widget_class_bind_template_child(widget_class, TmTraceSection, stack);
    gtk_widget_class_bind_template_child(widget_class, TmTraceSection, traffic);
    gtk_widget_class_bind_template_callback(widget_class, on_form_changed);
    gtk_widget_class_bind_template_callback(widget_class, on_map);
    gtk_widget_class_bind_template_callback(widget_class, on_unmap);
}

static void
tm_trace_section_init(TmTraceSection *self)
{
    GtkTextBuffer *buffer = NULL;

    gtk_widget_init_template(GTK_WIDGET(self));
    buffer = gtk_text_view_get_buffer(self->traffic);
    gtk_text_buffer_set_enable_undo(buffer, FALSE);
    g_signal_connect_object(gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(self->traffic)),
                            "changed", G_CALLBACK(follow_end), self, G_CONNECT_SWAPPED);
    self->sent_tag = gtk_text_buffer_create_tag(buffer, NULL, "weight", PANGO_WEIGHT_BOLD, NULL);
}
