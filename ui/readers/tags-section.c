#include "readers/tags-section.h"

#include <glib/gi18n.h>

#include "readers/change-dialog.h"
#include "readers/inspection.h"

static const gchar *const change_actions[] = {
    [TM_CHANGE_WRITE] = "tags.write",
    [TM_CHANGE_LOCK] = "tags.lock",
    [TM_CHANGE_KILL] = "tags.kill",
    [TM_CHANGE_VOID] = "tags.void",
};

struct _TmTagsSection {
    TmSection parent;
    TmNotice *notice;
    TmTableView *field;
    GtkWidget *details;
    TmFactList *facts;
    TmBankMap *map;
    TmTableView *records;

    TmTagId chosen;
    TmInspection *inspection; /* of the chosen tag; may be NULL */
};

G_DEFINE_FINAL_TYPE(TmTagsSection, tm_tags_section, TM_TYPE_SECTION)

static void
show_inspection(TmTagsSection *self, TmInspection *inspection)
{
    g_clear_pointer(&self->inspection, tm_inspection_free);
    self->inspection = inspection;
    gtk_widget_set_visible(self->details, inspection != NULL);
    if (inspection != NULL) {
        tm_fact_list_set(self->facts, inspection->reading->facts);
        tm_inspection_draw(inspection, self->map);
        tm_table_view_set_table(self->records, inspection->records);
    }
    tm_section_update(TM_SECTION(self));
}

typedef struct {
    TmTagId id;
    TmInspection *inspection;
    TmTable *scan;
} Query;

static void
free_query(gpointer data)
{
    Query *query = data;

    g_clear_pointer(&query->inspection, tm_inspection_free);
    g_clear_pointer(&query->scan, tm_table_free);
    g_free(query);
}

static gboolean
run_inspection(TmErrandContext *context, gpointer data, GError **error)
{
    Query *query = data;

    query->inspection = tm_inspection_new(context->bench, &query->id, error);
    return query->inspection != NULL;
}

static void
on_inspected(GtkWidget *widget, gpointer data, const GError *error)
{
    TmTagsSection *self = TM_TAGS_SECTION(widget);
    Query *query = data;

    if (!tm_tag_id_equal(&query->id, &self->chosen))
        return;
    tm_section_show_error(self->notice, error);
    show_inspection(self, g_steal_pointer(&query->inspection));
}

static void
on_selected(TmTagsSection *self)
{
    const guint row = tm_table_view_get_selected(self->field);
    Query query = {0};

    if (row == GTK_INVALID_LIST_POSITION ||
        !tm_tag_id_parse(tm_table_get(tm_table_view_get_table(self->field), row, TM_SCAN_ID),
                         &query.id, NULL))
        return;
    if (!tm_tag_id_equal(&query.id, &self->chosen))
        show_inspection(self, NULL);
    self->chosen = query.id;
    tm_section_send(TM_SECTION(self),
                    &(const TmErrand){run_inspection, on_inspected, g_memdup2(&query, sizeof query),
                                      free_query});
}

static gboolean
run_scan(TmErrandContext *context, gpointer data, GError **error)
{
    Query *query = data;

    query->scan = tm_bench_scan(context->bench, error);
    return query->scan != NULL;
}

static void
on_scanned(GtkWidget *widget, gpointer data, const GError *error)
{
    TmTagsSection *self = TM_TAGS_SECTION(widget);
    const TmTable *scan = ((const Query *)data)->scan;
    g_autoptr(TmTable) table = tm_table_new("id\tchip\trssi (dBm)\tepc\ton record");
    g_autofree gchar *chosen = tm_tag_id_format(&self->chosen);
    guint selected = 0;

    for (guint i = 0; scan != NULL && i < scan->rows->len; i++) {
        const gchar *const *cells = g_ptr_array_index(scan->rows, i);

        tm_table_add_cells(
            table, (const gchar *[]){
                       cells[TM_SCAN_ID], cells[TM_SCAN_CHIP], cells[TM_SCAN_RSSI],
                       cells[*cells[TM_SCAN_MEANING] != '\0' ? TM_SCAN_MEANING : TM_SCAN_EPC],
                       cells[TM_SCAN_OUTCOME]});
        selected = g_str_equal(cells[TM_SCAN_ID], chosen) ? i : selected;
    }
    tm_section_show_error(self->notice, error);
    g_object_set(self->field, "empty-text",
                 _("No tag answers. Put one on the antenna, and scan again."), NULL);
    tm_table_view_set_table(self->field, table);
    if (table->rows->len > 0)
        tm_table_view_set_selected(self->field, selected);
    else
        show_inspection(self, NULL);
}

static void
refresh(TmSection *section)
{
    tm_section_send(section, &(const TmErrand){run_scan, on_scanned, g_new0(Query, 1), free_query});
}

static void
scan(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    refresh(TM_SECTION(widget));
}

static void
locate(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_autofree gchar *id = tm_tag_id_format(&TM_TAGS_SECTION(widget)->chosen);

    gtk_widget_activate_action(widget, "readers.locate", "s", id);
}

static void
change(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmTagsSection *self = TM_TAGS_SECTION(widget);
    TmChangeKind kind = TM_CHANGE_WRITE;

    while (!g_str_equal(change_actions[kind], action))
        kind++;
    g_signal_connect_object(tm_change_dialog_present(widget,
                                                     tm_section_get_connection(TM_SECTION(self)),
                                                     kind, &self->inspection->tag),
                            "tried", G_CALLBACK(refresh), self, G_CONNECT_SWAPPED);
}

static void
update(TmSection *section)
{
    TmTagsSection *self = TM_TAGS_SECTION(section);
    const TmChip *chip = self->inspection != NULL ? self->inspection->tag.chip : NULL;
    const gboolean has_tag = chip != NULL && tm_section_is_ready(section);

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "tags.scan", tm_section_is_ready(section));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "tags.locate", has_tag);
    for (TmChangeKind kind = 0; kind < G_N_ELEMENTS(change_actions); kind++)
        gtk_widget_action_set_enabled(
            GTK_WIDGET(self), change_actions[kind],
            has_tag && (kind != TM_CHANGE_KILL || (chip->air == TM_AIR_GEN2 &&
                                                   tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD))));
}

static void
tm_tags_section_finalize(GObject *object)
{
    TmTagsSection *self = TM_TAGS_SECTION(object);

    g_clear_pointer(&self->inspection, tm_inspection_free);
    G_OBJECT_CLASS(tm_tags_section_parent_class)->finalize(object);
}

static void
tm_tags_section_class_init(TmTagsSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_tags_section_finalize;
    TM_SECTION_CLASS(klass)->update = update;
    TM_SECTION_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_BANK_MAP);
    gtk_widget_class_install_action(widget_class, "tags.scan", NULL, scan);
    gtk_widget_class_install_action(widget_class, "tags.locate", NULL, locate);
    for (gsize i = 0; i < G_N_ELEMENTS(change_actions); i++)
        gtk_widget_class_install_action(widget_class, change_actions[i], NULL, change);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "tags-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, notice);
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, field);
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, details);
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, facts);
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, map);
    gtk_widget_class_bind_template_child(widget_class, TmTagsSection, records);
    gtk_widget_class_bind_template_callback(widget_class, on_selected);
}

static void
tm_tags_section_init(TmTagsSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
