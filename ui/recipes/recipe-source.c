#include "recipes/recipe-source.h"

struct _TmRecipeSource {
    AdwBin parent;
    GtkTextView *view;
    GtkTextBuffer *buffer;
    GtkTextTag *comment_tag;
    GtkTextTag *group_tag;
    GtkTextTag *fault_tag;

    TmDocument *document;
    gboolean is_syncing; /* buffer and document are being brought into step, either way */
};

G_DEFINE_FINAL_TYPE(TmRecipeSource, tm_recipe_source, ADW_TYPE_BIN)

static void
get_line(TmRecipeSource *self, guint line, GtkTextIter *start, GtkTextIter *end)
{
    gtk_text_buffer_get_iter_at_line(self->buffer, start, (gint)line - 1);
    *end = *start;
    gtk_text_iter_forward_line(end);
}

static void
mark_lines(TmRecipeSource *self)
{
    const TmTrial *trial = tm_document_get_trial(self->document);
    const GArray *faults = trial->draft->faults;
    GtkTextIter start;
    GtkTextIter end;

    gtk_text_buffer_get_bounds(self->buffer, &start, &end);
    gtk_text_buffer_remove_all_tags(self->buffer, &start, &end);
    for (gint line = 1; line <= gtk_text_buffer_get_line_count(self->buffer); line++) {
        get_line(self, (guint)line, &start, &end);
        if (gtk_text_iter_get_char(&start) == '#')
            gtk_text_buffer_apply_tag(self->buffer, self->comment_tag, &start, &end);
        else if (gtk_text_iter_get_char(&start) == '[')
            gtk_text_buffer_apply_tag(self->buffer, self->group_tag, &start, &end);
    }
    for (guint i = 0; i < faults->len; i++) {
        if (g_array_index(faults, TmDraftFault, i).line == 0)
            continue;
        get_line(self, g_array_index(faults, TmDraftFault, i).line, &start, &end);
        gtk_text_buffer_apply_tag(self->buffer, self->fault_tag, &start, &end);
    }
}

static void
on_typed(TmRecipeSource *self)
{
    g_autofree gchar *text = NULL;
    GtkTextIter cursor;

    if (self->is_syncing)
        return;
    g_object_get(self->buffer, "text", &text, NULL);
    gtk_text_buffer_get_iter_at_mark(self->buffer, &cursor,
                                     gtk_text_buffer_get_insert(self->buffer));
    self->is_syncing = TRUE;
    tm_document_set_text(self->document, text, (guint)gtk_text_iter_get_line(&cursor) + 1);
    self->is_syncing = FALSE;
}

static void
on_changed(TmRecipeSource *self)
{
    const gchar *text = tm_document_get_source(self->document)->text;
    g_autofree gchar *shown = NULL;
    GtkTextIter cursor;
    gint offset = 0;

    if (self->is_syncing || text == NULL)
        return;
    g_object_get(self->buffer, "text", &shown, "cursor-position", &offset, NULL);
    if (g_str_equal(shown, text))
        return;
    self->is_syncing = TRUE;
    gtk_text_buffer_set_text(self->buffer, text, -1);
    self->is_syncing = FALSE;
    gtk_text_buffer_get_iter_at_offset(self->buffer, &cursor, offset);
    gtk_text_buffer_place_cursor(self->buffer, &cursor);
}

void
tm_recipe_source_focus(TmRecipeSource *self, guint line)
{
    GtkTextIter start;
    GtkTextIter end;

    get_line(self, MAX(line, 1), &start, &end);
    gtk_text_buffer_place_cursor(self->buffer, &start);
    gtk_text_view_scroll_mark_onscreen(self->view, gtk_text_buffer_get_insert(self->buffer));
    gtk_widget_grab_focus(GTK_WIDGET(self->view));
}

void
tm_recipe_source_bind(TmRecipeSource *self, TmDocument *document)
{
    self->document = document;
    g_signal_connect_object(self->buffer, "changed", G_CALLBACK(on_typed), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "checked", G_CALLBACK(mark_lines), self, G_CONNECT_SWAPPED);
}

static void
tm_recipe_source_class_init(TmRecipeSourceClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipe-source.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipeSource, view);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeSource, buffer);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeSource, comment_tag);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeSource, group_tag);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeSource, fault_tag);
}

static void
tm_recipe_source_init(TmRecipeSource *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
