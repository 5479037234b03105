/* Connecting to a NUR module and learning what it is. */
#include "reader/nur/actions.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"

#define MAX_READ_WORDS 255
#define MAX_WRITE_WORDS 122
#define MAX_CONSOLE_BYTES 2045
#define CONSOLE_WORK_MS 25000

#define NEVER G_MAXUINT

/* What the capability flags do not tell, and the firmware that brought it to each later module. An
 * L2 has it all. */
static const struct {
    TmReaderCaps caps;
    TmFeatures features;
    guint on_nur2_1w;
    guint on_nur2_0w1;
    guint on_nur3;
} abilities[] = {
    {TM_READER_CAN_BLOCK_WRITE, 0, 703, 0, 0},
    {TM_READER_CAN_BLOCK_PERMALOCK, 0, 708, 1003, 0},
    {TM_READER_CAN_ENUMERATE, 0, NEVER, NEVER, NEVER},
    {0, NUR_QT_FEATURES, 701, 0, 0},
    {0, NUR_NXP_FEATURES, 703, 0, 0},
};

/* Their parameters or replies can hold a password. */
static const guint8 secret_commands[] = {
    NUR_READ,
    NUR_WRITE,
    NUR_BLOCK_WRITE,
    NUR_LOCK,
    NUR_KILL,
    NUR_CUSTOM_READ,
    NUR_CUSTOM_WRITE,
    NUR_CUSTOM_BLOCK_WRITE,
    NUR_CUSTOM_EXCHANGE,
    NUR_BLOCK_ERASE,
    NUR_BLOCK_WRITE_SIZED,
    NUR_PERMALOCK,
    NUR_READ_PROTECT,
    NUR_EAS,
    NUR_QT,
};

G_DEFINE_FINAL_TYPE(TmNur, tm_nur, TM_TYPE_READER)

