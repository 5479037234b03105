#include "recipes/document.h"

#include <glib/gi18n.h>

#include "common/work.h"

#define TYPING_PAUSE_MS 200

struct _TmDocument {
    GObject parent;
    TmStation *station;
    GtkWidget *host;

    TmEdits *edits;
    TmCatalogue *catalogue;
    gchar *rehearsed_text;
    gboolean is_busy;

    GHashTable *samples;
    gchar *list[TM_N_LIST_SETTINGS];
    TmTrial *trial;
    guint timer;
    gboolean is_running; /* one trial at a time, so that a long list cannot pile them up */
    gboolean is_stale;   /* something has changed since the last one started */
    void (*then)(GtkWidget *widget);
    GtkWidget *then_widget;
};

G_DEFINE_FINAL_TYPE(TmDocument, tm_document, G_TYPE_OBJECT)

typedef struct {
    TmDocument *document;
    TmTrial *trial;
} Check;

static guint opened_signal;
static guint changed_signal;
static guint checked_signal;

static void flush(TmDocument *self);

static gboolean
run_check(TmStore *store, gpointer check, GCancellable *cancellable, GError **error)
{
    tm_trial_run(((Check *)check)->trial);
    return TRUE;
}

static void
free_check(Check *check)
{
    tm_trial_unref(check->trial);
    g_object_unref(check->document);
    g_free(check);
}

static void
on_checked(GtkWidget *host, gpointer data, const GError *error)
{
    const Check *check = data;
    TmDocument *self = check->document;
    void (*then)(GtkWidget * widget) = self->then;

    self->is_running = FALSE;
    if (self->is_stale || check->trial->draft == NULL) {
        if (self->timer == 0)
            flush(self);
        return;
    }
    g_clear_pointer(&self->trial, tm_trial_unref);
    self->trial = tm_trial_ref(check->trial);
    self->then = NULL;
    g_signal_emit(self, checked_signal, 0);
    if (then != NULL)
        then(self->then_widget);
}

static TmTrial *
prepare_trial(TmDocument *self)
{
    const TmRecipeText *source = &self->edits->source;
    TmTrial *trial = tm_trial_new();
    GHashTableIter samples;
    gpointer name = NULL;
    gpointer value = NULL;

    trial->source = tm_recipe_text_new(source->text, source->path, source->saved_text);
    trial->catalogue = tm_catalogue_ref(self->catalogue);
    trial->database = g_strdup(tm_station_get_database(self->station, FALSE));
    for (TmListSetting i = 0; i < TM_N_LIST_SETTINGS; i++)
        trial->list[i] = g_strdup(self->list[i]);
    g_hash_table_iter_init(&samples, self->samples);
    while (g_hash_table_iter_next(&samples, &name, &value))
        g_hash_table_insert(trial->samples, g_strdup(name), g_strdup(value));
    return trial;
}

/* Starts the trial that is due, without waiting for a pause in the typing. */
static void
flush(TmDocument *self)
{
    Check *check = NULL;

    g_clear_handle_id(&self->timer, g_source_remove);
    if (self->is_running || !self->is_stale)
        return;
    check = g_new(Check, 1);
    *check = (Check){g_object_ref(self), prepare_trial(self)};
    self->is_running = TRUE;
    self->is_stale = FALSE;
    tm_work_start(self->station, self->host,
                  &(const TmWork){run_check, on_checked, check, (GDestroyNotify)free_check});
}

static gboolean
on_pause(gpointer data)
{
    TmDocument *self = data;

    self->timer = 0;
    flush(self);
    return G_SOURCE_REMOVE;
}

static void
check_later(TmDocument *self)
{
    self->is_stale = TRUE;
    g_clear_handle_id(&self->timer, g_source_remove);
    self->timer = g_timeout_add(TYPING_PAUSE_MS, on_pause, self);
}

void
tm_document_check(TmDocument *self)
{
    self->is_stale |= tm_document_is_open(self);
    flush(self);
}

void
tm_document_after_check(TmDocument *self, GtkWidget *widget, void (*then)(GtkWidget *widget))
{
    if (!tm_document_is_open(self))
        return;
    if (!self->is_stale && !self->is_running) {
        then(widget);
        return;
    }
    self->then = then;
    self->then_widget = widget;
    flush(self);
}

static void
take_source(TmDocument *self, const TmRecipeText *source)
{
    TmEdits *edits = tm_edits_new(source);

    tm_edits_free(self->edits);
    self->edits = edits;
    self->is_stale = TRUE;
    g_hash_table_remove_all(self->samples);
    for (TmListSetting i = 0; i < TM_N_LIST_SETTINGS; i++)
        g_clear_pointer(&self->list[i], g_free);
    g_clear_pointer(&self->trial, tm_trial_unref);
    self->then = NULL;
    g_signal_emit(self, opened_signal, 0);
    g_signal_emit(self, changed_signal, 0);
    flush(self);
}

void
tm_document_open(TmDocument *self, const TmRecipeText *source, TmCatalogue *catalogue)
{
    tm_catalogue_ref(catalogue);
    g_clear_pointer(&self->catalogue, tm_catalogue_unref);
    self->catalogue = catalogue;
    take_source(self, source);
}

