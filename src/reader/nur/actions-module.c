/* Service actions on the module itself: its memory, pins, sensors and restart. */
#include "reader/nur/actions.h"

#include "base/clock.h"
#include "base/error.h"

#define FLASH_WORK_MS 2000
#define BOOT_MS 5000

static const gchar *const pin_uses[] = {
    "output", "input", "rf-on", "read-indicator", "beeper", "antenna-1", "antenna-2", "off", NULL};
static const gchar *const edges[] = {"falling", "rising", "both", NULL};
static const gchar *const reactions[] = {"none", "notify", "scan", "inventory", NULL};
static const gchar *const sensors[] = {"tap", "light", NULL};

#define PIN_OFF (NUR_PIN_LAST_TYPE + 1)

static void
parse_versions(const TmNur *self, TmCursor *data, TmTable *table)
{
    static const gchar *const parts[] = {"firmware", "boot loader"};

    tm_cursor_u8(data); /* the mode */
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        guint8 version[3];

        tm_cursor_copy(data, version, sizeof version);
        tm_table_add(table, "%s\t%u.%u-%c", parts[i], version[0], version[1],
                     g_ascii_isalpha(version[2]) ? version[2] : '?');
    }
    tm_table_add(table, "module type\t%u", self->module_type);
    tm_table_add(table, "capability flags\t%08X", self->capabilities);
}

static TmTable *
list_versions(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_VERSIONS);

    return nur_ask(reader, &request, "Item\tValue", parse_versions, error);
}

static gboolean
store_groups(TmNur *self, NurStoreGroups groups, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_STORE_SETUP);

    request.work_ms = FLASH_WORK_MS;
    tm_put_u8(request.payload, groups);
    return nur_call(self, &request, NULL, error);
}

static TmTable *
store(TmReader *reader, const TmValue *args, GError **error)
{
    static const NurStoreGroups order[] = {NUR_STORE_RADIO, NUR_STORE_PINS, NUR_STORE_BAUD,
                                           NUR_STORE_OPERATION_FLAGS};
    TmNur *self = TM_NUR(reader);
    NurStoreGroups groups = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(order); i++)
        groups |= args[i].number != 0 ? order[i] : 0;
    if (!store_groups(self, groups, error))
        return NULL;
    if (groups & NUR_STORE_BAUD) {
        self->start_baud = self->baud;
        self->other_baud = 0;
    }
    return tm_action_done(TRUE);
}

static TmTable *
reload(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_RESET);

    request.work_ms = FLASH_WORK_MS;
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error) &&
                          tm_reader_connect(reader, NULL, error));
}

static TmTable *
restart(TmReader *reader, const TmValue *args, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_autoptr(GError) cause = NULL;

    /* So that its boot notification can be understood. */
    if (!nur_set_baud(self, self->start_baud, error))
        return NULL;
    if (nur_call_bare(self, NUR_RESTART, NULL, &cause))
        nur_await(self, G_MAXUINT, tm_deadline_in(BOOT_MS), &cause);
    if (cause != NULL && !tm_reader_needs_reconnect(cause))
        return tm_action_done(tm_fail_with(error, &cause));
    /* A USB reader leaves the bus, and returns in its own time. */
    if (cause != NULL && cause->domain == TM_LINK_ERROR) {
        tm_link_close(tm_reader_get_link(reader));
        return tm_action_done(TRUE);
    }
    return tm_action_done(tm_reader_connect(reader, NULL, error));
}

static TmTable *
beep(TmReader *reader, const TmValue *args, GError **error)
{
    return tm_action_done(nur_sound(TM_NUR(reader), (guint)args[0].number, (guint)args[1].number,
                                    (guint)args[2].number, error));
}

static void
parse_pins(const TmNur *self, TmCursor *data, TmTable *table)
{
    const guint listed = tm_cursor_u8(data);
    guint counts[NUR_PIN_INPUT + 1] = {0};

    for (guint pin = 0; pin < NUR_MAX_PINS; pin++) {
        if ((listed >> pin & 1) == 0)
            continue;

        const gboolean is_enabled = tm_cursor_u8(data) != 0;
        const guint type = tm_cursor_u8(data);
        const guint edge = tm_cursor_u8(data);
        const guint reaction = tm_cursor_u8(data);

        if (is_enabled && type == NUR_PIN_INPUT)
            tm_table_add(table, "%u\tinput %u\t%s\t%s", pin + 1, ++counts[type],
                         nur_name_of(edges, edge), nur_name_of(reactions, reaction));
        else if (is_enabled && type == NUR_PIN_OUTPUT)
            tm_table_add(table, "%u\toutput %u", pin + 1, ++counts[type]);
        else
            tm_table_add(table, "%u\t%s", pin + 1,
                         nur_name_of(pin_uses, is_enabled ? type : PIN_OFF));
    }
}

static TmTable *
list_pins(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_SETUP);

    return nur_ask(reader, &request, "Pin\tUse\tEdge\tAction", parse_pins, error);
}

