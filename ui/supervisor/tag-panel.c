#include "supervisor/tag-panel.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/notice.h"
#include "common/table-view.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "supervisor/card.h"
#include "supervisor/dossier.h"
#include "supervisor/terms.h"

struct _TmTagPanel {
    TmPanel parent;
    GtkWidget *back_button;
    GtkEditable *tag_search;
    GtkStack *tag_states;
    AdwStatusPage *tag_status;
    GtkWidget *standing;
    GtkLabel *verdict;
    GtkLabel *verdict_detail;
    TmNotice *tag_notice;
    TmCard *record_card;
    TmTableView *tag_history;

    gchar *text; /* what was looked for; NULL for a record, or for nothing */
    gint64 record_id;
    TmDossier *dossier;
    const TmDossierRecord *shown; /* one of the dossier's, or NULL */
};

G_DEFINE_FINAL_TYPE(TmTagPanel, tm_tag_panel, TM_TYPE_PANEL)

static const struct {
    TmEntryField field;
    const gchar *title;
} facts[] = {
    {TM_ENTRY_IDENTITY, N_("Identity")},
    {TM_ENTRY_URI, N_("URI")},
    {TM_ENTRY_EPC, N_("EPC")},
    {TM_ENTRY_ID, N_("TID or UID")},
    {TM_ENTRY_CHIP, N_("Chip")},
    {TM_ENTRY_USER_TEXT, N_("User text")},
    {TM_ENTRY_USER, N_("User memory")},
    {TM_ENTRY_LOCKS, N_("Proven locks")},
    {TM_ENTRY_LOCKED_BLOCKS, N_("Locked blocks")},
    {TM_ENTRY_BATCH, N_("Batch")},
    {TM_ENTRY_SEQUENCE, N_("Record")},
    {TM_ENTRY_LIST_ROW, N_("Row of the list")},
    {TM_ENTRY_ROLL, N_("Roll")},
    {TM_ENTRY_POSITION, N_("Place on the roll")},
    {TM_ENTRY_RSSI, N_("Signal (dBm)")},
    {TM_ENTRY_CYCLE_MS, N_("Cycle time (ms)")},
};

static void
show_status(TmTagPanel *self, const gchar *title, const gchar *description)
{
    g_autofree gchar *sentence = tm_wording_sentences(description);
    g_autofree gchar *markup = g_markup_escape_text(sentence, -1);

    adw_status_page_set_title(self->tag_status, title);
    adw_status_page_set_description(self->tag_status, markup);
    gtk_stack_set_visible_child_name(self->tag_states, "status");
}

static void
advise(TmTagPanel *self, const TmDossierRecord *shown)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    const gchar *const parts[] = {
        shown->item.record->may_hold
            ? _("It may still hold an identity that went to another tag, so it must be destroyed.")
            : NULL,
        shown->entry.fields[TM_ENTRY_DETAIL], shown->entry.fields[TM_ENTRY_ADVICE],
        self->dossier->history->rows->len > self->dossier->records->len
            ? _("A roll audit has found fault with it; see its history.")
            : NULL};
    g_autofree gchar *text = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (parts[i] != NULL)
            g_ptr_array_add(lines, (gpointer)parts[i]);
    }
    text = tm_wording_lines(lines);
    tm_notice_set(self->tag_notice,
                  shown->item.record->may_hold ? TM_NOTICE_ERROR : TM_NOTICE_WARNING, text);
}

static void
show_record(TmTagPanel *self, const TmDossierRecord *shown)
{
    const TmTerm outcome = tm_term_for_record(&shown->item);
    g_autofree gchar *summary = tm_term_summarise(&shown->item);
    g_autofree gchar *detail = g_utf8_make_valid(summary != NULL ? summary : "", -1);
    g_autofree gchar *time = tm_wording_time(shown->item.record->time_us);
    g_autofree gchar *title = g_strdup_printf(_("Record of %s"), time);

    gtk_label_set_text(self->verdict, outcome.title);
    gtk_widget_set_css_classes(GTK_WIDGET(self->verdict),
                               (const gchar *[]){"verdict", outcome.style, NULL});
    gtk_label_set_text(self->verdict_detail, detail);
    advise(self, shown);
    tm_card_begin(self->record_card, title);
    for (gsize i = 0; i < G_N_ELEMENTS(facts); i++)
        tm_card_add(self->record_card, _(facts[i].title), shown->entry.fields[facts[i].field]);
}

