#include "recipes/chip-chooser.h"

#include <glib/gi18n.h>

#include "base/parse.h"

struct _TmChipChooser {
    AdwBin parent;
    GtkLabel *summary;
    GtkEditable *search;
    GtkBox *list; /* of check buttons, each named by its chip's ID */

    TmCatalogue *catalogue;
    GPtrArray *ids; /* the ticked ones, in the recipe's order */
};

G_DEFINE_FINAL_TYPE(TmChipChooser, tm_chip_chooser, ADW_TYPE_BIN)

static guint chosen_signal;

static void
show_summary(TmChipChooser *self)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (guint i = 0; i < self->ids->len; i++) {
        const gchar *id = g_ptr_array_index(self->ids, i);
        const TmChip *chip = tm_catalogue_find(self->catalogue, id, NULL);

        g_string_append_printf(names, "%s%s", i > 0 ? ", " : "", chip != NULL ? chip->name : id);
    }
    gtk_label_set_text(self->summary, names->len > 0 ? names->str : _("Any chip"));
}

static void
on_toggled(TmChipChooser *self, GtkWidget *button)
{
    const gchar *id = gtk_widget_get_name(button);
    g_autofree gchar *value = NULL;
    guint index = 0;

    while (g_ptr_array_find_with_equal_func(self->ids, id, g_str_equal, &index))
        g_ptr_array_remove_index(self->ids, index);
    if (gtk_check_button_get_active(GTK_CHECK_BUTTON(button)))
        g_ptr_array_add(self->ids, g_strdup(id));
    value = g_strjoinv(", ", (GStrv)self->ids->pdata);
    show_summary(self);
    g_signal_emit(self, chosen_signal, 0, value);
}

static void
add_button(TmChipChooser *self, const gchar *id, const TmChip *chip, gboolean is_ticked)
{
    g_autofree gchar *label =
        chip != NULL ? g_strdup_printf(_("%s %s · %s, %u bits of user memory"), chip->vendor,
                                       chip->name, tm_air_band_names[chip->air], chip->user_bits)
                     : g_strdup_printf(_("%.40s · unknown"), id);
    g_autofree gchar *valid = g_utf8_make_valid(label, -1);
    GtkWidget *button =
        g_object_new(GTK_TYPE_CHECK_BUTTON, "name", id, "label", valid, "active", is_ticked, NULL);

    g_signal_connect_object(button, "toggled", G_CALLBACK(on_toggled), self, G_CONNECT_SWAPPED);
    gtk_box_append(self->list, button);
}

/* The ticked ones come first. */
static void
on_show(TmChipChooser *self)
{
    const GPtrArray *chips = tm_catalogue_get_chips(self->catalogue);
    GtkWidget *button = NULL;

    gtk_editable_set_text(self->search, "");
    while ((button = gtk_widget_get_first_child(GTK_WIDGET(self->list))) != NULL)
        gtk_box_remove(self->list, button);
    for (guint i = 0; i < self->ids->len; i++) {
        const gchar *id = g_ptr_array_index(self->ids, i);

        add_button(self, id, tm_catalogue_find(self->catalogue, id, NULL), TRUE);
    }
    for (guint i = 0; i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        if (chip->is_listed &&
            !g_ptr_array_find_with_equal_func(self->ids, chip->id, g_str_equal, NULL))
            add_button(self, chip->id, chip, FALSE);
    }
}

static void
on_search(TmChipChooser *self)
{
    for (GtkWidget *button = gtk_widget_get_first_child(GTK_WIDGET(self->list)); button != NULL;
         button = gtk_widget_get_next_sibling(button))
        gtk_widget_set_visible(
            button, g_str_match_string(gtk_editable_get_text(self->search),
                                       gtk_check_button_get_label(GTK_CHECK_BUTTON(button)), TRUE));
}

void
tm_chip_chooser_set(TmChipChooser *self, TmCatalogue *catalogue, const gchar *value)
{
    g_auto(GStrv) ids = tm_split_list(g_ascii_strcasecmp(value, "any") != 0 ? value : "");

    tm_catalogue_ref(catalogue);
    g_clear_pointer(&self->catalogue, tm_catalogue_unref);
    self->catalogue = catalogue;
    g_ptr_array_set_size(self->ids, 0);
    for (gsize i = 0; ids[i] != NULL; i++) {
        const TmChip *chip = tm_catalogue_find(catalogue, ids[i], NULL);

        g_ptr_array_add(self->ids, g_strdup(chip != NULL ? chip->id : ids[i]));
    }
    show_summary(self);
}

static void
tm_chip_chooser_finalize(GObject *object)
{
    g_clear_pointer(&TM_CHIP_CHOOSER(object)->catalogue, tm_catalogue_unref);
    g_ptr_array_unref(TM_CHIP_CHOOSER(object)->ids);
    G_OBJECT_CLASS(tm_chip_chooser_parent_class)->finalize(object);
}

static void
tm_chip_chooser_class_init(TmChipChooserClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_chip_chooser_finalize;
    chosen_signal = g_signal_new("chosen", TM_TYPE_CHIP_CHOOSER, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/chip-chooser.ui");
    gtk_widget_class_bind_template_child(widget_class, TmChipChooser, summary);
    gtk_widget_class_bind_template_child(widget_class, TmChipChooser, search);
    gtk_widget_class_bind_template_child(widget_class, TmChipChooser, list);
    gtk_widget_class_bind_template_callback(widget_class, on_show);
    gtk_widget_class_bind_template_callback(widget_class, on_search);
}

static void
tm_chip_chooser_init(TmChipChooser *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    /* A menu button centres its child, in a box of its own. */
    gtk_widget_set_halign(gtk_widget_get_parent(gtk_widget_get_parent(GTK_WIDGET(self->summary))),
                          GTK_ALIGN_FILL);
    self->ids = g_ptr_array_new_null_terminated(1, g_free, TRUE);
}