static gboolean
get_reader_info(TmNur *self, TmReaderInfo *info, GError **error)
{
    g_auto(NurMessage) reply = {0};
    gchar skipped[1];

    if (!nur_call_bare(self, NUR_READER_INFO, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);
    /* The old layout has neither the mark nor the second serial number. */
    const gboolean is_marked = tm_cursor_u32(&data) == NUR_READER_INFO_MARK;

    if (!is_marked)
        data = nur_message_cursor(&reply);
    nur_take_text(&data, info->serial, sizeof info->serial);
    if (is_marked)
        nur_take_text(&data, skipped, sizeof skipped);
    nur_take_text(&data, info->model, sizeof info->model);
    nur_take_text(&data, skipped, sizeof skipped); /* FCC ID */
    nur_take_text(&data, skipped, sizeof skipped); /* hardware version */

    const guint major = tm_cursor_u8(&data);
    const guint minor = tm_cursor_u8(&data);
    const gchar build = (gchar)tm_cursor_u8(&data);

    self->firmware = 100 * major + minor;
    g_snprintf(info->firmware, sizeof info->firmware, "%u.%u-%c", major, minor,
               g_ascii_isprint(build) ? build : '?');
    info->air = TM_AIR_GEN2;
    return !data.overrun || nur_fail_malformed(&reply, error);
}

static void
add_abilities(const TmNur *self, TmReaderInfo *info)
{
    for (gsize i = 0; i < G_N_ELEMENTS(abilities); i++) {
        const guint since = self->module_type < NUR_MODULE_NUR2_1W     ? 0
                            : self->module_type == NUR_MODULE_NUR2_1W  ? abilities[i].on_nur2_1w
                            : self->module_type == NUR_MODULE_NUR2_0W1 ? abilities[i].on_nur2_0w1
                                                                       : abilities[i].on_nur3;

        if (self->firmware >= since) {
            info->caps |= abilities[i].caps;
            info->features |= abilities[i].features;
        }
    }
}

static gboolean
get_capabilities(TmNur *self, TmReaderInfo *info, GError **error)
{
    g_auto(NurMessage) reply = {0};

    if (!nur_call_bare(self, NUR_CAPABILITIES, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);

    tm_cursor_u32(&data); /* size */
    self->capabilities = tm_cursor_u32(&data);
    tm_cursor_u32(&data); /* second flag set */
    self->max_dbm = (guint8)tm_cursor_u32(&data);
    self->step_db = (guint8)tm_cursor_u32(&data);
    tm_cursor_u16(&data); /* milliwatts */
    self->power_steps = (guint8)tm_cursor_u16(&data);
    tm_cursor_take(&data, 8); /* tag buffer size, antennas, pins and radio chip */
    self->module_type = tm_cursor_u16(&data);
    if (data.overrun || self->step_db == 0 || self->power_steps == 0)
        return nur_fail_malformed(&reply, error);
    if ((self->capabilities & NUR_CAN_INVENTORY_READ) == 0)
        return tm_reader_fail_unsupported("read TIDs during an inventory, which the station needs; "
                                          "use an L2 module or a later one",
                                          error);

    info->max_read_bytes = 2 * MAX_READ_WORDS;
    info->max_write_bytes = 2 * MAX_WRITE_WORDS;
    /* Every module takes the beep command, whether or not a beeper is wired to it. */
    info->caps = TM_READER_CAN_LOCK_ALL | TM_READER_CAN_RSSI | TM_READER_CAN_BEEP;
    add_abilities(self, info);
    return TRUE;
}

static gboolean
check_mode(TmNur *self, GError **error)
{
    g_auto(NurMessage) reply = {0};

    if (!nur_call_bare(self, NUR_GET_MODE, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);

    return tm_cursor_u8(&data) == 'A' ||
           tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_FAULT,
                   "the reader is in its boot loader; restart it, or load its firmware with "
                   "Nordic ID's tools");
}

static void
forget_state(TmNur *self)
{
    g_byte_array_set_size(self->input, 0);
    self->is_in_step = FALSE;
    self->has_restarted = FALSE;
    self->canary_ms = 0;
    self->inventory_read_words = 0;
    self->buffer_is_empty = FALSE;
    self->acknowledges = FALSE;
    nur_init_baud(self);
}

static gboolean
tm_nur_identify(TmReader *reader, TmReaderInfo *info, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_autoptr(GError) cause = NULL;

    forget_state(self);
    if (get_reader_info(self, info, &cause))
        return TRUE;
    if (!self->has_restarted)
        return tm_fail_with(error, &cause);
    /* A reader that was just plugged in first says that it has started. */
    forget_state(self);
    return get_reader_info(self, info, error);
}

static gboolean
tm_nur_connect(TmReader *reader, TmReaderInfo *info, GError **error)
{
    TmNur *self = TM_NUR(reader);

    forget_state(self);
    /* A bare ping turns off the acknowledgements that the maker's library asks for. */
    return nur_call_bare(self, NUR_PING, NULL, error) && check_mode(self, error) &&
           nur_call_bare(self, NUR_STOP_ALL, NULL, error) && get_reader_info(self, info, error) &&
           get_capabilities(self, info, error) && nur_find_pins(self, info, error) &&
           nur_set_known_state(self, error);
}

static void
tm_nur_disconnect(TmReader *reader)
{
    TmNur *self = TM_NUR(reader);

    if (self->may_be_streaming)
        self->may_be_streaming = !nur_call_bare(self, NUR_STOP_ALL, NULL, NULL);
    /* The next program expects the rate that the reader starts at. */
    nur_set_baud(self, self->start_baud, NULL);
}

static gboolean
check_console_command(const GByteArray *payload, GError **error)
{
    if (payload->len == 0 || payload->len > MAX_CONSOLE_BYTES)
        return tm_refuse(error,
                         "expected a command byte and its parameters in hex, at most %d bytes",
                         MAX_CONSOLE_BYTES);

    const guint8 command = payload->data[0];

    if (command == NUR_TEST_CARRIER &&
        (payload->len != 2 || payload->data[1] != NUR_STOP_TEST_CARRIER))
        return tm_refuse(error,
                         "command 61h starts a continuous test carrier, which is never sent; "
                         "reflected power is 60h, whatever the manual says");
    if (command >= NUR_FIRST_LOADER_COMMAND && command < NUR_SCRATCH)
        return tm_refuse(error, "commands 70h to 78h change the firmware; use Nordic ID's tools");
    return command != NUR_ACK || tm_refuse(error, "notifications are acknowledged automatically");
}

static gchar *
tm_nur_console(TmReader *reader, const gchar *command, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_autoptr(GByteArray) payload = tm_hex_parse(command, error);
    g_auto(NurRequest) request = {0};
    g_auto(NurMessage) reply = {0};
    GString *text = NULL;

    if (payload == NULL || !check_console_command(payload, error))
        return NULL;
    request = nur_request_new(payload->data[0]);
    request.work_ms = CONSOLE_WORK_MS;
    request.conceals_reply =
        memchr(secret_commands, payload->data[0], sizeof secret_commands) != NULL;
    if (request.conceals_reply)
        nur_request_put_secret(&request, payload->data + 1, payload->len - 1);
    else
        tm_put_bytes(request.payload, payload->data + 1, payload->len - 1);

    self->may_be_streaming = TRUE;
    self->canary_ms = 0;
    self->inventory_read_words = 0;
    self->buffer_is_empty = FALSE;
    if (!nur_exchange(self, &request, &reply, error))
        return NULL;
    text = g_string_new(NULL);
    g_string_printf(text, "%02X %02X%s", reply.code, reply.status, reply.data->len > 0 ? " " : "");
    tm_hex_append(text, reply.data->data, reply.data->len);
    return g_string_free(text, FALSE);
}

static void
tm_nur_finalize(GObject *object)
{
    nur_collect(TM_NUR(object), 0);
    g_byte_array_unref(TM_NUR(object)->input);
    G_OBJECT_CLASS(tm_nur_parent_class)->finalize(object);
}

static void
tm_nur_class_init(TmNurClass *klass)
{
    TmReaderClass *reader_class = TM_READER_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_nur_finalize;
    reader_class->settings = nur_settings;
    reader_class->actions = nur_list_actions();
    reader_class->connect = tm_nur_connect;
    reader_class->disconnect = tm_nur_disconnect;
    reader_class->identify = tm_nur_identify;
    reader_class->console = tm_nur_console;
    reader_class->listen = nur_listen;
    nur_class_add_tags(reader_class);
    nur_class_add_protection(reader_class);
    nur_class_add_enumeration(reader_class);
    nur_class_add_line(reader_class);
}

static void
tm_nur_init(TmNur *self)
{
    self->input = g_byte_array_new();
}
