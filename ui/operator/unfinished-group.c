#include "operator/unfinished-group.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/work.h"
#include "operator/unfinished-row.h"
#include "store/register.h"
#include "store/resume.h"

/* From each database. Older ones are resumed by their name. */
#define MAX_BATCHES 20
#define ROWS_AT_FIRST 2

struct _TmUnfinishedGroup {
    AdwPreferencesGroup parent;
    GtkListBox *unfinished_rows;
    GtkToggleButton *all_button;
    TmNotice *listing_notice;
    GCancellable *listing;
};

G_DEFINE_FINAL_TYPE(TmUnfinishedGroup, tm_unfinished_group, ADW_TYPE_PREFERENCES_GROUP)

typedef struct {
    gchar *databases[2]; /* for real lines, and for virtual ones */
    GPtrArray *batches;  /* real ones first */
} Listing;

static void
free_listing(gpointer data)
{
    Listing *listing = data;

    g_free(listing->databases[FALSE]);
    g_free(listing->databases[TRUE]);
    g_ptr_array_unref(listing->batches);
    g_free(listing);
}

static gboolean
list_kind(Listing *listing, gboolean is_virtual, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(TmStore) store =
        tm_store_open(listing->databases[is_virtual], TM_STORE_EXISTING, &cause);
    g_autoptr(GPtrArray) batches =
        store != NULL ? tm_store_list_unfinished(store, MAX_BATCHES, &cause) : NULL;

    if (batches == NULL)
        return g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND) ||
               tm_fail_with(error, &cause);
    for (guint i = 0; i < batches->len;) {
        const TmBatch *batch = g_ptr_array_index(batches, i);

        if (tm_address_is_rehearsal(batch->reader) == is_virtual)
            g_ptr_array_add(listing->batches, g_ptr_array_steal_index(batches, i));
        else
            i++;
    }
    return TRUE;
}

static gboolean
list(TmStore *unused, gpointer listing, GCancellable *cancellable, GError **error)
{
    return list_kind(listing, FALSE, error) && list_kind(listing, TRUE, error);
}

static void
show_rows(TmUnfinishedGroup *self)
{
    GtkListBoxRow *row = NULL;

    for (gint i = 0; (row = gtk_list_box_get_row_at_index(self->unfinished_rows, i)) != NULL; i++)
        gtk_widget_set_visible(GTK_WIDGET(row),
                               i < ROWS_AT_FIRST || gtk_toggle_button_get_active(self->all_button));
}

static void
on_listed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmUnfinishedGroup *self = TM_UNFINISHED_GROUP(widget);
    const GPtrArray *batches = ((const Listing *)data)->batches;
    g_autofree gchar *label = g_strdup_printf(_("Show All %u"), batches->len);

    tm_list_box_clear(self->unfinished_rows);
    for (guint i = 0; i < batches->len; i++)
        gtk_list_box_append(self->unfinished_rows,
                            tm_unfinished_row_new(g_ptr_array_index(batches, i)));
    show_rows(self);
    gtk_button_set_label(GTK_BUTTON(self->all_button), label);
    gtk_widget_set_visible(GTK_WIDGET(self->all_button), batches->len > ROWS_AT_FIRST);
    tm_notice_set(self->listing_notice, TM_NOTICE_ERROR, error != NULL ? error->message : NULL);
    gtk_widget_set_visible(widget, batches->len > 0 || error != NULL);
}

void
tm_unfinished_group_load(TmUnfinishedGroup *self, TmStation *station)
{
    Listing *listing = g_new0(Listing, 1);

    *listing = (Listing){{g_strdup(tm_station_get_database(station, FALSE)),
                          g_strdup(tm_station_get_database(station, TRUE))},
                         g_ptr_array_new_with_free_func((GDestroyNotify)tm_batch_free)};
    tm_work_start(station, GTK_WIDGET(self),
                  &(const TmWork){list, on_listed, listing, free_listing,
                                  .cancellable = tm_work_renew(&self->listing)});
}

static void
tm_unfinished_group_dispose(GObject *object)
{
    g_clear_object(&TM_UNFINISHED_GROUP(object)->listing);
    G_OBJECT_CLASS(tm_unfinished_group_parent_class)->dispose(object);
}

static void
tm_unfinished_group_class_init(TmUnfinishedGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_unfinished_group_dispose;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/unfinished-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmUnfinishedGroup, unfinished_rows);
    gtk_widget_class_bind_template_child(widget_class, TmUnfinishedGroup, all_button);
    gtk_widget_class_bind_template_child(widget_class, TmUnfinishedGroup, listing_notice);
    gtk_widget_class_bind_template_callback(widget_class, show_rows);
}

static void
tm_unfinished_group_init(TmUnfinishedGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
