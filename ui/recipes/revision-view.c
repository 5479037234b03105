#include "recipes/revision-view.h"

#include <glib/gi18n.h>
#include <string.h>

#include "base/diff.h"
#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "recipe/draft.h"
#include "recipes/library.h"

#define CONTEXT_LINES 3

struct _TmRevisionView {
    AdwBin parent;
    GtkStack *stack;
    GtkListBox *rows;
    GtkDropDown *other_menu;
    GtkStringList *titles;
    GtkLabel *summary;
    GtkWidget *withdraw_button;
    GtkTextBuffer *buffer;
    GtkTextTag *added_tag;
    GtkTextTag *removed_tag;
    GtkTextTag *gap_tag;

    TmDocument *document;
    TmTrial *trial;
    /* Of const TmRevision, newest first. A first NULL stands for edits that are no revision. */
    GPtrArray *versions;
    gchar *wanted_text; /* to go back to, once a PIN is given */
    gboolean is_filling;
};

G_DEFINE_FINAL_TYPE(TmRevisionView, tm_revision_view, ADW_TYPE_BIN)

static const gchar *
get_text(TmRevisionView *self, guint index)
{
    const TmRevision *revision = g_ptr_array_index(self->versions, index);

    return revision != NULL ? revision->text : self->trial->source.text;
}

static guint
get_selected(TmRevisionView *self)
{
    GtkListBoxRow *row = gtk_list_box_get_selected_row(self->rows);

    return row != NULL ? (guint)gtk_list_box_row_get_index(row) : GTK_INVALID_LIST_POSITION;
}

static gboolean
is_near_change(const GArray *diff, guint index)
{
    for (guint i = index - MIN(index, CONTEXT_LINES); i < MIN(index + CONTEXT_LINES + 1, diff->len);
         i++) {
        if (g_array_index(diff, TmDiffLine, i).kind != TM_DIFF_SAME)
            return TRUE;
    }
    return FALSE;
}

/* Anyone may look at revisions, so a password is left out. */
static gchar *
format_line(const TmDiffLine *line)
{
    g_autofree gchar *as_password = g_strconcat("[passwords]\n", line->text, NULL);
    const gboolean is_secret = tm_recipe_text_shows_password(as_password);

    return g_strdup_printf("%c %.*s%s\n", tm_diff_get_sign(line->kind),
                           (gint)strcspn(line->text, is_secret ? "=" : "\n"), line->text,
                           is_secret ? "= ••••••••" : "");
}

/* Lines far from any change are left out, but for the [groups] that tell where a change is. */
static void
show_lines(TmRevisionView *self, const GArray *diff)
{
    GtkTextTag *const tags[] = {
        [TM_DIFF_REMOVED] = self->removed_tag, [TM_DIFF_ADDED] = self->added_tag};
    const gboolean shows_all = tm_diff_count(diff, TM_DIFF_SAME) == diff->len;
    const gchar *group = NULL;
    gboolean is_skipping = FALSE;
    GtkTextIter at;

    gtk_text_buffer_set_text(self->buffer, "", 0);
    gtk_text_buffer_get_end_iter(self->buffer, &at);
    for (guint i = 0; i < diff->len; i++) {
        const TmDiffLine *line = &g_array_index(diff, TmDiffLine, i);
        const gboolean shows = shows_all || is_near_change(diff, i);
        g_autofree gchar *text = shows ? format_line(line) : NULL;
        g_autofree gchar *gap =
            g_strconcat("⋯ ", group != NULL && *line->text != '[' ? group : "\n", NULL);

        if (shows && is_skipping)
            gtk_text_buffer_insert_with_tags(self->buffer, &at, gap, -1, self->gap_tag, NULL);
        if (shows)
            gtk_text_buffer_insert_with_tags(self->buffer, &at, text, -1, tags[line->kind], NULL);
        if (*line->text == '[')
            group = line->text;
        is_skipping = !shows;
    }
    if (is_skipping)
        gtk_text_buffer_insert_with_tags(self->buffer, &at, "⋯\n", -1, self->gap_tag, NULL);
}

/* Always from the older to the newer. */
static void
compare(TmRevisionView *self)
{
    const guint index = get_selected(self);
    const guint other = gtk_drop_down_get_selected(self->other_menu);
    g_autoptr(GArray) diff = NULL;
    g_autofree gchar *summary = NULL;

    if (self->is_filling || MAX(index, other) >= self->versions->len)
        return;
    diff = tm_diff_new(get_text(self, MAX(index, other)), get_text(self, MIN(index, other)));
    summary = g_strdup_printf(_("Lines: %u added, %u removed"), tm_diff_count(diff, TM_DIFF_ADDED),
                              tm_diff_count(diff, TM_DIFF_REMOVED));
    gtk_label_set_text(self->summary, index != other ? summary : "");
    show_lines(self, diff);
}

static void
on_selected(TmRevisionView *self)
{
    const guint index = get_selected(self);

    if (self->is_filling || index >= self->versions->len)
        return;

    const TmRevision *revision = g_ptr_array_index(self->versions, index);

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "revisions.go-back",
                                  !g_str_equal(get_text(self, index), self->trial->source.text));
    gtk_widget_set_visible(self->withdraw_button, revision != NULL && revision->is_released);
    gtk_drop_down_set_selected(self->other_menu, MIN(index + 1, self->versions->len - 1));
    compare(self);
}

