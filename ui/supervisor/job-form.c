#include "supervisor/job-form.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/choice.h"
#include "common/memory.h"
#include "store/register.h"

#define MAX_BATCHES_OFFERED 100

typedef struct {
    TmPicker *picker;
    TmChoicesFunc list_others;
    gchar *database;
    gchar *releases;
    gchar *picked;
    GPtrArray *choices;
} Offer;

static void
free_offer(gpointer data)
{
    g_autofree Offer *offer = data;

    g_free(offer->database);
    g_free(offer->releases);
    g_free(offer->picked);
    g_ptr_array_unref(offer->choices);
}

static void
list_batches(TmStore *store, const gchar *also, GPtrArray *choices)
{
    g_autoptr(GPtrArray) batches =
        tm_store_list_batches(store, &(const TmBatchFilter){TM_ALL_TIME, TM_N_BATCH_STATES}, NULL);

    for (guint age = 0; batches != NULL && age < batches->len; age++) {
        const TmBatch *batch = g_ptr_array_index(batches, batches->len - 1 - age);
        g_autofree gchar *value = g_strconcat(TM_BATCH_PREFIX, batch->name, NULL);
        g_autofree gchar *title = g_strdup_printf(_("Batch %s"), batch->name);

        if (age < MAX_BATCHES_OFFERED || g_strcmp0(value, also) == 0)
            tm_choices_add(choices, value, title, batch->recipe_name);
    }
}

/* A database that cannot be read offers no batch, and says why when the job is started. */
static gboolean
list_choices(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    const Offer *offer = data;
    g_autoptr(TmStore) store = tm_store_open(offer->database, TM_STORE_EXISTING, NULL);

    if (store != NULL)
        list_batches(store, offer->picked, offer->choices);
    g_ptr_array_extend_and_steal(offer->choices, offer->list_others(offer->releases));
    return TRUE;
}

static gboolean
has_value(gconstpointer choice, gconstpointer value)
{
    return g_str_equal(tm_choice_get_value((TmChoice *)choice), value);
}

static void
on_listed(GtkWidget *form, gpointer data, const GError *error)
{
    const Offer *offer = data;

    if (!g_ptr_array_find_with_equal_func(offer->choices, tm_picker_get_value(offer->picker),
                                          has_value, NULL))
        tm_picker_set_value(offer->picker,
                            tm_choice_get_value(g_ptr_array_index(offer->choices, 0)));
    tm_picker_set_choices(offer->picker, offer->choices);
}

void
tm_job_form_offer_batches(TmPanel *form, TmPicker *picker, TmChoicesFunc list_others)
{
    const Offer offer = {picker,
                         list_others,
                         g_strdup(tm_source_get_database(tm_source_of(GTK_WIDGET(form)))),
                         g_strdup(tm_station_get_database(tm_panel_get_station(form), FALSE)),
                         g_strdup(tm_picker_get_value(picker)),
                         tm_choices_new()};

    tm_work_start(tm_panel_get_station(form), GTK_WIDGET(form),
                  &(const TmWork){list_choices, on_listed, g_memdup2(&offer, sizeof offer),
                                  free_offer, .cancellable = tm_panel_begin_read(form)});
}

static gboolean
suits(TmSource *source, const gchar *address)
{
    return !tm_source_offers(source, TM_SOURCE_VIRTUAL) ||
           tm_source_get_kind(source) ==
               (tm_address_is_rehearsal(address) ? TM_SOURCE_VIRTUAL : TM_SOURCE_PRODUCTION);
}

void
tm_job_form_suggest_reader(TmReaderGroup *group)
{
    TmSource *source = tm_source_of(GTK_WIDGET(group));
    g_autofree gchar *present = tm_reader_group_get_address(group);
    g_auto(GStrv) recent = NULL;

    if (*present != '\0' && suits(source, present))
        return;
    recent = tm_recent_load(TM_RECENT_READERS);
    for (gsize i = 0; recent[i] != NULL; i++) {
        if (suits(source, recent[i])) {
            tm_reader_group_set_address(group, recent[i]);
            return;
        }
    }
}

gboolean
tm_job_form_settle_reader(GtkWidget *form, const gchar *address, gboolean needs_source,
                          GError **error)
{
    TmSource *source = tm_source_of(form);

    if (*address == '\0')
        return tm_refuse(error, "pick a reader, or type its address");
    if (needs_source && !suits(source, address))
        return tm_address_is_rehearsal(address)
                   ? tm_refuse(error, "that batch is in the production records; pick a real reader")
                   : tm_refuse(error, "that batch was made on a virtual line; pick a virtual one");
    tm_source_follow_reader(source, address);
    return TRUE;
}
