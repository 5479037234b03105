#include "recipes/tag-pane.h"

#include <glib/gi18n.h>

#include "common/bank-map.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "epc/epc.h"
#include "recipe/explain.h"
#include "recipes/sample-group.h"
#include "recipes/words.h"

struct _TmTagPane {
    AdwBin parent;
    GtkWidget *content;
    GtkWidget *fault_part;
    GtkLabel *fault_heading;
    GtkListBox *faults;
    GtkWidget *key_part;
    TmNotice *key_notice;
    TmNotice *permanent;
    GtkWidget *tag_part;
    GtkDropDown *chip_menu;
    GtkStringList *chip_names;
    GtkLabel *identity;
    GtkLabel *uri;
    TmBankMap *map;
    TmNotice *warnings;
    TmSampleGroup *samples;
    GtkWidget *explanation_part;
    GtkLabel *explanation;

    TmDocument *document;
    gboolean is_listing_chips;
};

G_DEFINE_FINAL_TYPE(TmTagPane, tm_tag_pane, ADW_TYPE_BIN)

static gchar *
describe_place(const TmDraftFault *fault)
{
    const gboolean has_field = fault->group != NULL && tm_words_has_title(fault->group, fault->key);

    if (has_field && fault->key != NULL)
        return g_strdup_printf("%s › %s", tm_words_get_title(fault->group, NULL),
                               tm_words_get_title(fault->group, fault->key));
    if (has_field || fault->line == 0)
        return g_strdup(tm_words_get_title(has_field ? fault->group : "recipe", NULL));
    return g_strdup_printf(_("Line %u"), fault->line);
}

static void
show_faults(TmTagPane *self, const GArray *faults)
{
    g_autofree gchar *heading =
        g_strdup_printf(ngettext("%u Fault", "%u Faults", faults->len), faults->len);

    tm_list_box_clear(self->faults);
    for (guint i = 0; i < faults->len; i++) {
        const TmDraftFault *fault = &g_array_index(faults, TmDraftFault, i);
        g_autofree gchar *place = describe_place(fault);
        g_autofree gchar *message = tm_wording_sentences(fault->message);
        AdwActionRow *row = g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "activatable",
                                         TRUE, "title", place, NULL);

        adw_action_row_set_subtitle(row, message);
        gtk_actionable_set_action_target(GTK_ACTIONABLE(row), "u", i);
        gtk_actionable_set_action_name(GTK_ACTIONABLE(row), "editor.show-fault");
        gtk_list_box_append(self->faults, GTK_WIDGET(row));
    }
    gtk_label_set_text(self->fault_heading, heading);
    gtk_widget_set_visible(self->fault_part, faults->len > 0);
}

static void
show_identity(TmTagPane *self, const TmPlan *plan)
{
    g_autofree gchar *description = plan->has_epc ? tm_epc_bank_describe(&plan->epc) : NULL;
    g_autofree gchar *serial = g_strdup_printf("%" G_GUINT64_FORMAT, plan->serial);
    g_autoptr(GString) uri = g_string_new(NULL);
    g_autoptr(GString) identity = g_string_new(description);
    TmEpc epc;

    if (description == NULL && plan->has_serial)
        g_string_printf(identity, _("Serial %s"), serial);
    if (plan->has_epc && !plan->epc.is_iso &&
        tm_epc_decode(plan->epc.bytes, 2 * (gsize)plan->epc.words, &epc, NULL) &&
        !tm_epc_append(uri, &epc, TM_EPC_TAG_URI, NULL))
        tm_epc_append(uri, &epc, TM_EPC_DIGITAL_LINK, NULL);
    gtk_label_set_text(self->identity, identity->str);
    gtk_label_set_text(self->uri, uri->str);
    gtk_widget_set_visible(GTK_WIDGET(self->identity), identity->len > 0);
    gtk_widget_set_visible(GTK_WIDGET(self->uri), uri->len > 0);
}