static void
set_shown(TmTagPanel *self, guint index)
{
    const GArray *records = self->dossier != NULL ? self->dossier->records : NULL;

    self->shown = records != NULL && index < records->len
                      ? &g_array_index(records, TmDossierRecord, index)
                      : NULL;
    gtk_widget_set_visible(self->standing, self->shown != NULL);
    gtk_widget_set_visible(GTK_WIDGET(self->record_card), self->shown != NULL);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "tag.batch", self->shown != NULL);
    /* A TID with no serial would not single the tag out. */
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "tag.rework",
                                  self->shown != NULL &&
                                      self->shown->entry.fields[TM_ENTRY_ID] != NULL &&
                                      !self->shown->item.record->is_anonymous &&
                                      tm_source_is_own(tm_source_of(GTK_WIDGET(self))));
    if (self->shown != NULL)
        show_record(self, self->shown);
    else
        tm_notice_set(self->tag_notice, TM_NOTICE_WARNING,
                      _("This tag was not encoded here, but a roll audit has met it."));
}

/* The rows after the records are findings, which say all that they have. */
static void
on_row_picked(TmTagPanel *self)
{
    const guint row = tm_table_view_get_selected(self->tag_history);

    if (self->dossier != NULL && row < self->dossier->records->len)
        set_shown(self, row);
}

static gboolean
read_dossier(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    return tm_dossier_read(*(TmDossier **)data, store, error);
}

static void
free_reading(gpointer data)
{
    g_autofree TmDossier **dossier = data;

    g_clear_pointer(dossier, tm_dossier_free);
}

static void
drop_dossier(TmTagPanel *self)
{
    g_clear_pointer(&self->dossier, tm_dossier_free);
    set_shown(self, 0);
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmTagPanel *self = TM_TAG_PANEL(widget);
    TmDossier **dossier = data;
    g_autofree gchar *unknown = g_strdup_printf(
        (*dossier)->is_spent ? _("“%s” was imported as used elsewhere, so no tag will be given it.")
                             : _("These records know no tag as “%s”."),
        self->text != NULL ? self->text : "");

    drop_dossier(self);
    if (g_error_matches(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE)) {
        show_status(self, _("That Names No Single Tag"), error->message);
    } else if (error != NULL && !tm_source_is_empty(error)) {
        show_status(self, _("The Records Cannot Be Read"), error->message);
    } else if ((*dossier)->history->rows->len == 0) {
        show_status(self, _("Not on Record"), unknown);
    } else {
        tm_table_view_set_table(self->tag_history, (*dossier)->history);
        if ((*dossier)->records->len > 0)
            tm_table_view_set_selected(self->tag_history, (*dossier)->foremost);
        self->dossier = g_steal_pointer(dossier);
        set_shown(self, self->dossier->foremost);
        gtk_stack_set_visible_child_name(self->tag_states, "tag");
    }
}

static void
refresh(TmPanel *panel)
{
    TmTagPanel *self = TM_TAG_PANEL(panel);
    g_autoptr(TmDossier) dossier = tm_dossier_new();
    g_autoptr(GError) error = NULL;

    dossier->record_id = self->record_id;
    if (self->text == NULL && self->record_id == 0) {
        show_status(self, _("Find a Tag"),
                    _("Scan the label’s barcode, or type its TID, its EPC in hex or as a URI, or "
                      "its GTIN and serial."));
    } else if (self->text != NULL && tm_search_is_product(self->text)) {
        show_status(self, _("Now Its Serial"),
                    _("That barcode names a product. Scan or type the label’s serial after it."));
    } else if (self->text != NULL && !tm_dossier_set_key(dossier, self->text, &error)) {
        show_status(self, _("That Names No Tag"), error->message);
    } else {
        TmDossier **reading = g_new(TmDossier *, 1);

        *reading = g_steal_pointer(&dossier);
        tm_panel_read(panel, &(const TmWork){read_dossier, on_read, reading, free_reading});
    }
}

