#include "reader/reader-private.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/parse.h"
#include "reader/address.h"

#define DEFAULT_TIMEOUT_MS 400
/* Noise or a restart can spoil any one attempt. */
#define CONNECT_ATTEMPTS 5
/* Nobody collects events during a long pause; the newest ones matter. */
#define MAX_EVENTS 256

typedef struct {
    const TmFamily *family;
    TmLink *link;
    GStrv options;
    guint timeout_ms;
    TmReaderInfo info;
    gboolean is_connected;
    gboolean expects_pile;
    gboolean heard_unlisted;
    GArray *events;
    TmPins inputs;
    TmPins outputs;
    GCancellable *stop;
} TmReaderPrivate;

G_DEFINE_QUARK(TmTagError, tm_tag_error)
G_DEFINE_QUARK(TmReaderError, tm_reader_error)
G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(TmReader, tm_reader, G_TYPE_OBJECT)

static void
tm_reader_dispose(GObject *object)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(TM_READER(object));

    if (priv->link != NULL)
        tm_reader_disconnect(TM_READER(object));
    g_clear_object(&priv->link);
    g_clear_pointer(&priv->options, g_strfreev);
    g_clear_pointer(&priv->events, g_array_unref);
    G_OBJECT_CLASS(tm_reader_parent_class)->dispose(object);
}

static void
tm_reader_class_init(TmReaderClass *klass)
{
    static const TmSetting no_settings[1];
    static const TmAction no_actions[1];

    G_OBJECT_CLASS(klass)->dispose = tm_reader_dispose;
    klass->settings = no_settings;
    klass->actions = no_actions;
}

static void
tm_reader_init(TmReader *self)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->timeout_ms = DEFAULT_TIMEOUT_MS;
    priv->events = g_array_new(FALSE, FALSE, sizeof(TmReaderEvent));
}

static gboolean
is_link_option(const gchar *name)
{
    return g_str_equal(name, "baud") || g_str_equal(name, "timeout");
}

static gboolean
check_option(TmReader *self, const gchar *name, const gchar *text, GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    if (g_str_equal(name, "timeout") && !tm_parse_uint(text, 10, 60000, &priv->timeout_ms, error))
        return tm_fail_within(error, "timeout: ");
    return is_link_option(name) || tm_reader_check_setting(self, name, text, error);
}

static gboolean
check_required_option(TmReader *self, const TmFamily *family, GError **error)
{
    const gchar *name = family->required_option;
    g_autofree gchar *range = NULL;

    if (name == NULL || tm_reader_get_option(self, name) != NULL)
        return TRUE;
    range = tm_param_describe_range(&tm_reader_find_setting(self, name, NULL)->param);
    return tm_refuse(error, "a %s reader must be told its %s: add ?%s= and %s to the address",
                     family->title, name, name, range);
}

TmReader *
tm_reader_new(const TmFamily *family, TmLink *link, const gchar *const *options, GError **error)
{
    g_autoptr(TmReader) self = g_object_new(family->get_type(), NULL);
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->family = family;
    priv->link = g_object_ref(link);
    priv->options = options != NULL ? g_strdupv((GStrv)options) : g_new0(gchar *, 1);
    for (gsize i = 0; priv->options[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(priv->options[i], "=", 2);

        g_return_val_if_fail(g_strv_length(pair) == 2, NULL);
        if (!check_option(self, pair[0], pair[1], error))
            return NULL;
    }
    return g_steal_pointer(&self);
}

gboolean
tm_reader_needs_reconnect(const GError *error)
{
    return error->domain == TM_LINK_ERROR ||
           g_error_matches(error, TM_READER_ERROR, TM_READER_ERROR_RESET);
}

gboolean
tm_reader_is_timeout(const GError *error)
{
    return g_error_matches(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT);
}

gboolean
tm_reader_finish(TmReader *self, gboolean ok, GError **error)
{
    if (ok || error == NULL)
        return ok;
    tm_link_note(tm_reader_get_link(self), (*error)->message);
    if (g_error_matches(*error, TM_LINK_ERROR, TM_LINK_ERROR_LOST))
        tm_link_close(tm_reader_get_link(self));
    return FALSE;
}

gboolean
tm_reader_fail_unsupported(const gchar *what, GError **error)
{
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED, "this reader cannot %s",
                   what);
}

