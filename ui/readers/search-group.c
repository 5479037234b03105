#include "readers/search-group.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "base/parse.h"
#include "common/choice.h"
#include "common/dialogs.h"
#include "common/picker.h"
#include "common/work.h"
#include "readers/section.h"
#include "station/ports.h"

struct _TmSearchGroup {
    AdwPreferencesGroup parent;
    GtkEditable *ports;
    TmPicker *family;
    GtkEditable *baud;
    TmNotice *outcome;
    TmTableView *found;

    TmStation *station;
    GCancellable *searching;
};

G_DEFINE_FINAL_TYPE(TmSearchGroup, tm_search_group, ADW_TYPE_PREFERENCES_GROUP)

static guint chosen_signal;

typedef struct {
    GStrv paths;
    TmPortSearch search;
    TmTable *table;
    guint n_found;
} Survey;

static void
free_survey(gpointer data)
{
    Survey *survey = data;

    g_strfreev(survey->paths);
    g_clear_pointer(&survey->table, tm_table_free);
    g_free(survey);
}

static gboolean
run_survey(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Survey *survey = data;

    survey->table = tm_ports_survey((const gchar *const *)survey->paths, &survey->search,
                                    cancellable, &survey->n_found, error);
    return survey->table != NULL;
}

static const gchar *
get_address(const TmTable *table, guint row)
{
    return row < table->rows->len ? tm_table_get(table, row, TM_SURVEY_ADDRESS_COLUMN) : "";
}

static void
on_selected(TmSearchGroup *self)
{
    const gchar *address =
        get_address(tm_table_view_get_table(self->found), tm_table_view_get_selected(self->found));

    if (*address != '\0')
        g_signal_emit(self, chosen_signal, 0, address);
}

static void
on_surveyed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmSearchGroup *self = TM_SEARCH_GROUP(widget);
    const Survey *survey = data;
    g_autofree gchar *count =
        g_strdup_printf(ngettext("%u reader was found.", "%u readers were found.", survey->n_found),
                        survey->n_found);
    guint first = 0;

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "search.start", TRUE);
    tm_section_show_error(self->outcome, error);
    if (error != NULL)
        return;
    tm_notice_set(self->outcome, survey->n_found > 0 ? TM_NOTICE_INFO : TM_NOTICE_WARNING,
                  survey->n_found > 0 ? count
                                      : _("No reader was found. Check its cable and power."));
    tm_table_view_set_table(self->found, survey->table);
    gtk_widget_set_visible(GTK_WIDGET(self->found), survey->table->rows->len > 0);
    while (survey->n_found > 0 && *get_address(survey->table, first) == '\0')
        first++;
    tm_table_view_set_selected(self->found, first);
}

static gboolean
read_search(TmSearchGroup *self, TmPortSearch *search, GError **error)
{
    const gchar *baud = gtk_editable_get_text(self->baud);
    const gchar *activity = tm_station_get_activity(self->station);

    *search = (TmPortSearch){TRUE, tm_family_find(tm_picker_get_value(self->family), NULL)};
    if (activity != NULL)
        return tm_refuse(error, "the reader is in use (%s); stop that first", activity);
    return *baud == '\0' || tm_parse_uint(baud, TM_MIN_BAUD, TM_MAX_BAUD, &search->baud, error) ||
           tm_fail_within(error, "the baud rate: ");
}

static void
ask_ports(TmSearchGroup *self)
{
    g_autoptr(GError) error = NULL;
    Survey survey = {0};

    if (!read_search(self, &survey.search, &error)) {
        tm_section_show_error(self->outcome, error);
        return;
    }
    survey.paths = tm_split_list(gtk_editable_get_text(self->ports));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "search.start", FALSE);
    tm_notice_set(self->outcome, TM_NOTICE_INFO, _("Asking; each port can take a few seconds…"));
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){run_survey, on_surveyed, g_memdup2(&survey, sizeof survey),
                                  free_survey, .cancellable = tm_work_renew(&self->searching)});
}

static void
start_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSearchGroup *self = TM_SEARCH_GROUP(widget);
    g_auto(GStrv) paths = tm_split_list(gtk_editable_get_text(self->ports));

    if (paths[0] != NULL) {
        ask_ports(self);
        return;
    }
    g_signal_connect_object(
        tm_dialog_confirm(widget, _("Ask Every Serial Port?"),
                          _("A printer, a scale or a controller on one of them could take the "
                            "queries for commands of its own. To ask only some ports, name them."),
                          _("_Cancel"), _("_Ask All")),
        "response::accept", G_CALLBACK(ask_ports), self, G_CONNECT_SWAPPED);
}

void
tm_search_group_set_station(TmSearchGroup *self, TmStation *station)
{
    g_set_object(&self->station, station);
}

static void
tm_search_group_dispose(GObject *object)
{
    TmSearchGroup *self = TM_SEARCH_GROUP(object);

    g_clear_object(&self->searching);
    g_clear_object(&self->station);
    G_OBJECT_CLASS(tm_search_group_parent_class)->dispose(object);
}

static void
tm_search_group_class_init(TmSearchGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_search_group_dispose;
    chosen_signal = g_signal_new("chosen", TM_TYPE_SEARCH_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "search.start", NULL, start_search);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/search-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSearchGroup, ports);
    gtk_widget_class_bind_template_child(widget_class, TmSearchGroup, family);
    gtk_widget_class_bind_template_child(widget_class, TmSearchGroup, baud);
    gtk_widget_class_bind_template_child(widget_class, TmSearchGroup, outcome);
    gtk_widget_class_bind_template_child(widget_class, TmSearchGroup, found);
    gtk_widget_class_bind_template_callback(widget_class, on_selected);
}

static void
tm_search_group_init(TmSearchGroup *self)
{
    g_autoptr(GPtrArray) families = tm_choices_new();

    gtk_widget_init_template(GTK_WIDGET(self));
    tm_choices_add(families, "", _("Any"), _("Each family’s protocol in turn"));
    for (const TmFamily *family = tm_families; family->name != NULL; family++)
        tm_choices_add(families, family->name, family->title, family->name);
    tm_picker_set_choices(self->family, families);
}
