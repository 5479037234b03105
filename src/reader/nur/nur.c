/* Connecting to a NUR module and learning what it is. */
#include "reader/nur/nur-private.h"

#include "base/error.h"
#include "base/hex.h"

#define MAX_READ_WORDS 255
#define MAX_WRITE_WORDS 122
#define MAX_CONSOLE_BYTES 2045
#define CONSOLE_WORK_MS 25000

#define FIRST_L2_MODULE 3
#define NUR2_1W_MODULE 5
#define NUR2_1W_BLOCK_WRITE_FIRMWARE 703

G_DEFINE_FINAL_TYPE(TmNur, tm_nur, TM_TYPE_READER)

static void
take_text(TmCursor *data, gchar *text, gsize size)
{
    TmCursor part = tm_cursor_take(data, tm_cursor_u8(data));
    gsize length = 0;

    while (part.left > 0 && length + 1 < size) {
        const gchar c = (gchar)tm_cursor_u8(&part);

        if (g_ascii_isprint(c))
            text[length++] = c;
    }
    text[length] = '\0';
}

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
    take_text(&data, info->serial, sizeof info->serial);
    if (is_marked)
        take_text(&data, skipped, sizeof skipped);
    take_text(&data, info->model, sizeof info->model);
    take_text(&data, skipped, sizeof skipped); /* FCC ID */
    take_text(&data, skipped, sizeof skipped); /* hardware version */

    const guint major = tm_cursor_u8(&data);
    const guint minor = tm_cursor_u8(&data);
    const gchar build = (gchar)tm_cursor_u8(&data);

    self->firmware = 100 * major + minor;
    g_snprintf(info->firmware, sizeof info->firmware, "%u.%u-%c", major, minor,
               g_ascii_isprint(build) ? build : '?');
    info->air = TM_AIR_GEN2;
    return !data.overrun || nur_fail_malformed(&reply, error);
}

static gboolean
has_block_write(const TmNur *self)
{
    return self->module_type >= FIRST_L2_MODULE &&
           (self->module_type != NUR2_1W_MODULE || self->firmware >= NUR2_1W_BLOCK_WRITE_FIRMWARE);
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
    info->caps = TM_READER_CAN_LOCK_ALL | TM_READER_CAN_RSSI | TM_READER_CAN_BEEP |
                 (has_block_write(self) ? TM_READER_CAN_BLOCK_WRITE : 0);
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

static gchar *
tm_nur_console(TmReader *reader, const gchar *command, GError **error)
{
    g_auto(NurRequest) request = {.payload = tm_hex_parse(command, error),
                                  .work_ms = CONSOLE_WORK_MS};
    g_auto(NurMessage) reply = {0};
    GString *text = NULL;

    if (request.payload == NULL)
        return NULL;
    if (request.payload->len == 0 || request.payload->len > MAX_CONSOLE_BYTES) {
        tm_set_refusal(error, "expected a command byte and its parameters in hex, at most %d bytes",
                       MAX_CONSOLE_BYTES);
        return NULL;
    }
    if (!nur_exchange(TM_NUR(reader), &request, &reply, error))
        return NULL;
    text = g_string_new(NULL);
    g_string_printf(text, "%02X %02X%s", reply.code, reply.status, reply.data->len > 0 ? " " : "");
    tm_hex_append(text, reply.data->data, reply.data->len);
    return g_string_free(text, FALSE);
}

static void
tm_nur_finalize(GObject *object)
{
    g_byte_array_unref(TM_NUR(object)->input);
    G_OBJECT_CLASS(tm_nur_parent_class)->finalize(object);
}

static void
tm_nur_class_init(TmNurClass *klass)
{
    TmReaderClass *reader_class = TM_READER_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_nur_finalize;
    reader_class->settings = nur_settings;
    reader_class->connect = tm_nur_connect;
    reader_class->identify = tm_nur_identify;
    reader_class->console = tm_nur_console;
    reader_class->listen = nur_listen;
    nur_class_add_tags(reader_class);
    nur_class_add_line(reader_class);
}

static void
tm_nur_init(TmNur *self)
{
    self->input = g_byte_array_new();
}