static void
forget(TmPanel *panel)
{
    TmTagPanel *self = TM_TAG_PANEL(panel);

    drop_dossier(self);
    gtk_stack_set_visible_child_name(self->tag_states, "waiting");
}

static void
ask(TmTagPanel *self, const gchar *text, gint64 record_id)
{
    g_free(self->text);
    self->text = text != NULL && *text != '\0' ? g_strdup(text) : NULL;
    self->record_id = record_id;
    forget(TM_PANEL(self));
    tm_panel_refresh(TM_PANEL(self));
}

/* What a scanner types next replaces the text, or after a product's barcode adds the serial. */
static void
on_entered(TmTagPanel *self)
{
    g_autofree gchar *text = tm_editable_read(self->tag_search);
    g_autofree gchar *continued = g_strconcat(text, " ", NULL);

    ask(self, text, 0);
    if (tm_search_is_product(text)) {
        gtk_editable_set_text(self->tag_search, continued);
        gtk_editable_set_position(self->tag_search, -1);
    } else {
        gtk_editable_select_region(self->tag_search, 0, -1);
    }
}

void
tm_tag_panel_show_record(TmTagPanel *self, gint64 record_id)
{
    gtk_widget_show(self->back_button);
    gtk_editable_set_text(self->tag_search, "");
    ask(self, NULL, record_id);
}

void
tm_tag_panel_find(TmTagPanel *self, const gchar *text)
{
    gtk_widget_set_visible(self->back_button, text != NULL);
    gtk_editable_set_text(self->tag_search, text != NULL ? text : "");
    ask(self, text, 0);
}

void
tm_tag_panel_drop_record(TmTagPanel *self)
{
    gtk_widget_hide(self->back_button);
    self->record_id = 0;
}

static void
focus_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmTagPanel *self = TM_TAG_PANEL(widget);

    gtk_widget_grab_focus(GTK_WIDGET(self->tag_search));
    gtk_editable_select_region(self->tag_search, 0, -1);
}

static void
on_map(GtkWidget *self)
{
    focus_search(self, NULL, NULL);
}

/* A scanner sends GS1's separator as Ctrl+], which an entry would drop. */
static void
type_separator(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmTagPanel *self = TM_TAG_PANEL(widget);
    gint place = gtk_editable_get_position(self->tag_search);

    gtk_editable_insert_text(self->tag_search, "\x1D", -1, &place);
    gtk_editable_set_position(self->tag_search, place);
}

static void
open_batch(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_activate_action(widget, "supervisor.batch", "x",
                               TM_TAG_PANEL(widget)->shown->item.record->batch_id);
}

static void
rework(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    const TmEntry *entry = &TM_TAG_PANEL(widget)->shown->entry;

    gtk_widget_activate_action(widget, "supervisor.rework", "(ss)", entry->fields[TM_ENTRY_ID],
                               entry->fields[TM_ENTRY_BATCH]);
}

static void
tm_tag_panel_finalize(GObject *object)
{
    g_free(TM_TAG_PANEL(object)->text);
    g_clear_pointer(&TM_TAG_PANEL(object)->dossier, tm_dossier_free);
    G_OBJECT_CLASS(tm_tag_panel_parent_class)->finalize(object);
}

static void
tm_tag_panel_class_init(TmTagPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_tag_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_CARD);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_TABLE_VIEW);
    gtk_widget_class_install_action(widget_class, "tag.search", NULL, focus_search);
    gtk_widget_class_install_action(widget_class, "tag.separator", NULL, type_separator);
    gtk_widget_class_install_action(widget_class, "tag.batch", NULL, open_batch);
    gtk_widget_class_install_action(widget_class, "tag.rework", NULL, rework);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/tag-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, back_button);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, tag_search);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, tag_states);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, tag_status);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, standing);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, verdict);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, verdict_detail);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, tag_notice);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, record_card);
    gtk_widget_class_bind_template_child(widget_class, TmTagPanel, tag_history);
    gtk_widget_class_bind_template_callback(widget_class, on_entered);
    gtk_widget_class_bind_template_callback(widget_class, on_row_picked);
    gtk_widget_class_bind_template_callback(widget_class, on_map);
}

static void
tm_tag_panel_init(TmTagPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
