/* NUR frames as the module finds and builds them, and which handler a command goes to. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#include "base/crc.h"

#define MIN_LENGTH 3
#define MAX_LENGTH 2048
#define FIRST_CHANNEL 2
/* What the firmware does with a frame that never ends is not known. This one gives up on it. */
#define FRAME_GAP_US (100 * G_TIME_SPAN_MILLISECOND)

G_DEFINE_FINAL_TYPE(TmNurEmulator, tm_nur_emulator, TM_TYPE_EMULATOR)

static const NurSimHandler *const handler_tables[] = {
    nur_sim_module_handlers,      nur_sim_setup_handlers,  nur_sim_pin_handlers,
    nur_sim_inventory_handlers,   nur_sim_buffer_handlers, nur_sim_stream_handlers,
    nur_sim_enumeration_handlers, nur_sim_radio_handlers,  nur_sim_tag_handlers,
    nur_sim_custom_handlers,
};

static const guint8 barred_while_enumerating[] = {
    NUR_CLEAR_BUFFER,     NUR_GET_IDS, NUR_GET_META, NUR_SCAN_SINGLE,  NUR_INVENTORY,
    NUR_INVENTORY_SELECT, NUR_TRACE,   NUR_STREAM,   NUR_INVENTORY_EX, NUR_EAS_STREAM,
};

static guint8
xor_of(const guint8 *bytes, gsize length)
{
    guint8 sum = 0;

    for (gsize i = 0; i < length; i++)
        sum ^= bytes[i];
    return sum;
}

void
nur_sim_send(TmNurEmulator *self, guint16 flags, guint code, NurStatus status, const guint8 *data,
             gsize length)
{
    g_autoptr(GByteArray) frame = g_byte_array_new();

    tm_put_u8(frame, NUR_START_BYTE);
    tm_put_u16(frame, 2 + length + NUR_CRC_BYTES);
    tm_put_u16(frame, flags);
    tm_put_u8(frame, 0xFFU ^ xor_of(frame->data, frame->len));
    tm_put_u8(frame, code);
    tm_put_u8(frame, status);
    tm_put_bytes(frame, data, length);
    tm_put_u16(frame, tm_crc16_msb(frame->data + NUR_HEADER_BYTES, 8 * (2 + length)));
    tm_emulator_send(TM_EMULATOR(self), frame->data, frame->len);
}

void
nur_sim_notify(TmNurEmulator *self, NurNotification code, const guint8 *data, gsize length)
{
    nur_sim_send(self, NUR_FLAG_NOTIFICATION, code, NUR_OK, data, length);
}

NurStatus
nur_sim_refuse(NurSimCall *call, guint8 detail)
{
    tm_put_u8(call->data, detail);
    return NUR_BAD_PARAMETER;
}

static NurStatus
dispatch(TmNurEmulator *self, NurSimCall *call)
{
    if (memchr(self->model->lacks, (guint8)call->command, sizeof self->model->lacks) != NULL)
        return NUR_BAD_COMMAND;
    if (self->stream.kind == NUR_NOTIFY_ENUMERATION &&
        memchr(barred_while_enumerating, (guint8)call->command, sizeof barred_while_enumerating) !=
            NULL)
        return NUR_BUSY;
    for (gsize i = 0; i < G_N_ELEMENTS(handler_tables); i++) {
        for (const NurSimHandler *at = handler_tables[i]; at->handle != NULL; at++) {
            if (at->command == call->command)
                return at->handle(self, call);
        }
    }
    return NUR_BAD_COMMAND;
}

static void
apply_baud(TmNurEmulator *self)
{
    static const guint rates[NUR_N_BAUD_RATES] = NUR_BAUD_RATES;

    tm_emulator_set_baud(TM_EMULATOR(self), rates[self->config.baud]);
}

static void
execute(TmNurEmulator *self, const guint8 *payload, gsize length)
{
    g_autoptr(GByteArray) data = g_byte_array_new();
    NurSimCall call = {payload[0], tm_cursor_new(payload + 1, length - 1), data};

    if (!tm_emulator_begin_exchange(TM_EMULATOR(self), NUR_HEADER_BYTES + length + NUR_CRC_BYTES))
        return;
    if (call.command == NUR_ACK) {
        self->unacknowledged.sends = 0;
    } else {
        const NurStatus status = dispatch(self, &call);

        nur_sim_send(self, call.flags, call.command, status, data->data, data->len);
    }
    /* The reply still goes out at the old rate. */
    apply_baud(self);
    tm_emulator_end_exchange(TM_EMULATOR(self));
    if (call.restarts_after)
        tm_emulator_restart(TM_EMULATOR(self));
}