static gboolean
set_up(TmReader *self, GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->info = (TmReaderInfo){0};
    if (!TM_READER_CALL(self, connect, "connect", error, &priv->info))
        return FALSE;
    for (gsize i = 0; priv->options[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(priv->options[i], "=", 2);

        if (!is_link_option(pair[0]) && !tm_reader_set_setting(self, pair[0], pair[1], error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_reader_connect(TmReader *self, GCancellable *cancellable, GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);
    g_autoptr(GError) cause = NULL;

    priv->is_connected = FALSE;
    priv->inputs = priv->outputs = 0;
    g_array_set_size(priv->events, 0);
    if (!check_required_option(self, priv->family, error))
        return FALSE;
    if (!tm_link_is_open(priv->link) && !tm_link_open(priv->link, cancellable, error))
        return FALSE;
    for (guint attempt = 0; attempt < CONNECT_ATTEMPTS; attempt++) {
        g_clear_error(&cause);
        priv->is_connected = set_up(self, &cause);
        if (priv->is_connected)
            return TRUE;
        if (g_cancellable_is_cancelled(cancellable) ||
            (cause->domain != TM_TAG_ERROR &&
             !g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_RESET)))
            break;
    }
    tm_link_close(priv->link);
    if (cause->domain == TM_TAG_ERROR)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                       "the link is too noisy to set the reader up (%s)", cause->message);
    return tm_fail_with(error, &cause);
}

gboolean
tm_reader_identify(TmReader *self, GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);
    gboolean ok = FALSE;

    priv->info = (TmReaderInfo){0};
    ok = tm_link_open(priv->link, NULL, error) &&
         TM_READER_CALL(self, identify, "identify itself", error, &priv->info);
    tm_link_close(priv->link);
    return ok;
}

void
tm_reader_disconnect(TmReader *self)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);
    const TmReaderClass *klass = TM_READER_GET_CLASS(self);

    if (priv->is_connected && tm_link_is_open(priv->link) && klass->disconnect != NULL)
        klass->disconnect(self);
    priv->is_connected = FALSE;
    tm_link_close(priv->link);
}

const TmReaderInfo *
tm_reader_get_info(TmReader *self)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return &priv->info;
}

TmLink *
tm_reader_get_link(TmReader *self)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return priv->link;
}

const gchar *
tm_reader_get_option(TmReader *self, const gchar *name)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return tm_options_lookup((const gchar *const *)priv->options, name);
}

void
tm_reader_set_stop(TmReader *self, GCancellable *stop)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->stop = stop;
}

gboolean
tm_reader_is_stopped(TmReader *self)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return g_cancellable_is_cancelled(priv->stop);
}

gint64
tm_reader_reply_deadline(TmReader *self, guint work_ms)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return tm_deadline_in((gint64)work_ms + priv->timeout_ms);
}

gboolean
tm_sighting_has_same_epc(const TmSighting *a, const TmSighting *b)
{
    return a->epc_words == b->epc_words && memcmp(a->epc, b->epc, 2 * a->epc_words) == 0;
}

gboolean
tm_sighting_is_same_tag(const TmSighting *a, const TmSighting *b)
{
    return tm_tag_id_equal(&a->id, &b->id) && tm_sighting_has_same_epc(a, b);
}

gboolean
tm_reader_inventory(TmReader *self, guint id_words, GArray *sightings, GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);
    guint kept = 0;

    priv->heard_unlisted = FALSE;
    g_array_set_size(sightings, 0);
    if (!TM_READER_CALL(self, inventory, "take an inventory", error, id_words, sightings))
        return FALSE;
    for (guint i = 0; i < sightings->len; i++) {
        TmSighting *all = &g_array_index(sightings, TmSighting, 0);
        guint earlier = 0;

        while (earlier < kept && !tm_sighting_is_same_tag(&all[earlier], &all[i]))
            earlier++;
        if (earlier == kept)
            all[kept++] = all[i];
        else
            all[earlier].rssi_dbm = MAX(all[earlier].rssi_dbm, all[i].rssi_dbm);
    }
    g_array_set_size(sightings, kept);
    return TRUE;
}

