#include "fault/wire.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"

#define SPLIT_US 3000
#define SHORTEST_DELAY_MS 300
#define LONGEST_DELAY_MS 2500

typedef struct {
    gint64 due_us;
    GByteArray *bytes;
} Packet;

const gchar *const tm_damage_names[] = {"dropped", "flipped", "split", "doubled", "delayed", NULL};

G_DEFINE_FINAL_TYPE(TmTestWire, tm_test_wire, TM_TYPE_LINK)

static TmTestWire *wire;
static _Atomic gint64 now_us = G_TIME_SPAN_HOUR;

static void
free_packet(Packet *packet)
{
    g_byte_array_unref(packet->bytes);
    g_free(packet);
}

static void
enqueue(TmTestLane *lane, const guint8 *data, gsize length, gint64 delay_us)
{
    Packet *packet = length > 0 ? g_new(Packet, 1) : NULL;

    if (packet == NULL)
        return;
    *packet =
        (Packet){now_us + delay_us, g_byte_array_append(g_byte_array_new(), data, (guint)length)};
    g_queue_push_tail(&lane->packets, packet);
}

static TmDamage
draw_damage(TmTestWire *self, const TmTestLane *lane)
{
    gdouble point = g_rand_double(self->random);
    TmDamage damage = 0;

    while (damage < TM_N_DAMAGES && (point -= lane->rates[damage]) >= 0)
        damage++;
    return damage;
}

static void
transmit(TmTestWire *self, TmTestLane *lane, const guint8 *data, gsize length)
{
    TmTestAim *aim = &lane->aim;
    const gboolean is_hit = aim->is_set && aim->bytes_ahead < length;
    const TmDamage damage = is_hit ? aim->damage : draw_damage(self, lane);
    const gsize at = is_hit ? aim->bytes_ahead : g_rand_int(self->random) % length;
    g_autofree guint8 *copy = g_memdup2(data, length);
    gint64 delay_us = lane->delay_next_ms * G_TIME_SPAN_MILLISECOND;

    aim->is_set &= !is_hit;
    aim->bytes_ahead -= aim->is_set ? length : 0;
    lane->delay_next_ms = 0;
    lane->n_damaged += damage != TM_N_DAMAGES ? 1 : 0;
    if (damage == TM_DAMAGE_FLIP)
        copy[at] ^= (guint8)(1U << (is_hit ? aim->bit : g_rand_int(self->random) % 8));
    if (damage == TM_DAMAGE_DELAY)
        delay_us = G_TIME_SPAN_MILLISECOND *
                   g_rand_int_range(self->random, SHORTEST_DELAY_MS, LONGEST_DELAY_MS);
    if (damage != TM_DAMAGE_DROP && damage != TM_DAMAGE_DOUBLE && damage != TM_DAMAGE_SPLIT) {
        enqueue(lane, copy, length, delay_us);
        return;
    }

    const gsize rest = damage == TM_DAMAGE_DROP ? at + 1 : at;

    enqueue(lane, copy, damage == TM_DAMAGE_DOUBLE ? at + 1 : at, 0);
    enqueue(lane, copy + rest, length - rest, damage == TM_DAMAGE_SPLIT ? SPLIT_US : 0);
}

static gint64
get_due(TmTestLane *lane)
{
    const Packet *packet = g_queue_peek_head(&lane->packets);

    return packet != NULL ? packet->due_us : TM_NEVER;
}

/* Does all that is due, and returns when more will be. */
static gint64
run_world(TmTestWire *self)
{
    TmTestLane *commands = &self->lanes[TM_TO_READER];
    g_autoptr(GByteArray) output = g_byte_array_new();

    while (get_due(commands) <= now_us) {
        Packet *packet = g_queue_pop_head(&commands->packets);

        tm_emulator_feed(self->emulator, packet->bytes->data, packet->bytes->len);
        free_packet(packet);
    }

    const gint64 wanted = self->on_time != NULL ? self->on_time(self->data) : TM_NEVER;
    const gint64 next = tm_emulator_poll(self->emulator, output);

    if (output->len > 0 && self->fd >= 0 && !self->is_broken)
        transmit(self, &self->lanes[TM_TO_STATION], output->data, output->len);
    return MIN(MIN(wanted, next), get_due(commands));
}

