/* The commands that ask the module about itself, restart it, or use its scratch area. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#define CAPABILITIES_BYTES 128
#define CAPABILITIES_USED_BYTES 38
#define FACTORY_RESET_CODE 0x994F6B32

/* The NUR2 is set up as a table reader, so that it has the two sensors. */
const NurSimModel nur_sim_models[] = {
    {
        .name = "NUR05WL2",
        .firmware = {5, 16, 'A'},
        .capabilities = 0x006F81CF,
        .radio_chip = 2,
        .type = NUR_MODULE_L2,
        .max_dbm = 27,
        .max_mw = 500,
        .power_steps = 20,
        .setup_fields = 0x1FFFFFFF,
        .lacks = {NUR_SENSORS},
    },
    {
        .name = "NUR2-1W",
        .firmware = {7, 11, 'A'},
        .capabilities = 0x096F71CF,
        .radio_chip = 3,
        .type = NUR_MODULE_NUR2_1W,
        .max_dbm = 30,
        .max_mw = 1000,
        .power_steps = 30,
        .setup_fields = 0x7FFFFFFF,
        .lacks = {NUR_CUSTOM_READ, NUR_CUSTOM_WRITE, NUR_CUSTOM_BLOCK_WRITE, NUR_ENUMERATE,
                  NUR_TUNE},
    },
};

static const guint8 boot_loader[] = {2, 2, 'A'};

static NurStatus
ping(TmNurEmulator *self, NurSimCall *call)
{
    self->host_acknowledges = (tm_cursor_u32(&call->args) & NUR_HOST_ACKNOWLEDGES) != 0;
    tm_put_text(call->data, "OK");
    return NUR_OK;
}

static NurStatus
beep(TmNurEmulator *self, NurSimCall *call)
{
    return NUR_OK;
}

static NurStatus
reset(TmNurEmulator *self, NurSimCall *call)
{
    memcpy(self->config.setup, self->stored.setup, sizeof self->config.setup);
    nur_sim_apply_setup(self);
    return NUR_OK;
}

static NurStatus
reset_to_factory(TmNurEmulator *self, NurSimCall *call)
{
    if (tm_cursor_u32(&call->args) != FACTORY_RESET_CODE)
        return NUR_BAD_PARAMETER;
    nur_sim_restore_factory(self);
    return NUR_OK;
}

static NurStatus
set_baud(TmNurEmulator *self, NurSimCall *call)
{
    const guint8 wanted = call->args.left == 1 ? tm_cursor_u8(&call->args) : self->config.baud;

    if (wanted >= NUR_N_BAUD_RATES)
        return NUR_BAD_PARAMETER;
    self->config.baud = wanted;
    tm_put_u8(call->data, wanted);
    return NUR_OK;
}

static NurStatus
use_scratch(TmNurEmulator *self, NurSimCall *call)
{
    const gboolean is_read = tm_cursor_u8(&call->args) != 0;
    const guint page = tm_cursor_u8(&call->args);
    const guint first = tm_cursor_u8(&call->args);
    const guint count = tm_cursor_u16(&call->args);

    tm_cursor_u32(&call->args); /* reserved */
    if (call->args.overrun || page >= G_N_ELEMENTS(self->scratch) || count == 0 ||
        first + count > NUR_SCRATCH_PAGE_BYTES || call->args.left != (is_read ? 0 : count))
        return NUR_BAD_PARAMETER;
    if (is_read)
        tm_put_bytes(call->data, self->scratch[page] + first, count);
    else
        tm_cursor_copy(&call->args, self->scratch[page] + first, count);
    return NUR_OK;
}

static NurStatus
restart(TmNurEmulator *self, NurSimCall *call)
{
    call->restarts_after = TRUE;
    return NUR_OK;
}

static NurStatus
get_mode(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_u8(call->data, 'A');
    return NUR_OK;
}

static NurStatus
get_versions(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_u8(call->data, 'A');
    tm_put_bytes(call->data, self->model->firmware, sizeof self->model->firmware);
    tm_put_bytes(call->data, boot_loader, sizeof boot_loader);
    return NUR_OK;
}

static NurStatus
get_firmware_info(TmNurEmulator *self, NurSimCall *call)
{
    const guint8 *firmware = self->model->firmware;
    g_autofree gchar *text = g_strdup_printf(
        "<FWINFO>MODULE=%s;TYPE=APP;VER=%u.%u-%c;DATE=Jan  1 2020 00:00:00</FWINFO>",
        self->model->name, firmware[0], firmware[1], firmware[2]);

    tm_put_text(call->data, text);
    return NUR_OK;
}

static NurStatus
get_reader_info(TmNurEmulator *self, NurSimCall *call)
{
    /* Serial number, second serial number, name, FCC ID and hardware version. */
    const gchar *const texts[] = {"EMULATED", "", self->model->name, "", "NOTSET"};

    tm_put_u32(call->data, NUR_READER_INFO_MARK);
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++) {
        tm_put_u8(call->data, strlen(texts[i]));
        tm_put_text(call->data, texts[i]);
    }
    tm_put_bytes(call->data, self->model->firmware, sizeof self->model->firmware);
    tm_put_u8(call->data, NUR_SIM_PINS);
    tm_put_u8(call->data, self->model->capabilities & NUR_CAN_SENSE_LIGHT ? NUR_N_SENSORS : 0);
    tm_put_u8(call->data, NUR_SIM_REGIONS);
    tm_put_u8(call->data,
              (guint)__builtin_popcount(nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK)));
    tm_put_u8(call->data, NUR_SIM_ANTENNAS);
    return NUR_OK;
}

static NurStatus
get_capabilities(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_u32(call->data, CAPABILITIES_USED_BYTES);
    tm_put_u32(call->data, self->model->capabilities);
    tm_put_u32(call->data, 0);
    tm_put_u32(call->data, self->model->max_dbm);
    tm_put_u32(call->data, 1); /* dB a step */
    tm_put_u16(call->data, self->model->max_mw);
    tm_put_u16(call->data, self->model->power_steps);
    tm_put_u16(call->data, NUR_SIM_BUFFER_TAGS);
    tm_put_u16(call->data, NUR_SIM_ANTENNAS);
    tm_put_u16(call->data, NUR_SIM_PINS);
    tm_put_u16(call->data, self->model->radio_chip);
    tm_put_u16(call->data, self->model->type);
    tm_pad_to(call->data, CAPABILITIES_BYTES);
    return NUR_OK;
}

const NurSimHandler nur_sim_module_handlers[] = {
    {NUR_PING, ping},
    {NUR_RESET, reset},
    {NUR_GET_MODE, get_mode},
    {NUR_READER_INFO, get_reader_info},
    {NUR_CAPABILITIES, get_capabilities},
    {NUR_VERSIONS, get_versions},
    {NUR_BEEP, beep},
    {NUR_FACTORY_RESET, reset_to_factory},
    {NUR_BAUD, set_baud},
    {NUR_SCRATCH, use_scratch},
    {NUR_RESTART, restart},
    {NUR_FIRMWARE_INFO, get_firmware_info},
    {0},
};