static void
show_tag(TmTagPane *self)
{
    const TmTrial *trial = tm_document_get_trial(self->document);
    const guint index = gtk_drop_down_get_selected(self->chip_menu);

    if (self->is_listing_chips || trial == NULL || index >= trial->next->len)
        return;

    const TmPreviewTag *tag = &g_array_index(trial->next, TmPreviewTag, index);

    show_identity(self, &tag->plan);
    tm_bank_map_show_plan(self->map, &tag->plan, tag->chip, &tag->tid);
}

/* The picked chip stays picked while it is there, and through a spell of faults. */
static void
list_chips(TmTagPane *self, const GArray *tags)
{
    g_autofree gchar *picked = g_strdup(
        gtk_string_list_get_string(self->chip_names, gtk_drop_down_get_selected(self->chip_menu)));
    g_autofree const gchar **names = g_new0(const gchar *, tags->len + 1);
    guint index = 0;

    for (guint i = 0; i < tags->len; i++) {
        names[i] = g_array_index(tags, TmPreviewTag, i).chip->name;
        if (g_strcmp0(names[i], picked) == 0)
            index = i;
    }
    self->is_listing_chips = TRUE;
    gtk_string_list_splice(self->chip_names, 0,
                           g_list_model_get_n_items(G_LIST_MODEL(self->chip_names)), names);
    gtk_drop_down_set_selected(self->chip_menu, index);
    self->is_listing_chips = FALSE;
}

static void
show_words(TmTagPane *self, const TmTrial *trial)
{
    const TmRecipe *recipe = trial->draft->recipe;
    g_autofree gchar *steps = recipe != NULL ? tm_recipe_describe_permanent(recipe) : g_strdup("");
    g_autofree gchar *permanent = g_strdup_printf(_("Permanent: it will %s."), steps);
    g_autofree gchar *warnings = tm_wording_lines(trial->warnings);
    g_autoptr(GString) explanation = g_string_new(NULL);

    for (guint i = 0; trial->explanation != NULL && i < trial->explanation->len; i++)
        g_string_append_printf(explanation, "%s• %s", i > 0 ? "\n" : "",
                               (const gchar *)g_ptr_array_index(trial->explanation, i));
    tm_notice_set(self->permanent, TM_NOTICE_WARNING, *steps != '\0' ? permanent : NULL);
    tm_notice_set(self->warnings, TM_NOTICE_WARNING, warnings);
    gtk_label_set_text(self->explanation, explanation->str);
    gtk_widget_set_visible(self->explanation_part, explanation->len > 0);
}

static void
on_checked(TmTagPane *self)
{
    const TmTrial *trial = tm_document_get_trial(self->document);

    gtk_widget_set_visible(self->content, TRUE);
    show_faults(self, trial->draft->faults);
    gtk_widget_set_visible(self->key_part, trial->draft->needs_site_key);
    gtk_widget_set_visible(self->tag_part, trial->next->len > 0);
    if (trial->next->len > 0)
        list_chips(self, trial->next);
    show_tag(self);
    show_words(self, trial);
}

static void
on_opened(TmTagPane *self)
{
    gtk_widget_set_visible(self->content, FALSE);
}

void
tm_tag_pane_bind(TmTagPane *self, TmDocument *document)
{
    self->document = document;
    tm_sample_group_bind(self->samples, document);
    g_signal_connect_object(self->chip_menu, "notify::selected", G_CALLBACK(show_tag), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "opened", G_CALLBACK(on_opened), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "checked", G_CALLBACK(on_checked), self, G_CONNECT_SWAPPED);
}

static void
tm_tag_pane_class_init(TmTagPaneClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_BANK_MAP);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_SAMPLE_GROUP);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/tag-pane.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, content);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, fault_part);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, fault_heading);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, faults);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, key_part);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, key_notice);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, permanent);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, tag_part);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, chip_menu);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, chip_names);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, identity);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, uri);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, map);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, warnings);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, samples);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, explanation_part);
    gtk_widget_class_bind_template_child(widget_class, TmTagPane, explanation);
}

static void
tm_tag_pane_init(TmTagPane *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_notice_set(self->key_notice, TM_NOTICE_WARNING,
                  _("Derived passwords need the site key, and this station has none."));
}