void
tm_document_close(TmDocument *self)
{
    if (tm_document_is_open(self))
        take_source(self, &(const TmRecipeText){0});
}

gboolean
tm_document_is_open(TmDocument *self)
{
    return self->edits->source.text != NULL;
}

gboolean
tm_document_is_modified(TmDocument *self)
{
    return tm_recipe_text_is_modified(&self->edits->source);
}

void
tm_document_mark_saved(TmDocument *self, const gchar *path, const gchar *text)
{
    tm_edits_mark_saved(self->edits, path, text);
    g_signal_emit(self, changed_signal, 0);
    tm_document_check(self);
}

TmStation *
tm_document_get_station(TmDocument *self)
{
    return self->station;
}

const TmRecipeText *
tm_document_get_source(TmDocument *self)
{
    return &self->edits->source;
}

const TmKeyfileEditor *
tm_document_get_lines(TmDocument *self)
{
    return self->edits->lines;
}

TmCatalogue *
tm_document_get_catalogue(TmDocument *self)
{
    return self->catalogue;
}

const gchar *
tm_document_get_title(TmDocument *self)
{
    const gchar *name = tm_keyfile_editor_get(self->edits->lines, "recipe", "name");

    return name != NULL && *name != '\0' ? name : _("Unnamed recipe");
}

TmTrial *
tm_document_get_trial(TmDocument *self)
{
    return self->trial;
}

static void
announce_edit(TmDocument *self)
{
    check_later(self);
    g_signal_emit(self, changed_signal, 0);
}

void
tm_document_set_value(TmDocument *self, const TmRecipeKey *key, const gchar *value)
{
    if (tm_edits_set_value(self->edits, key, value))
        announce_edit(self);
}

void
tm_document_remove_group(TmDocument *self, const gchar *group)
{
    if (tm_edits_remove_group(self->edits, group))
        announce_edit(self);
}

void
tm_document_set_text(TmDocument *self, const gchar *text, guint line)
{
    if (tm_edits_set_text(self->edits, text, line))
        announce_edit(self);
}

gboolean
tm_document_can_step(TmDocument *self, TmStepWay way)
{
    return self->edits->steps[way]->len > 0;
}

void
tm_document_step(TmDocument *self, TmStepWay way)
{
    if (tm_edits_step(self->edits, way))
        announce_edit(self);
}

void
tm_document_set_sample(TmDocument *self, const gchar *name, const gchar *value)
{
    g_hash_table_insert(self->samples, g_strdup(name), g_strdup(value));
    check_later(self);
}

void
tm_document_set_list(TmDocument *self, TmListSetting setting, const gchar *value)
{
    const gchar *wanted = g_strcmp0(value, "") != 0 ? value : NULL;

    if (g_strcmp0(wanted, self->list[setting]) == 0)
        return;
    g_free(self->list[setting]);
    self->list[setting] = g_strdup(wanted);
    check_later(self);
}

gboolean
tm_document_is_rehearsed(TmDocument *self)
{
    return g_strcmp0(self->rehearsed_text, self->edits->source.text) == 0;
}

void
tm_document_mark_rehearsed(TmDocument *self, const gchar *text)
{
    g_free(self->rehearsed_text);
    self->rehearsed_text = g_strdup(text);
}

gboolean
tm_document_is_busy(TmDocument *self)
{
    return self->is_busy;
}

void
tm_document_set_busy(TmDocument *self, gboolean is_busy)
{
    self->is_busy = is_busy;
}

TmDocument *
tm_document_new(TmStation *station, GtkWidget *host)
{
    TmDocument *self = g_object_new(TM_TYPE_DOCUMENT, NULL);

    self->station = g_object_ref(station);
    self->host = host;
    /* A trial keeps the copy of unsaved edits, so the last one must still run. */
    g_signal_connect_object(station, "stop", G_CALLBACK(flush), self, G_CONNECT_SWAPPED);
    return self;
}

static void
tm_document_dispose(GObject *object)
{
    g_clear_handle_id(&TM_DOCUMENT(object)->timer, g_source_remove);
    G_OBJECT_CLASS(tm_document_parent_class)->dispose(object);
}

static void
tm_document_finalize(GObject *object)
{
    TmDocument *self = TM_DOCUMENT(object);

    g_clear_pointer(&self->trial, tm_trial_unref);
    for (TmListSetting i = 0; i < TM_N_LIST_SETTINGS; i++)
        g_free(self->list[i]);
    g_hash_table_unref(self->samples);
    g_free(self->rehearsed_text);
    g_clear_pointer(&self->catalogue, tm_catalogue_unref);
    tm_edits_free(self->edits);
    g_object_unref(self->station);
    G_OBJECT_CLASS(tm_document_parent_class)->finalize(object);
}

static guint
new_signal(const gchar *name)
{
    return g_signal_new(name, TM_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                        0);
}

static void
tm_document_class_init(TmDocumentClass *klass)
{
    G_OBJECT_CLASS(klass)->dispose = tm_document_dispose;
    G_OBJECT_CLASS(klass)->finalize = tm_document_finalize;
    opened_signal = new_signal("opened");
    changed_signal = new_signal("changed");
    checked_signal = new_signal("checked");
}

static void
tm_document_init(TmDocument *self)
{
    self->edits = tm_edits_new(&(const TmRecipeText){0});
    self->samples = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}
