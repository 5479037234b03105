#include "settings/general-page.h"

#include "common/memory.h"
#include "recipe/password.h"

struct _TmGeneralPage {
    AdwPreferencesPage parent;
    AdwComboRow *style;
    AdwActionRow *database;
    AdwActionRow *virtual_database;
    AdwActionRow *site_key;
};

G_DEFINE_FINAL_TYPE(TmGeneralPage, tm_general_page, ADW_TYPE_PREFERENCES_PAGE)

/* In the order of the row's choices. */
static const struct {
    const gchar *name;
    AdwColorScheme scheme;
} styles[] = {
    {"system", ADW_COLOR_SCHEME_DEFAULT},
    {"light", ADW_COLOR_SCHEME_FORCE_LIGHT},
    {"dark", ADW_COLOR_SCHEME_FORCE_DARK},
};

static guint
recall_style(void)
{
    g_autofree gchar *name = tm_memory_get("window", "style", "");

    for (guint i = 0; i < G_N_ELEMENTS(styles); i++) {
        if (g_str_equal(name, styles[i].name))
            return i;
    }
    return 0;
}

void
tm_general_page_restore_style(void)
{
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       styles[recall_style()].scheme);
}

static void
on_style_chosen(AdwComboRow *row)
{
    const guint chosen = adw_combo_row_get_selected(row);

    adw_style_manager_set_color_scheme(adw_style_manager_get_default(), styles[chosen].scheme);
    tm_memory_note("window", "style", styles[chosen].name);
}

static void
show_path(AdwActionRow *row, const gchar *path)
{
    g_autofree gchar *text = g_filename_display_name(path);

    adw_action_row_set_subtitle(row, text);
}

AdwPreferencesPage *
tm_general_page_new(TmStation *station)
{
    TmGeneralPage *self = g_object_new(TM_TYPE_GENERAL_PAGE, NULL);
    g_autofree gchar *key = tm_site_key_get_path();

    adw_combo_row_set_selected(self->style, recall_style());
    g_signal_connect(self->style, "notify::selected", G_CALLBACK(on_style_chosen), NULL);
    show_path(self->database, tm_station_get_database(station, FALSE));
    show_path(self->virtual_database, tm_station_get_database(station, TRUE));
    show_path(self->site_key, key);
    return ADW_PREFERENCES_PAGE(self);
}

static void
tm_general_page_class_init(TmGeneralPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/general-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmGeneralPage, style);
    gtk_widget_class_bind_template_child(widget_class, TmGeneralPage, database);
    gtk_widget_class_bind_template_child(widget_class, TmGeneralPage, virtual_database);
    gtk_widget_class_bind_template_child(widget_class, TmGeneralPage, site_key);
}

static void
tm_general_page_init(TmGeneralPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
