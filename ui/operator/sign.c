#include "operator/sign.h"

#include <glib/gi18n.h>

#include "base/clock.h"
#include "common/wording.h"

#define BLINK_MS 140
/* Fewer than three blinks a second, which is the limit for people with photosensitive epilepsy. */
#define BLINK_PERIOD_MS 400

struct _TmSign {
    GtkBox parent;
    GtkImage *icon;
    GtkLabel *word;
    GtkLabel *number;
    GtkLabel *reason;
    GtkLabel *advice;

    const gchar *style;
    TmRuling *ruling;
    guint blink_source;
    gint64 next_blink;
};

G_DEFINE_FINAL_TYPE(TmSign, tm_sign, GTK_TYPE_BOX)

typedef enum {
    FACE_STARTING,
    FACE_READY,
    FACE_READY_FOR_KEY,
    FACE_PASS,
    FACE_FAIL,
    FACE_PAUSED,
    FACE_NO_READER,
    FACE_STOPPING,
    FACE_STOPPED,
    FACE_DONE,
    FACE_DONE_BEFORE,
    FACE_HALTED,
} Face;

static const struct {
    const gchar *style;
    const gchar *icon;
    const gchar *word;
    const gchar *reason; /* NULL where the ruling or the engine gives it */
    const gchar *advice;
} faces[] = {
    [FACE_STARTING] = {"quiet", "content-loading-symbolic", N_("WAIT"),
                       N_("Connecting to the reader")},
    [FACE_READY] = {"quiet", "go-down-symbolic", N_("READY"), N_("Waiting for a label")},
    [FACE_READY_FOR_KEY] = {"quiet", "go-down-symbolic", N_("READY"), N_("Waiting for a label"),
                            N_("Place a label, then press Space or the foot switch.")},
    [FACE_PASS] = {"pass", "object-select-symbolic", N_("PASS")},
    [FACE_FAIL] = {"fail", "window-close-symbolic", N_("FAIL")},
    [FACE_PAUSED] = {"quiet", "media-playback-pause-symbolic", N_("PAUSED"),
                     N_("No label is being encoded"), N_("Press Resume to go on.")},
    [FACE_NO_READER] = {"alarm", "network-offline-symbolic", N_("OFFLINE"), NULL,
                        N_("Check the reader’s cable and power. The run goes on by itself when "
                           "the reader is back.")},
    [FACE_STOPPING] = {"quiet", "content-loading-symbolic", N_("WAIT"),
                       N_("Finishing the tag in hand")},
    [FACE_STOPPED] = {"quiet", "media-playback-stop-symbolic", N_("STOPPED"),
                      N_("Stopped on request"),
                      N_("Everything so far is recorded. Resume goes on with this batch.")},
    [FACE_DONE] = {"done", "emblem-default-symbolic", N_("DONE"), N_("The batch is complete"),
                   N_("Press Next Batch to set up another.")},
    [FACE_DONE_BEFORE] =
        {"done", "emblem-default-symbolic", N_("DONE"), N_("This batch was already complete"),
         N_("Nothing was written. Press Next Batch to begin one with a new name.")},
    [FACE_HALTED] = {"alarm", "dialog-warning-symbolic", N_("HALTED"), NULL,
                     N_("Put that right, then press Resume to go on with this batch.")},
};

static Face
choose_face(const TmSessionView *view)
{
    if (view->phase == TM_PHASE_LAUNCHING)
        return FACE_STARTING;
    if (view->phase == TM_PHASE_STOPPING)
        return FACE_STOPPING;
    switch (view->status.state) {
    case TM_STATE_PAUSED:
        return FACE_PAUSED;
    case TM_STATE_RECONNECTING:
        return FACE_NO_READER;
    case TM_STATE_DONE:
        return view->was_complete ? FACE_DONE_BEFORE : FACE_DONE;
    case TM_STATE_STOPPED:
        return FACE_STOPPED;
    case TM_STATE_FAILED:
        return FACE_HALTED;
    case TM_STATE_RUNNING:
        break;
    }
    if (view->shown == NULL)
        return view->uses_key ? FACE_READY_FOR_KEY : FACE_READY;
    return tm_ruling_get_text(view->shown)->passed ? FACE_PASS : FACE_FAIL;
}

static gboolean
end_blink(gpointer data)
{
    TmSign *self = data;

    gtk_widget_remove_css_class(GTK_WIDGET(self), "fresh");
    self->blink_source = 0;
    return G_SOURCE_REMOVE;
}

/* A timer and not an animation, so that it also works where animations are turned off. */
static void
blink(TmSign *self)
{
    if (self->blink_source != 0 || !tm_deadline_passed(self->next_blink))
        return;
    gtk_widget_add_css_class(GTK_WIDGET(self), "fresh");
    self->blink_source = g_timeout_add(BLINK_MS, end_blink, self);
    self->next_blink = tm_deadline_in(BLINK_PERIOD_MS);
}

static void
set_face(TmSign *self, Face face)
{
    if (g_strcmp0(self->style, faces[face].style) != 0) {
        if (self->style != NULL)
            gtk_widget_remove_css_class(GTK_WIDGET(self), self->style);
        self->style = faces[face].style;
        gtk_widget_add_css_class(GTK_WIDGET(self), self->style);
    }
    if (g_strcmp0(gtk_image_get_icon_name(self->icon), faces[face].icon) != 0)
        gtk_image_set_from_icon_name(self->icon, faces[face].icon);
    gtk_label_set_label(self->word, _(faces[face].word));
}

void
tm_sign_show(TmSign *self, const TmSessionView *view)
{
    const Face face = choose_face(view);
    TmRuling *ruling = face == FACE_PASS || face == FACE_FAIL ? view->shown : NULL;
    g_autofree gchar *cause = tm_wording_sentences(view->cause);

    set_face(self, face);
    if (g_set_object(&self->ruling, ruling) && ruling != NULL)
        blink(self);
    gtk_widget_set_visible(GTK_WIDGET(self->number), ruling != NULL);
    if (ruling != NULL) {
        const TmRulingText *text = tm_ruling_get_text(ruling);

        gtk_label_set_label(self->number, text->label);
        gtk_label_set_label(self->reason, text->summary);
        gtk_label_set_label(self->advice, text->advice);
        return;
    }
    gtk_label_set_label(self->reason, faces[face].reason != NULL ? _(faces[face].reason) : cause);
    gtk_label_set_label(self->advice, faces[face].advice != NULL ? _(faces[face].advice) : "");
}

static void
tm_sign_dispose(GObject *object)
{
    TmSign *self = TM_SIGN(object);

    g_clear_handle_id(&self->blink_source, g_source_remove);
    g_clear_object(&self->ruling);
    G_OBJECT_CLASS(tm_sign_parent_class)->dispose(object);
}

static void
tm_sign_class_init(TmSignClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_sign_dispose;
    gtk_widget_class_set_css_name(widget_class, "sign");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_STATUS);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/sign.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSign, icon);
    gtk_widget_class_bind_template_child(widget_class, TmSign, word);
    gtk_widget_class_bind_template_child(widget_class, TmSign, number);
    gtk_widget_class_bind_template_child(widget_class, TmSign, reason);
    gtk_widget_class_bind_template_child(widget_class, TmSign, advice);
}

static void
tm_sign_init(TmSign *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