static TmTable *
set_up_pin(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_SETUP);
    const gboolean is_off = args[1].number == PIN_OFF;

    tm_put_u8(request.payload, 1U << (args[0].number - 1));
    tm_put_u8(request.payload, !is_off);
    tm_put_u8(request.payload, is_off ? NUR_PIN_INPUT : (guint64)args[1].number);
    nur_put_arg(&request, &args[2], 1);
    nur_put_arg(&request, &args[3], 1);
    /* The inputs and outputs get new numbers, so what was claimed no longer holds. */
    if (!nur_call(TM_NUR(reader), &request, NULL, error) || !tm_reader_connect(reader, NULL, error))
        return NULL;
    return args[4].number == 0 || store_groups(TM_NUR(reader), NUR_STORE_PINS, error)
               ? list_pins(reader, NULL, error)
               : NULL;
}

static void
parse_sensors(const TmNur *self, TmCursor *data, TmTable *table)
{
    tm_cursor_u8(data); /* the mask, which names both */
    for (guint i = 0; i < NUR_N_SENSORS; i++) {
        const gboolean is_enabled = tm_cursor_u8(data) != 0;
        const guint reaction = tm_cursor_u8(data);

        tm_table_add(table, "%s\t%s", sensors[i],
                     nur_name_of(reactions, is_enabled ? reaction : NUR_ACTION_NONE));
    }
}

static TmTable *
use_sensors(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SENSORS);
    const guint mask = (args[0].is_set ? 1U : 0) | (args[1].is_set ? 2U : 0);

    if (mask != 0)
        tm_put_u8(request.payload, mask);
    for (guint i = 0; i < NUR_N_SENSORS; i++) {
        if (args[i].is_set) {
            tm_put_u8(request.payload, args[i].number != NUR_ACTION_NONE);
            nur_put_arg(&request, &args[i], 1);
        }
    }
    return nur_ask(reader, &request, "Sensor\tAction", parse_sensors, error);
}

static TmTable *
use_scratch(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SCRATCH);
    const GByteArray *data = args[2].bytes;
    const gint64 count = data != NULL ? data->len : args[2].number;

    if (args[1].number + count > NUR_SCRATCH_PAGE_BYTES)
        return tm_action_done(tm_refuse(error,
                                        "that runs past the end of the page, which has %d bytes",
                                        NUR_SCRATCH_PAGE_BYTES));
    request.work_ms = FLASH_WORK_MS;
    tm_put_u8(request.payload, data == NULL);
    nur_put_arg(&request, &args[0], 1);
    nur_put_arg(&request, &args[1], 1);
    tm_put_u16(request.payload, (guint64)count);
    tm_put_u32(request.payload, 0);
    if (data == NULL)
        return nur_ask(reader, &request, "Data", nur_parse_hex, error);
    tm_put_bytes(request.payload, data->data, data->len);
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

#define SCRATCH_PLACE                                                                              \
    INTEGER("page", 0, 1, NULL, "Page", "0"),                                                      \
        INTEGER("offset", 0, NUR_SCRATCH_PAGE_BYTES - 1, "bytes", "Where to start", "0")

const TmAction nur_module_actions[] = {
    {"versions", "Show the firmware's and the boot loader's versions", list_versions},
    {"store",
     "Make the present set-up outlast a restart",
     store,
     {BOOLEAN("radio", "Radio, antenna and inventory settings", "on"),
      BOOLEAN("pins", "Pins and sensors", "on"),
      BOOLEAN("line-rate", "The line rate; later addresses must then give it as baud", "off"),
      BOOLEAN("events", "Which events are announced", "on")},
     .erases_reader = TRUE},
    {"reload", "Return to the stored set-up", reload},
    {"restart", "Restart the reader", restart},
    {"beep",
     "Sound the beeper",
     beep,
     {INTEGER("frequency", 500, 3000, "Hz", "Pitch", "1000"),
      INTEGER("duration", 20, 1000, "ms", "Length", "200"),
      INTEGER("duty", 5, 95, "%", "Duty cycle", "50")}},
    {"pins", "List the module's pins, and the input or output that each one is", list_pins},
    {"set-up-pin",
     "Change what a pin is for; check first what the board allows",
     set_up_pin,
     {INTEGER("pin", 1, NUR_MAX_PINS, NULL, "The module's pin", NULL),
      CHOICE("use", pin_uses, "Its function", NULL),
      CHOICE("edge", edges, "What an input reacts to", "falling"),
      CHOICE("action", reactions, "How it reacts", "none"),
      BOOLEAN("store", "Make all pins' set-up outlast a restart", "off")}},
    {"sensors",
     "Show or set up a table reader's sensors",
     use_sensors,
     {CHOICE("tap", reactions, "What a tap does", ""),
      CHOICE("light", reactions, "What a change of light does", "")}},
    {"read-scratch",
     "Read the reader's non-volatile scratch area",
     use_scratch,
     {SCRATCH_PLACE, INTEGER("count", 1, NUR_SCRATCH_PAGE_BYTES, "bytes", "How much", "16")}},
    {"write-scratch",
     "Write the scratch area",
     use_scratch,
     {SCRATCH_PLACE, HEX("data", 1, NUR_SCRATCH_PAGE_BYTES, "What to write", NULL)},
     .erases_reader = TRUE},
    {NULL},
};