/* Lets time pass until `deadline`, or until one of `fds` is ready. */
static gint
wait_for(GPollFD *fds, guint n_fds, gint64 deadline)
{
    wire->n_waits++;
    for (now_us++;;) {
        gint64 next = run_world(wire);
        gint ready = 0;

        for (guint i = 0; i < n_fds; i++) {
            const gint64 due = wire->is_broken ? 0 : get_due(&wire->lanes[TM_TO_STATION]);

            if (fds[i].fd == wire->fd) {
                fds[i].revents = due <= now_us ? G_IO_IN : 0;
                next = MIN(next, due);
            } else {
                poll((struct pollfd *)&fds[i], 1, 0);
            }
            ready += fds[i].revents != 0 ? 1 : 0;
        }
        if (ready > 0 || now_us >= deadline)
            return ready;
        if (MIN(next, deadline) == TM_NEVER)
            g_error("the station waits for something that will never happen");
        now_us = MAX(now_us + 1, MIN(next, deadline));
    }
}

gint64
g_get_monotonic_time(void)
{
    return now_us;
}

void
g_usleep(gulong microseconds)
{
    wait_for(NULL, 0, now_us + (gint64)microseconds);
}

/* The main thread also waits for the engine's events, which takes real time. */
gint
g_poll(GPollFD *fds, guint nfds, gint timeout)
{
    if (wire == NULL || (gettid() == getpid() && fds[0].fd != wire->fd))
        return poll((struct pollfd *)fds, nfds, timeout);
    return wait_for(fds, nfds, timeout < 0 ? TM_NEVER : now_us + timeout * G_TIME_SPAN_MILLISECOND);
}

static void
drop_host(TmTestWire *self)
{
    for (TmDirection direction = 0; direction < TM_N_DIRECTIONS; direction++)
        g_queue_clear_full(&self->lanes[direction].packets, (GDestroyNotify)free_packet);
    self->is_broken = TRUE;
}

static gint
open_wire(TmLink *link, GCancellable *cancellable, GError **error)
{
    TmTestWire *self = TM_TEST_WIRE(link);

    if (self->is_unplugged) {
        g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE, "it is unplugged");
        return -1;
    }
    self->is_broken = FALSE;
    /* Only a number that no other descriptor has. */
    self->fd = eventfd(0, EFD_CLOEXEC);
    tm_emulator_set_host(self->emulator, TRUE);
    return self->fd;
}

static void
close_wire(TmLink *link)
{
    TmTestWire *self = TM_TEST_WIRE(link);

    drop_host(self);
    tm_emulator_set_host(self->emulator, FALSE);
    close(self->fd);
    self->fd = -1;
}

static gssize
read_wire(TmLink *link, gint fd, guint8 *data, gsize length)
{
    TmTestLane *lane = &TM_TEST_WIRE(link)->lanes[TM_TO_STATION];
    gsize count = 0;

    while (count < length && get_due(lane) <= now_us) {
        GByteArray *bytes = ((Packet *)g_queue_peek_head(&lane->packets))->bytes;
        const gsize part = MIN(length - count, bytes->len);

        memcpy(data + count, bytes->data, part);
        count += part;
        if (g_byte_array_remove_range(bytes, 0, (guint)part)->len == 0)
            free_packet(g_queue_pop_head(&lane->packets));
    }
    return (gssize)count;
}

static gssize
write_wire(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    TmTestWire *self = TM_TEST_WIRE(link);

    if (self->is_broken) {
        errno = EPIPE;
        return -1;
    }
    transmit(self, &self->lanes[TM_TO_READER], data, length);
    run_world(self);
    return (gssize)length;
}

void
tm_test_wire_set_plugged(TmTestWire *self, gboolean is_plugged)
{
    self->is_unplugged = !is_plugged;
    if (!is_plugged)
        drop_host(self);
}

static void
tm_test_wire_finalize(GObject *object)
{
    TmTestWire *self = TM_TEST_WIRE(object);

    g_object_unref(self->emulator);
    g_rand_free(self->random);
    wire = NULL;
    G_OBJECT_CLASS(tm_test_wire_parent_class)->finalize(object);
}

static void
tm_test_wire_class_init(TmTestWireClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_test_wire_finalize;
    TM_LINK_CLASS(klass)->open = open_wire;
    TM_LINK_CLASS(klass)->close = close_wire;
    TM_LINK_CLASS(klass)->read = read_wire;
    TM_LINK_CLASS(klass)->write = write_wire;
}

static void
tm_test_wire_init(TmTestWire *self)
{
    self->fd = -1;
}

TmTestWire *
tm_test_wire_new(TmEmulator *emulator)
{
    g_assert_null(wire);
    wire = g_object_new(tm_test_wire_get_type(), NULL);
    wire->emulator = g_object_ref(emulator);
    wire->random = g_rand_new_with_seed(tm_emulator_get_options(emulator)->seed);
    /* Each case starts at the same time, whatever ran before it. */
    now_us = G_TIME_SPAN_HOUR;
    return wire;
}
