#include "supervisor/source.h"

#include "common/memory.h"
#include "plant/records.h"
#include "store/membership.h"
#include "store/register.h"
#include "store/watch.h"

#define SOURCE_KEY "tm-source"

struct _TmSource {
    GObject parent;
    TmStation *station;
    GtkWidget *page; /* it owns the source */
    TmSourceKind kind;

    gboolean is_in_plant;
    gchar *mirror;
    gchar *warning;
    GCancellable *fetching; /* NULL unless the mirror is being fetched */
};

G_DEFINE_FINAL_TYPE(TmSource, tm_source, G_TYPE_OBJECT)

static guint changed_signal;

static const gchar *
get_database(TmSource *self, TmSourceKind kind)
{
    return kind == TM_SOURCE_PLANT
               ? self->mirror
               : tm_station_get_database(self->station, kind == TM_SOURCE_VIRTUAL);
}

static void
announce(TmSource *self)
{
    g_signal_emit(self, changed_signal, 0);
}

/* A station that has only been tried out shows what was tried. */
static TmSourceKind
recall_kind(TmSource *self)
{
    g_autofree gchar *name = tm_memory_get("supervisor", "source", "");

    if (!tm_source_offers(self, TM_SOURCE_VIRTUAL))
        return TM_SOURCE_PRODUCTION;
    if (*name != '\0')
        return g_str_equal(name, "virtual") ? TM_SOURCE_VIRTUAL : TM_SOURCE_PRODUCTION;
    return !g_file_test(get_database(self, TM_SOURCE_PRODUCTION), G_FILE_TEST_EXISTS) &&
                   g_file_test(get_database(self, TM_SOURCE_VIRTUAL), G_FILE_TEST_EXISTS)
               ? TM_SOURCE_VIRTUAL
               : TM_SOURCE_PRODUCTION;
}

static gboolean
ask_membership(TmStore *store, gpointer is_in_plant, GCancellable *cancellable, GError **error)
{
    *(gboolean *)is_in_plant = tm_store_is_in_plant(store);
    return TRUE;
}

static void
on_membership_known(GtkWidget *page, gpointer data, const GError *error)
{
    TmSource *self = tm_source_of(page);
    const gboolean *is_in_plant = data;

    if (*is_in_plant == self->is_in_plant)
        return;
    self->is_in_plant = *is_in_plant;
    if (self->kind == TM_SOURCE_PLANT)
        self->kind = TM_SOURCE_PRODUCTION;
    announce(self);
}

static void
on_station_changed(TmSource *self)
{
    tm_work_start(self->station, self->page,
                  &(const TmWork){ask_membership, on_membership_known, g_new0(gboolean, 1), g_free,
                                  get_database(self, TM_SOURCE_PRODUCTION)});
    announce(self);
}

typedef struct {
    gchar *mirror;
    gchar *warning;
} Fetch;

static void
free_fetch(gpointer data)
{
    g_autofree Fetch *fetch = data;

    g_free(fetch->mirror);
    g_free(fetch->warning);
}

static gboolean
run_fetch(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Fetch *fetch = data;
    g_autoptr(TmStore) mirror = tm_plant_open_records(store, cancellable, &fetch->warning, error);

    fetch->mirror = mirror != NULL ? g_strdup(tm_store_get_path(mirror)) : NULL;
    return mirror != NULL;
}

static void
stop_fetching(TmSource *self)
{
    g_cancellable_cancel(self->fetching);
    g_clear_object(&self->fetching);
    g_clear_pointer(&self->warning, g_free);
}

static void
on_fetched(GtkWidget *page, gpointer data, const GError *error)
{
    TmSource *self = tm_source_of(page);
    Fetch *fetch = data;

    stop_fetching(self);
    self->warning = g_strdup(error != NULL ? error->message : fetch->warning);
    if (error == NULL) {
        g_free(self->mirror);
        self->mirror = g_steal_pointer(&fetch->mirror);
        self->kind = TM_SOURCE_PLANT;
    }
    announce(self);
}

static void
begin_fetch(TmSource *self)
{
    if (self->fetching != NULL)
        return;
    tm_work_start(self->station, self->page,
                  &(const TmWork){run_fetch, on_fetched, g_new0(Fetch, 1), free_fetch,
                                  get_database(self, TM_SOURCE_PRODUCTION),
                                  .cancellable = tm_work_renew(&self->fetching)});
    announce(self);
}

