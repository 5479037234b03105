/* Continuous commands: one round at a time, between the host's commands. */
#include "sim/nur/emulator-private.h"

#include "base/clock.h"

#define STREAM_US (20 * G_USEC_PER_SEC)
#define ACK_WAIT_US (500 * G_TIME_SPAN_MILLISECOND)
#define MAX_SENDS 7
/* Without real timing, rounds would otherwise come as fast as the processor allows. */
#define MIN_ROUND_MS 2

typedef enum {
    TELLS_OF_HOPS = 1 << 0,
    TELLS_OF_EMPTY_ROUNDS = 1 << 1,
} OperationFlags;

/* Air time counts even where it is not waited for. */
static gint64
get_clock_us(TmNurEmulator *self)
{
    TmEmulator *emulator = TM_EMULATOR(self);

    return g_get_monotonic_time() + (tm_emulator_get_options(emulator)->real_timing
                                         ? 0
                                         : (gint64)tm_emulator_get_busy_us(emulator));
}

static gboolean
is_inventory(NurNotification kind)
{
    return kind == NUR_NOTIFY_INVENTORY || kind == NUR_NOTIFY_INVENTORY_EX;
}

NurSimStream *
nur_sim_start_stream(TmNurEmulator *self, NurNotification kind)
{
    self->stream = (NurSimStream){.kind = kind, .end_us = get_clock_us(self) + STREAM_US};
    self->unacknowledged.sends = 0;
    /* The two share their memory. */
    if (is_inventory(kind))
        self->enumeration.n_written = 0;
    return &self->stream;
}

void
nur_sim_stop_stream(TmNurEmulator *self, NurNotification kind)
{
    if (self->unacknowledged.code == kind)
        self->unacknowledged.sends = 0;
    if (self->stream.kind != kind)
        return;
    if (kind == NUR_NOTIFY_ENUMERATION)
        self->enumeration.is_stopping = TRUE;
    else
        self->stream.kind = 0;
}

void
nur_sim_start_triggered_inventory(TmNurEmulator *self)
{
    if (self->stream.kind != 0)
        return;
    nur_sim_start_stream(self, NUR_NOTIFY_INVENTORY)->inventory = nur_sim_default_inventory(self);
    self->stream.end_us =
        get_clock_us(self) +
        G_TIME_SPAN_MILLISECOND * nur_sim_get_setup(self, NUR_SETUP_INVENTORY_TIMEOUT);
}

static void
send_results(TmNurEmulator *self)
{
    NurSimUnacknowledged *message = &self->unacknowledged;

    nur_sim_send(self, message->flags, message->code, NUR_OK, message->data->data,
                 message->data->len);
    message->sends += message->flags & NUR_FLAG_WANTS_ACK ? 1 : 0;
    message->due_us = get_clock_us(self) + ACK_WAIT_US;
}

static void
hop_if_due(TmNurEmulator *self)
{
    g_autoptr(GByteArray) data = NULL;

    if (get_clock_us(self) < self->stream.hop_us)
        return;
    self->stream.hop_us = get_clock_us(self) + G_TIME_SPAN_MILLISECOND * nur_sim_hop(self);
    if ((nur_sim_get_setup(self, NUR_SETUP_OPERATION_FLAGS) & TELLS_OF_HOPS) == 0)
        return;
    data = g_byte_array_new();
    tm_put_u8(data, nur_sim_get_setup(self, NUR_SETUP_REGION));
    tm_put_u8(data, nur_sim_get_channel(self));
    tm_put_u32(data, nur_sim_get_khz(self));
    nur_sim_notify(self, NUR_NOTIFY_HOP, data->data, data->len);
}

static void
run_inventory_round(TmNurEmulator *self, gboolean is_last)
{
    NurSimUnacknowledged *message = &self->unacknowledged;
    NurSimCounts counts;

    hop_if_due(self);
    nur_sim_run_inventory(self, &self->stream.inventory, &counts);
    if (self->buffer->len == 0 && !is_last &&
        (nur_sim_get_setup(self, NUR_SETUP_OPERATION_FLAGS) & TELLS_OF_EMPTY_ROUNDS) == 0)
        return;
    message->code = self->stream.kind;
    message->flags = NUR_FLAG_NOTIFICATION | (self->buffer_has_data ? NUR_FLAG_HAS_READ_DATA : 0) |
                     (self->host_acknowledges ? NUR_FLAG_WANTS_ACK : 0);
    g_byte_array_set_size(message->data, 0);
    tm_put_u8(message->data, is_last != 0);
    tm_put_u8(message->data, counts.rounds);
    tm_put_u16(message->data, counts.collisions);
    tm_put_u8(message->data, counts.q);
    for (guint i = 0; i < self->buffer->len; i++)
        nur_sim_put_entry(self, i, TRUE, message->data);
    g_array_set_size(self->buffer, 0);
    send_results(self);
}

static void
run_alarm_round(TmNurEmulator *self, gboolean is_last)
{
    const guint8 flags = (tm_sim_air_hear_alarm(&self->air) ? NUR_ALARM_HEARD : 0) |
                         (is_last ? NUR_ALARM_STOPPED : 0);

    if (flags != 0)
        nur_sim_notify(self, NUR_NOTIFY_EAS_ALARM, &flags, 1);
}

