#include "fuzz/wire.h"

#include <errno.h>
#include <string.h>

#include "base/clock.h"

#define START_US G_TIME_SPAN_HOUR
#define MAX_STEPS 2000
#define MAX_BYTES 100000
/* Only ever given to the g_poll() below. */
#define NO_DESCRIPTOR G_MAXINT

struct _TmWire {
    TmLink parent;
    TmEmulator *emulator;
    TmTamper *tamper;
    TmWireDirection direction;
    gsize read_bytes;
    GByteArray *arrived;
    guint steps;
    gsize bytes;
};

G_DEFINE_FINAL_TYPE(TmWire, tm_wire, TM_TYPE_LINK)

static gint64 now_us = START_US;
static TmWire *current;

void
tm_wire_reset_clock(void)
{
    now_us = START_US;
}

gint64
g_get_monotonic_time(void)
{
    return now_us++;
}

gboolean
tm_wire_is_spent(const TmWire *self)
{
    return self->steps > MAX_STEPS || self->bytes > MAX_BYTES;
}

static void
carry(TmWire *self, TmWireDirection direction, TmCursor messages, GByteArray *output)
{
    const guint before = output->len;

    if (direction == self->direction)
        tm_tamper_pass(self->tamper, messages, output);
    else
        tm_put_bytes(output, messages.data, messages.left);
    self->steps++;
    self->bytes += output->len - before;
}

/* Returns when the emulator next has something to do. */
static gint64
collect(TmWire *self)
{
    g_autoptr(GByteArray) replies = g_byte_array_new();
    const gint64 next_us = tm_emulator_poll(self->emulator, replies);

    carry(self, TM_WIRE_REPLIES, tm_cursor_new(replies->data, replies->len), self->arrived);
    return next_us;
}

gint
g_poll(GPollFD *fds, guint nfds, gint timeout)
{
    const gint64 deadline = now_us + timeout * G_TIME_SPAN_MILLISECOND;

    /* No call of a reader may wait for ever. */
    g_assert_cmpint(timeout, >=, 0);
    g_assert_cmpint(fds[0].fd, ==, NO_DESCRIPTOR);
    while (current->arrived->len == 0 && !tm_wire_is_spent(current)) {
        const gint64 next_us = collect(current);

        if (current->arrived->len > 0)
            break;
        now_us = MAX(now_us + 1, MIN(next_us, deadline));
        if (now_us >= deadline)
            return 0;
    }
    fds[0].revents = fds[0].events;
    return 1;
}

static gint
tm_wire_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    tm_emulator_set_host(TM_WIRE(link)->emulator, TRUE);
    return NO_DESCRIPTOR;
}

static void
tm_wire_close(TmLink *link)
{
    tm_emulator_set_host(TM_WIRE(link)->emulator, FALSE);
    g_byte_array_set_size(TM_WIRE(link)->arrived, 0);
}

static gssize
tm_wire_read(TmLink *link, gint fd, guint8 *data, gsize length)
{
    TmWire *self = TM_WIRE(link);
    const guint count = (guint)MIN(MIN(length, self->read_bytes), self->arrived->len);

    if (count > 0) {
        memcpy(data, self->arrived->data, count);
        g_byte_array_remove_range(self->arrived, 0, count);
    }
    return count;
}

static gssize
tm_wire_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    TmWire *self = TM_WIRE(link);
    g_autoptr(GByteArray) commands = g_byte_array_new();

    if (tm_wire_is_spent(self)) {
        errno = EPIPE;
        return -1;
    }
    carry(self, TM_WIRE_COMMANDS, tm_cursor_new(data, length), commands);
    for (gsize sent = 0; sent < commands->len; sent += self->read_bytes)
        tm_emulator_feed(self->emulator, commands->data + sent,
                         MIN(self->read_bytes, commands->len - sent));
    return (gssize)length;
}

static void
tm_wire_finalize(GObject *object)
{
    current = NULL;
    g_byte_array_unref(TM_WIRE(object)->arrived);
    G_OBJECT_CLASS(tm_wire_parent_class)->finalize(object);
}

static void
tm_wire_class_init(TmWireClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_wire_finalize;
    TM_LINK_CLASS(klass)->open = tm_wire_open;
    TM_LINK_CLASS(klass)->close = tm_wire_close;
    TM_LINK_CLASS(klass)->read = tm_wire_read;
    TM_LINK_CLASS(klass)->write = tm_wire_write;
}

static void
tm_wire_init(TmWire *self)
{
    self->arrived = g_byte_array_new();
}

TmWire *
tm_wire_new(TmEmulator *emulator, TmTamper *tamper, TmWireDirection direction, gsize read_bytes)
{
    g_assert_null(current);
    current = g_object_new(tm_wire_get_type(), NULL);
    current->emulator = emulator;
    current->tamper = tamper;
    current->direction = direction;
    current->read_bytes = read_bytes;
    return current;
}