static gchar *
describe(const TmRevision *revision)
{
    g_autofree gchar *created = tm_wording_time(revision->created_us);
    g_autofree gchar *decided = tm_wording_time(revision->decided_us);
    GString *text = g_string_new(NULL);

    g_string_printf(text, _("Saved %s by %s"), created, revision->author);
    if (revision->decided_by != NULL)
        g_string_append_printf(g_string_append_c(text, '\n'),
                               revision->is_released ? _("Released %s by %s")
                                                     : _("Withdrawn %s by %s"),
                               decided, revision->decided_by);
    return g_string_free(text, FALSE);
}

static void
add_version(TmRevisionView *self, const TmRevision *revision)
{
    g_autofree gchar *title = revision != NULL ? g_strdup_printf(_("Revision %u"), revision->number)
                                               : g_strdup(_("The text in the editor"));
    g_autofree gchar *subtitle =
        revision != NULL ? describe(revision) : g_strdup(_("Not yet a revision"));
    AdwActionRow *row =
        g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "name", title, "title", title, NULL);

    adw_action_row_set_subtitle(row, subtitle);
    if (revision != NULL && revision->is_released)
        adw_action_row_add_suffix(row, g_object_new(GTK_TYPE_LABEL, "label", _("Released"),
                                                    "valign", GTK_ALIGN_CENTER, "css-classes",
                                                    (const gchar *[]){"standing", "released", NULL},
                                                    NULL));
    g_ptr_array_add(self->versions, (gpointer)revision);
    gtk_string_list_append(self->titles, title);
    gtk_list_box_append(self->rows, GTK_WIDGET(row));
}

/* Only while it is in sight, since every pause in the typing brings a trial. */
static void
fill(TmRevisionView *self)
{
    TmTrial *trial = tm_document_get_trial(self->document);
    const TmRevision *present = NULL;
    guint index = 0;

    if (!gtk_widget_get_mapped(GTK_WIDGET(self)) || trial == NULL || trial == self->trial)
        return;
    self->is_filling = TRUE;
    tm_list_box_clear(self->rows);
    gtk_string_list_splice(self->titles, 0, self->versions->len, NULL);
    g_ptr_array_set_size(self->versions, 0);
    g_clear_pointer(&self->trial, tm_trial_unref);
    self->trial = tm_trial_ref(trial);
    present = tm_trial_find_revision(trial, trial->source.text);
    if (present == NULL)
        add_version(self, NULL);
    for (guint i = 0; i < trial->revisions->len; i++)
        add_version(self, g_ptr_array_index(trial->revisions, i));
    self->is_filling = FALSE;
    g_ptr_array_find(self->versions, present, &index);
    gtk_list_box_select_row(self->rows, gtk_list_box_get_row_at_index(self->rows, (gint)index));
    gtk_stack_set_visible_child_name(self->stack, trial->revisions->len > 0 ? "list" : "empty");
}

static void
take_text(GtkWidget *widget, const TmUser *user)
{
    TmRevisionView *self = TM_REVISION_VIEW(widget);

    tm_document_set_text(self->document, self->wanted_text, 0);
    tm_toast(widget, _("The editor now holds that revision. Undo brings the earlier text back"));
}

static void
go_back(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmRevisionView *self = TM_REVISION_VIEW(widget);
    const guint index = get_selected(self);

    if (index >= self->versions->len)
        return;
    g_free(self->wanted_text);
    self->wanted_text = g_strdup(get_text(self, index));
    if (tm_recipe_text_shows_password(self->wanted_text))
        tm_authorise(tm_document_get_station(self->document), widget, TM_RIGHT_EDIT_RECIPES,
                     take_text);
    else
        take_text(widget, NULL);
}

void
tm_revision_view_bind(TmRevisionView *self, TmDocument *document)
{
    self->document = document;
    g_signal_connect_object(document, "checked", G_CALLBACK(fill), self, G_CONNECT_SWAPPED);
}

static void
tm_revision_view_dispose(GObject *object)
{
    TM_REVISION_VIEW(object)->is_filling = TRUE;
    G_OBJECT_CLASS(tm_revision_view_parent_class)->dispose(object);
}

static void
tm_revision_view_finalize(GObject *object)
{
    g_free(TM_REVISION_VIEW(object)->wanted_text);
    g_ptr_array_unref(TM_REVISION_VIEW(object)->versions);
    g_clear_pointer(&TM_REVISION_VIEW(object)->trial, tm_trial_unref);
    G_OBJECT_CLASS(tm_revision_view_parent_class)->finalize(object);
}

static void
tm_revision_view_class_init(TmRevisionViewClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_revision_view_dispose;
    G_OBJECT_CLASS(klass)->finalize = tm_revision_view_finalize;
    gtk_widget_class_install_action(widget_class, "revisions.go-back", NULL, go_back);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/revision-view.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, stack);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, rows);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, other_menu);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, titles);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, summary);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, withdraw_button);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, gap_tag);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, buffer);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, added_tag);
    gtk_widget_class_bind_template_child(widget_class, TmRevisionView, removed_tag);
    gtk_widget_class_bind_template_callback(widget_class, compare);
    gtk_widget_class_bind_template_callback(widget_class, on_selected);
    gtk_widget_class_bind_template_callback(widget_class, fill);
}

static void
tm_revision_view_init(TmRevisionView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->versions = g_ptr_array_new();
}