static NurStatus
trace_once(TmNurEmulator *self, const TmSimSelect *select, NurTraceFlags flags, GByteArray *data)
{
    if (tm_sim_air_singulate(&self->air, select) != 1)
        return NUR_NO_TAG;

    const NurSimEntry entry = nur_sim_make_entry(self->air.tag);

    nur_sim_put_rssi(data, entry.rssi_dbm);
    tm_put_u8(data, nur_sim_get_antenna(self));
    tm_put_bytes(data, entry.id, flags & NUR_TRACE_NO_EPC ? 0 : entry.id_bytes);
    return NUR_OK;
}

static void
run_trace_round(TmNurEmulator *self)
{
    g_autoptr(GByteArray) data = g_byte_array_new();
    const NurStatus status = trace_once(self, &self->stream.traced, self->stream.trace_flags, data);

    nur_sim_send(self, NUR_FLAG_NOTIFICATION, NUR_NOTIFY_TRACE, status, data->data, data->len);
}

static void
run_round(TmNurEmulator *self)
{
    const NurNotification kind = self->stream.kind;
    const gboolean is_last =
        kind == NUR_NOTIFY_ENUMERATION
            ? self->enumeration.is_stopping
            : kind != NUR_NOTIFY_TRACE && get_clock_us(self) >= self->stream.end_us;

    if (kind == NUR_NOTIFY_ENUMERATION)
        nur_sim_enumerate(self);
    else if (kind == NUR_NOTIFY_TRACE)
        run_trace_round(self);
    else if (kind == NUR_NOTIFY_EAS_ALARM)
        run_alarm_round(self, is_last);
    else
        run_inventory_round(self, is_last);
    if (is_last)
        self->stream.kind = 0;
    self->stream.round_us = tm_deadline_in(MIN_ROUND_MS);
}

gint64
nur_sim_tick(TmEmulator *emulator)
{
    TmNurEmulator *self = TM_NUR_EMULATOR(emulator);
    NurSimUnacknowledged *message = &self->unacknowledged;

    if (message->sends > 0 && get_clock_us(self) >= message->due_us) {
        if (message->sends < MAX_SENDS)
            send_results(self);
        else
            nur_sim_stop_stream(self, message->code);
    }
    if (message->sends == 0 && self->stream.kind != 0 &&
        (tm_deadline_passed(self->stream.round_us) ||
         (self->stream.kind == NUR_NOTIFY_ENUMERATION && self->enumeration.is_stopping)))
        run_round(self);
    if (message->sends > 0)
        return g_get_monotonic_time() + message->due_us - get_clock_us(self);
    return self->stream.kind != 0 ? self->stream.round_us : TM_NEVER;
}

static NurStatus
stop_all(TmNurEmulator *self, NurSimCall *call)
{
    nur_sim_stop_stream(self, self->stream.kind);
    self->unacknowledged.sends = 0;
    return NUR_OK;
}

static NurStatus
stream_inventory(TmNurEmulator *self, NurSimCall *call)
{
    NurSimInventory inventory = nur_sim_default_inventory(self);
    NurStatus status = NUR_OK;

    if (call->args.left == 0) {
        nur_sim_stop_stream(self, NUR_NOTIFY_INVENTORY);
        return NUR_OK;
    }
    /* One byte, whatever it is, asks for the set-up's values. */
    if (call->args.left > 1)
        status = nur_sim_take_inventory(self, call, call->args.left > 3, &inventory);
    if (status == NUR_OK)
        nur_sim_start_stream(self, NUR_NOTIFY_INVENTORY)->inventory = inventory;
    return status;
}

static NurStatus
stream_alarms(TmNurEmulator *self, NurSimCall *call)
{
    if (call->args.left != 1)
        return NUR_BAD_LENGTH;
    if (tm_cursor_u8(&call->args) != 0)
        nur_sim_start_stream(self, NUR_NOTIFY_EAS_ALARM);
    else
        nur_sim_stop_stream(self, NUR_NOTIFY_EAS_ALARM);
    return NUR_OK;
}

static NurStatus
trace(TmNurEmulator *self, NurSimCall *call)
{
    const NurTraceFlags flags = tm_cursor_u8(&call->args);
    TmSimSelect select = {tm_cursor_u8(&call->args)};

    if (flags & NUR_TRACE_STOP) {
        nur_sim_stop_stream(self, NUR_NOTIFY_TRACE);
        return NUR_OK;
    }
    select.first_bit = tm_cursor_uint(&call->args, flags & NUR_TRACE_WIDE_ADDRESS ? 8 : 4);
    select.bits = tm_cursor_u8(&call->args);
    tm_cursor_copy(&call->args, select.mask, (select.bits + 7) / 8);
    if (!tm_cursor_is_done(&call->args))
        return NUR_BAD_LENGTH;
    if (select.bank == TM_BANK_RESERVED || select.bank >= TM_N_BANKS)
        return NUR_BAD_PARAMETER;
    if ((flags & NUR_TRACE_CONTINUOUS) == 0)
        return trace_once(self, &select, flags, call->data);
    nur_sim_start_stream(self, NUR_NOTIFY_TRACE)->traced = select;
    self->stream.trace_flags = flags;
    return NUR_OK;
}

const NurSimHandler nur_sim_stream_handlers[] = {
    {NUR_STOP_ALL, stop_all},
    {NUR_STREAM, stream_inventory},
    {NUR_EAS_STREAM, stream_alarms},
    {NUR_TRACE, trace},
    {0},
};