void
tm_reader_expect_pile(TmReader *self, gboolean is_expected)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->expects_pile = is_expected;
}

gboolean
tm_reader_is_pile_expected(TmReader *self)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return priv->expects_pile;
}

void
tm_reader_note_unlisted(TmReader *self)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    priv->heard_unlisted = TRUE;
}

gboolean
tm_reader_heard_unlisted(TmReader *self)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    return priv->heard_unlisted;
}

static gboolean
check_pins(TmPins pins, guint count, const gchar *kind, GError **error)
{
    const guint highest = pins != 0 ? g_bit_storage(pins) : 0;

    if (highest <= count)
        return TRUE;
    if (count == 0)
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                       "this reader has no %ss", kind);
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                   "this reader has no %s %u; its %ss are 1 to %u", kind, highest, kind, count);
}

gboolean
tm_reader_check_pins(const TmReaderInfo *info, TmPins inputs, TmPins outputs, GError **error)
{
    return check_pins(inputs, info->n_inputs, "input", error) &&
           check_pins(outputs, info->n_outputs, "output", error);
}

gboolean
tm_reader_claim_pins(TmReader *self, TmPins inputs, TmPins outputs, TmPins idle_high,
                     GError **error)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    if (!tm_reader_check_pins(&priv->info, inputs, outputs, error))
        return FALSE;
    if ((inputs | outputs) != 0 &&
        !TM_READER_CALL(self, claim_pins, "use pins", error, inputs, outputs, idle_high & outputs))
        return FALSE;
    priv->inputs = inputs;
    priv->outputs = outputs;
    return TRUE;
}

gboolean
tm_reader_get_input(TmReader *self, guint pin, gboolean *level, GError **error)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    if ((priv->inputs & TM_PIN_BIT(pin)) == 0)
        return tm_refuse(error, "input %u was not assigned", pin);
    return TM_READER_CALL(self, get_input, "read an input", error, pin, level);
}

gboolean
tm_reader_set_output(TmReader *self, guint pin, gboolean level, GError **error)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    if ((priv->outputs & TM_PIN_BIT(pin)) == 0)
        return tm_refuse(error, "output %u was not assigned", pin);
    return TM_READER_CALL(self, set_output, "set an output", error, pin, level);
}

gboolean
tm_reader_beep(TmReader *self, gboolean pass, GError **error)
{
    if ((tm_reader_get_info(self)->caps & TM_READER_CAN_BEEP) == 0)
        return tm_reader_fail_unsupported("beep", error);
    return TM_READER_CALL(self, beep, "beep", error, pass);
}

void
tm_reader_push_event(TmReader *self, TmReaderEventKind kind, guint number, gboolean level)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);
    const TmReaderEvent event = {kind, number, level, g_get_monotonic_time()};

    if (kind == TM_READER_EVENT_INPUT &&
        (number > TM_MAX_PIN || (priv->inputs & TM_PIN_BIT(number)) == 0))
        return;
    if (priv->events->len == MAX_EVENTS)
        g_array_remove_index(priv->events, 0);
    g_array_append_val(priv->events, event);
}

gboolean
tm_reader_pop_event(TmReader *self, TmReaderEvent *event)
{
    TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    if (priv->events->len == 0)
        return FALSE;
    *event = g_array_index(priv->events, TmReaderEvent, 0);
    g_array_remove_index(priv->events, 0);
    return TRUE;
}

gboolean
tm_reader_wait(TmReader *self, gint64 deadline, GCancellable *wake, GError **error)
{
    const TmReaderPrivate *priv = tm_reader_get_instance_private(self);

    while (priv->events->len == 0) {
        g_autoptr(GError) cause = NULL;

        if (!TM_READER_GET_CLASS(self)->listen(self, deadline, wake, &cause) &&
            cause->domain != TM_TAG_ERROR && !tm_reader_is_timeout(cause) &&
            !g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_CANCELLED))
            return tm_reader_finish(self, tm_fail_with(error, &cause), error);
        if (tm_deadline_passed(deadline) || g_cancellable_is_cancelled(wake))
            break;
    }
    return TRUE;
}