void
tm_source_refresh(TmSource *self)
{
    if (self->kind == TM_SOURCE_PLANT)
        begin_fetch(self);
    else
        on_station_changed(self);
}

TmSource *
tm_source_new(TmStation *station, GtkWidget *page)
{
    TmSource *self = g_object_new(TM_TYPE_SOURCE, NULL);

    self->station = g_object_ref(station);
    self->page = page;
    self->kind = recall_kind(self);
    g_signal_connect_object(station, "changed", G_CALLBACK(on_station_changed), self,
                            G_CONNECT_SWAPPED);
    g_object_set_data_full(G_OBJECT(page), SOURCE_KEY, self, g_object_unref);
    on_station_changed(self);
    return self;
}

TmSource *
tm_source_of(GtkWidget *widget)
{
    while (g_object_get_data(G_OBJECT(widget), SOURCE_KEY) == NULL)
        widget = gtk_widget_get_parent(widget);
    return g_object_get_data(G_OBJECT(widget), SOURCE_KEY);
}

TmStation *
tm_source_get_station(TmSource *self)
{
    return self->station;
}

gboolean
tm_source_offers(TmSource *self, TmSourceKind kind)
{
    if (kind == TM_SOURCE_PLANT)
        return self->is_in_plant;
    return kind == TM_SOURCE_PRODUCTION ||
           g_strcmp0(get_database(self, kind), get_database(self, TM_SOURCE_PRODUCTION)) != 0;
}

TmSourceKind
tm_source_get_kind(TmSource *self)
{
    return self->kind;
}

void
tm_source_set_kind(TmSource *self, TmSourceKind kind)
{
    const TmSourceKind offered = tm_source_offers(self, kind) ? kind : TM_SOURCE_PRODUCTION;

    if (offered == TM_SOURCE_PLANT) {
        begin_fetch(self);
    } else if (offered != self->kind || self->fetching != NULL) {
        stop_fetching(self);
        self->kind = offered;
        tm_memory_note("supervisor", "source",
                       offered == TM_SOURCE_VIRTUAL ? "virtual" : "production");
        announce(self);
    }
}

gboolean
tm_source_is_own(TmSource *self)
{
    return self->kind != TM_SOURCE_PLANT;
}

gboolean
tm_source_is_fetching(TmSource *self)
{
    return self->fetching != NULL;
}

const gchar *
tm_source_get_warning(TmSource *self)
{
    return self->warning;
}

void
tm_source_follow_reader(TmSource *self, const gchar *address)
{
    tm_source_set_kind(self,
                       tm_address_is_rehearsal(address) ? TM_SOURCE_VIRTUAL : TM_SOURCE_PRODUCTION);
}

const gchar *
tm_source_get_database(TmSource *self)
{
    return get_database(self, self->kind);
}

static gboolean
run_read(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const TmWork *work = data;
    g_auto(TmTransaction) snapshot = {0};

    tm_store_watch(store, cancellable, NULL);
    return tm_store_begin_reading(store, &snapshot, error) &&
           work->run(store, work->data, cancellable, error);
}

static void
end_read(GtkWidget *widget, gpointer data, const GError *error)
{
    const TmWork *work = data;

    work->done(widget, work->data, error);
}

static void
free_read(gpointer data)
{
    g_autofree TmWork *work = data;

    work->free_data(work->data);
}

void
tm_source_read(TmSource *self, GtkWidget *widget, const TmWork *work)
{
    tm_work_start(
        self->station, widget,
        &(const TmWork){run_read, end_read, g_memdup2(work, sizeof *work), free_read,
                        work->database != NULL ? work->database : tm_source_get_database(self),
                        .cancellable = work->cancellable});
}

gboolean
tm_source_is_empty(const GError *error)
{
    return g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND);
}

static void
tm_source_finalize(GObject *object)
{
    TmSource *self = TM_SOURCE(object);

    g_clear_object(&self->fetching);
    g_free(self->mirror);
    g_free(self->warning);
    g_object_unref(self->station);
    G_OBJECT_CLASS(tm_source_parent_class)->finalize(object);
}

static void
tm_source_class_init(TmSourceClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_source_finalize;
    changed_signal = g_signal_new("changed", TM_TYPE_SOURCE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
}

static void
tm_source_init(TmSource *self)
{
}
