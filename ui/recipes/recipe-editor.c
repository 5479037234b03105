#include "recipes/recipe-editor.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/notice.h"
#include "common/table-view.h"
#include "recipes/filing.h"
#include "recipes/recipe-form.h"
#include "recipes/recipe-source.h"
#include "recipes/rehearsal-view.h"
#include "recipes/revision-view.h"
#include "recipes/tag-pane.h"

struct _TmRecipeEditor {
    GtkBox parent;
    GtkLabel *title;
    GtkLabel *standing;
    TmNotice *remark;
    GtkStack *views;
    TmRecipeForm *form;
    TmRecipeSource *source;
    TmTableView *tags;
    TmRehearsalView *rehearsal;
    TmRevisionView *revisions;
    TmTagPane *pane;

    TmDocument *document;
};

G_DEFINE_FINAL_TYPE(TmRecipeEditor, tm_recipe_editor, GTK_TYPE_BOX)

static gchar *
describe_standing(TmDocument *document)
{
    const TmTrial *trial = tm_document_get_trial(document);
    const gchar *text = tm_document_get_source(document)->text;
    const TmRevision *revision = trial != NULL ? tm_trial_find_revision(trial, text) : NULL;
    const TmRevision *release = trial != NULL ? tm_trial_get_release(trial) : NULL;

    if (tm_document_is_modified(document))
        return g_strdup(_("Not saved"));
    if (revision != NULL && revision == release)
        return g_strdup_printf(_("Revision %u, released"), revision->number);
    if (revision != NULL && release != NULL)
        return g_strdup_printf(_("Revision %u; %u is released"), revision->number, release->number);
    if (revision != NULL)
        return g_strdup_printf(_("Revision %u, not released"), revision->number);
    return g_strdup(trial != NULL ? _("Not yet a revision") : "");
}

static void
update(TmRecipeEditor *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const TmRecipeText *source = tm_document_get_source(self->document);
    const TmTrial *trial = tm_document_get_trial(self->document);
    const TmRevision *release = trial != NULL ? tm_trial_get_release(trial) : NULL;
    g_autofree gchar *standing = NULL;

    if (source->text == NULL)
        return;
    standing = describe_standing(self->document);
    gtk_label_set_text(self->title, tm_document_get_title(self->document));
    gtk_label_set_text(self->standing, standing);
    gtk_widget_action_set_enabled(widget, "editor.undo",
                                  tm_document_can_step(self->document, TM_STEP_UNDO));
    gtk_widget_action_set_enabled(widget, "editor.redo",
                                  tm_document_can_step(self->document, TM_STEP_REDO));
    gtk_widget_action_set_enabled(widget, "editor.release",
                                  release == NULL || !g_str_equal(release->text, source->text));
    gtk_widget_action_set_enabled(widget, "editor.withdraw", release != NULL);
    gtk_widget_action_set_enabled(widget, "editor.delete", source->path != NULL);
}

static gboolean
shows(TmRecipeEditor *self, const gchar *view)
{
    return g_strcmp0(gtk_stack_get_visible_child_name(self->views), view) == 0;
}

static void
on_view_changed(TmRecipeEditor *self)
{
    const TmTrial *trial = tm_document_get_trial(self->document);

    gtk_widget_set_visible(GTK_WIDGET(self->pane), !shows(self, "revisions"));
    if (shows(self, "tags"))
        tm_table_view_set_table(self->tags, trial != NULL ? trial->tags : NULL);
}

static void
on_checked(TmRecipeEditor *self)
{
    update(self);
    on_view_changed(self);
}

static void
on_opened(TmRecipeEditor *self)
{
    tm_recipe_editor_remark(self, NULL);
    gtk_stack_set_visible_child_name(self->views, "form");
}

void
tm_recipe_editor_remark(TmRecipeEditor *self, const gchar *message)
{
    tm_notice_set(self->remark, TM_NOTICE_INFO, message);
}

static void
go_to_fault(TmRecipeEditor *self, guint index)
{
    const GArray *faults = tm_document_get_trial(self->document)->draft->faults;

    if (index >= faults->len)
        return;

    const TmDraftFault *fault = &g_array_index(faults, TmDraftFault, index);

    if (!shows(self, "text") || fault->line == 0) {
        gtk_stack_set_visible_child_name(self->views, "form");
        if (tm_recipe_form_focus(self->form, fault))
            return;
    }
    gtk_stack_set_visible_child_name(self->views, "text");
    tm_recipe_source_focus(self->source, fault->line);
}

