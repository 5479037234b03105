#include "supervisor/auditor.h"

#include <glib/gi18n.h>

#include "common/memory.h"

#define AUDITOR_KEY "tm-auditor"
#define LOOK_INTERVAL_MS 250

/* What the thread works on. */
typedef struct {
    TmAuditor *auditor;
    TmAuditRequest request;
    GStringChunk *strings; /* of the request */
    GCancellable *end;
    GCancellable *abandon;
    GError *error;

    GMutex lock;
    TmRollAudit counts; /* under the lock */
} Roll;

struct _TmAuditor {
    GObject parent;
    TmSource *source; /* weak */
    TmStation *station;
    Roll *roll; /* NULL unless it is busy */
    TmRollAudit live;
    guint timer;
};

G_DEFINE_FINAL_TYPE(TmAuditor, tm_auditor, G_TYPE_OBJECT)

static guint started_signal;
static guint progressed_signal;
static guint ended_signal;

TmAuditor *
tm_auditor_of(TmSource *source)
{
    TmAuditor *self = g_object_get_data(G_OBJECT(source), AUDITOR_KEY);

    if (self != NULL)
        return self;
    self = g_object_new(TM_TYPE_AUDITOR, NULL);
    self->station = g_object_ref(tm_source_get_station(source));
    g_set_weak_pointer(&self->source, source);
    g_signal_connect_object(self->station, "stop", G_CALLBACK(tm_auditor_abandon), self,
                            G_CONNECT_SWAPPED);
    g_object_set_data_full(G_OBJECT(source), AUDITOR_KEY, self, g_object_unref);
    return self;
}

static void
note_progress(const TmRollAudit *so_far, gpointer data)
{
    Roll *roll = data;

    g_mutex_lock(&roll->lock);
    roll->counts.id = so_far->id;
    roll->counts.expected = so_far->expected;
    roll->counts.sound = so_far->sound;
    memcpy(roll->counts.findings, so_far->findings, sizeof so_far->findings);
    g_mutex_unlock(&roll->lock);
}

static gboolean
read_roll(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    Roll *roll = data;
    g_autoptr(TmAuditSession) session = tm_audit_session_new(&roll->request, &roll->error);
    g_autoptr(TmRollAudit) result = NULL;

    if (session == NULL)
        return TRUE;
    tm_recent_add(TM_RECENT_READERS, roll->request.address, NULL);
    session->job.end = roll->end;
    session->job.abandon = roll->abandon;
    session->job.on_progress = note_progress;
    session->job.data = roll;
    result = tm_audit_run(&session->job, &roll->error);
    if (result != NULL)
        tm_endpoint_close(session->job.endpoint, &roll->error);
    return TRUE;
}

static gboolean
look(gpointer data)
{
    TmAuditor *self = data;
    const TmRollAudit before = self->live;

    g_mutex_lock(&self->roll->lock);
    self->live = self->roll->counts;
    g_mutex_unlock(&self->roll->lock);
    if (self->live.id != before.id)
        g_signal_emit(self, started_signal, 0);
    else if (tm_roll_audit_count_read(&self->live) != tm_roll_audit_count_read(&before))
        g_signal_emit(self, progressed_signal, 0);
    return G_SOURCE_CONTINUE;
}

/* A short audit may be over before the first look. */
static void
end_roll(gpointer data)
{
    g_autofree Roll *roll = data;
    g_autoptr(TmAuditor) self = roll->auditor;

    g_clear_handle_id(&self->timer, g_source_remove);
    look(self);
    self->roll = NULL;
    self->live = (TmRollAudit){0};
    g_signal_emit(self, ended_signal, 0, roll->error);
    tm_station_announce_change(self->station);
    tm_station_release_reader(self->station);
    g_string_chunk_free(roll->strings);
    g_object_unref(roll->end);
    g_object_unref(roll->abandon);
    g_clear_error(&roll->error);
    g_mutex_clear(&roll->lock);
}

void
tm_auditor_start(TmAuditor *self, GtkWidget *widget, const TmAuditRequest *request)
{
    g_autoptr(GError) error = NULL;
    Roll *roll = NULL;

    if (!tm_station_claim_reader(self->station, _("A roll is being audited"), &error)) {
        g_signal_emit(self, ended_signal, 0, error);
        return;
    }
    self->roll = roll = g_new(Roll, 1);
    *roll = (Roll){g_object_ref(self), *request, g_string_chunk_new(1), g_cancellable_new(),
                   g_cancellable_new()};
    g_mutex_init(&roll->lock);
    roll->request.database = tm_source_get_database(self->source);

    const gchar **texts[] = {&roll->request.address,    &roll->request.database,
                             &roll->request.batch_name, &roll->request.list_path,
                             &roll->request.encoding,   &roll->request.sheet};

    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        *texts[i] = *texts[i] != NULL ? g_string_chunk_insert(roll->strings, *texts[i]) : NULL;
    self->timer = g_timeout_add(LOOK_INTERVAL_MS, look, self);
    tm_work_start(self->station, widget, &(const TmWork){read_roll, NULL, roll, end_roll});
}

void
tm_auditor_finish(TmAuditor *self)
{
    if (self->roll != NULL)
        g_cancellable_cancel(self->roll->end);
}

void
tm_auditor_abandon(TmAuditor *self)
{
    if (self->roll != NULL)
        g_cancellable_cancel(self->roll->abandon);
    tm_auditor_finish(self);
}

const TmRollAudit *
tm_auditor_get_live(TmAuditor *self)
{
    return self->live.id != 0 && self->source != NULL &&
                   g_str_equal(self->roll->request.database, tm_source_get_database(self->source))
               ? &self->live
               : NULL;
}

static void
tm_auditor_finalize(GObject *object)
{
    g_clear_weak_pointer(&TM_AUDITOR(object)->source);
    g_object_unref(TM_AUDITOR(object)->station);
    G_OBJECT_CLASS(tm_auditor_parent_class)->finalize(object);
}

static void
tm_auditor_class_init(TmAuditorClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_auditor_finalize;
    started_signal = g_signal_new("started", TM_TYPE_AUDITOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    progressed_signal = g_signal_new("progressed", TM_TYPE_AUDITOR, G_SIGNAL_RUN_LAST, 0, NULL,
                                     NULL, NULL, G_TYPE_NONE, 0);
    ended_signal = g_signal_new("ended", TM_TYPE_AUDITOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                G_TYPE_NONE, 1, G_TYPE_ERROR);
}

static void
tm_auditor_init(TmAuditor *self)
{
}