/* Returns how many bytes it is done with. A bad checksum, length or CRC gets no answer, except
 * that a NUR2 asks for a frame with a bad CRC again. */
static gsize
take_frame(TmNurEmulator *self, const guint8 *bytes, gsize available)
{
    if (available < NUR_HEADER_BYTES)
        return 0;

    const gsize length = bytes[1] + 256U * bytes[2];
    const guint8 *payload = bytes + NUR_HEADER_BYTES;

    if (bytes[0] != NUR_START_BYTE || xor_of(bytes, NUR_HEADER_BYTES) != 0xFF ||
        length < MIN_LENGTH || length > MAX_LENGTH)
        return 1;
    if (available < NUR_HEADER_BYTES + length)
        return 0;
    if (tm_crc16_msb(payload, 8 * (length - NUR_CRC_BYTES)) ==
        payload[length - 2] + 256U * payload[length - 1])
        execute(self, payload, length - NUR_CRC_BYTES);
    else if (self->model->type == NUR_MODULE_NUR2_1W)
        nur_sim_send(self, 0, payload[0], NUR_RESEND, NULL, 0);
    return NUR_HEADER_BYTES + length;
}

static void
tm_nur_emulator_receive(TmEmulator *emulator, GByteArray *input)
{
    TmNurEmulator *self = TM_NUR_EMULATOR(emulator);
    const gint64 now_us = g_get_monotonic_time();
    gsize done =
        now_us - self->last_byte_us > FRAME_GAP_US ? MIN(self->partial_bytes, input->len) : 0;

    for (gsize taken = 1; taken > 0; done += taken)
        taken = take_frame(self, input->data + done, input->len - done);
    if (done > 0)
        g_byte_array_remove_range(input, 0, (guint)done);
    self->partial_bytes = input->len;
    self->last_byte_us = now_us;
}

static void
tm_nur_emulator_host_changed(TmEmulator *emulator, gboolean is_connected)
{
    TM_NUR_EMULATOR(emulator)->partial_bytes = 0;
}

static void
tm_nur_emulator_power_up(TmEmulator *emulator, gboolean is_restart)
{
    static const guint8 mode[] = "APP";
    TmNurEmulator *self = TM_NUR_EMULATOR(emulator);

    self->air = tm_sim_air_new(emulator);
    self->model = &nur_sim_models[tm_emulator_get_model(emulator)];
    if (!is_restart)
        nur_sim_restore_factory(self);
    self->config = self->stored;
    self->host_acknowledges = FALSE;
    self->hop_table = (NurSimHopTable){0};
    self->channel = FIRST_CHANNEL;
    self->tuned.now = self->tuned.saved;
    self->inventory_read = (NurSimInventoryRead){0};
    self->last_extended = nur_sim_default_inventory(self);
    g_array_set_size(self->buffer, 0);
    self->stream.kind = 0;
    self->unacknowledged.sends = 0;
    self->enumeration.n_written = 0;
    nur_sim_apply_setup(self);
    apply_baud(self);
    if (is_restart)
        nur_sim_notify(self, NUR_NOTIFY_BOOT, mode, sizeof mode);
}

static void
tm_nur_emulator_finalize(GObject *object)
{
    g_array_unref(TM_NUR_EMULATOR(object)->buffer);
    g_byte_array_unref(TM_NUR_EMULATOR(object)->unacknowledged.data);
    G_OBJECT_CLASS(tm_nur_emulator_parent_class)->finalize(object);
}

static void
tm_nur_emulator_class_init(TmNurEmulatorClass *klass)
{
    static const gchar *const models[] = {"l2", "nur2", NULL};
    TmEmulatorClass *emulator_class = TM_EMULATOR_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_nur_emulator_finalize;
    emulator_class->models = models;
    emulator_class->air = TM_AIR_GEN2;
    emulator_class->tag_model = &tm_sim_gen2_model;
    emulator_class->default_chip = "monza-r6";
    emulator_class->power_up = tm_nur_emulator_power_up;
    emulator_class->receive = tm_nur_emulator_receive;
    emulator_class->host_changed = tm_nur_emulator_host_changed;
    emulator_class->input_changed = nur_sim_input_changed;
    emulator_class->tick = nur_sim_tick;
}

static void
tm_nur_emulator_init(TmNurEmulator *self)
{
    self->buffer = g_array_new(FALSE, FALSE, sizeof(NurSimEntry));
    self->unacknowledged.data = g_byte_array_new();
}