static void
show_fault(GtkWidget *widget, const gchar *action, GVariant *index)
{
    go_to_fault(TM_RECIPE_EDITOR(widget), g_variant_get_uint32(index));
}

static void
release_checked(GtkWidget *widget)
{
    TmRecipeEditor *self = TM_RECIPE_EDITOR(widget);

    if (tm_document_get_trial(self->document)->draft->faults->len == 0) {
        tm_filing_start(widget, self->document, TM_FILING_RELEASE, NULL);
        return;
    }
    tm_toast(widget, _("Mend the recipe’s faults before you release it"));
    go_to_fault(self, 0);
}

static void
release(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_document_after_check(TM_RECIPE_EDITOR(widget)->document, widget, release_checked);
}

static const struct {
    const gchar *action;
    TmFilingStep step;
} filings[] = {
    {"editor.save", TM_FILING_SAVE},
    {"editor.withdraw", TM_FILING_WITHDRAW},
    {"editor.delete", TM_FILING_DELETE},
    {"editor.make-key", TM_FILING_MAKE_KEY},
};

static void
on_filed(GtkWidget *widget)
{
    tm_recipe_editor_remark(TM_RECIPE_EDITOR(widget), NULL);
}

static void
file(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    for (gsize i = 0; i < G_N_ELEMENTS(filings); i++) {
        if (g_str_equal(action, filings[i].action))
            tm_filing_start(widget, TM_RECIPE_EDITOR(widget)->document, filings[i].step, on_filed);
    }
}

static void
export_text(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_filing_export(widget, TM_RECIPE_EDITOR(widget)->document);
}

static void
step(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_document_step(TM_RECIPE_EDITOR(widget)->document,
                     g_str_equal(action, "editor.undo") ? TM_STEP_UNDO : TM_STEP_REDO);
}

static void
rehearse(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_stack_set_visible_child_name(TM_RECIPE_EDITOR(widget)->views, "rehearsal");
    tm_rehearsal_view_start(TM_RECIPE_EDITOR(widget)->rehearsal);
}

void
tm_recipe_editor_bind(TmRecipeEditor *self, TmDocument *document)
{
    self->document = document;
    tm_recipe_form_bind(self->form, document);
    tm_recipe_source_bind(self->source, document);
    tm_rehearsal_view_bind(self->rehearsal, document);
    tm_revision_view_bind(self->revisions, document);
    tm_tag_pane_bind(self->pane, document);
    g_signal_connect_object(self->views, "notify::visible-child", G_CALLBACK(on_view_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "opened", G_CALLBACK(on_opened), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "changed", G_CALLBACK(update), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "checked", G_CALLBACK(on_checked), self, G_CONNECT_SWAPPED);
}

static void
tm_recipe_editor_class_init(TmRecipeEditorClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_RECIPE_FORM);
    g_type_ensure(TM_TYPE_RECIPE_SOURCE);
    g_type_ensure(TM_TYPE_REHEARSAL_VIEW);
    g_type_ensure(TM_TYPE_REVISION_VIEW);
    g_type_ensure(TM_TYPE_TABLE_VIEW);
    g_type_ensure(TM_TYPE_TAG_PANE);
    for (gsize i = 0; i < G_N_ELEMENTS(filings); i++)
        gtk_widget_class_install_action(widget_class, filings[i].action, NULL, file);
    gtk_widget_class_install_action(widget_class, "editor.release", NULL, release);
    gtk_widget_class_install_action(widget_class, "editor.export", NULL, export_text);
    gtk_widget_class_install_action(widget_class, "editor.rehearse", NULL, rehearse);
    gtk_widget_class_install_action(widget_class, "editor.undo", NULL, step);
    gtk_widget_class_install_action(widget_class, "editor.redo", NULL, step);
    gtk_widget_class_install_action(widget_class, "editor.show-fault", "u", show_fault);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipe-editor.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, title);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, standing);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, remark);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, views);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, form);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, source);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, tags);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, rehearsal);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, revisions);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeEditor, pane);
}

static void
tm_recipe_editor_init(TmRecipeEditor *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
