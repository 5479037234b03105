/* The commands that ask the module about itself, or restart it. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#define CAPABILITIES_BYTES 128
#define CAPABILITIES_USED_BYTES 38
#define L2_CAPABILITIES 0x000F81CF
#define L2_RADIO_CHIP 2
#define L2_MODULE_TYPE 3
#define N_REGIONS 16

static const guint8 firmware[] = {5, 16, 'A'};
static const guint8 boot_loader[] = {2, 2, 'A'};

static NurStatus
ping(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_text(call->data, "OK");
    return NUR_OK;
}

static NurStatus
accept(TmNurEmulator *self, NurSimCall *call)
{
    return NUR_OK;
}

static NurStatus
reset(TmNurEmulator *self, NurSimCall *call)
{
    nur_sim_reset_setup(self);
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
    tm_put_bytes(call->data, firmware, sizeof firmware);
    tm_put_bytes(call->data, boot_loader, sizeof boot_loader);
    return NUR_OK;
}

static NurStatus
get_firmware_info(TmNurEmulator *self, NurSimCall *call)
{
    g_autofree gchar *text = g_strdup_printf(
        "<FWINFO>MODULE=NUR-05WL2;TYPE=APP;VER=%u.%u-%c;DATE=Jan  1 2020 00:00:00</FWINFO>",
        firmware[0], firmware[1], firmware[2]);

    tm_put_text(call->data, text);
    return NUR_OK;
}

static NurStatus
get_reader_info(TmNurEmulator *self, NurSimCall *call)
{
    /* Serial number, second serial number, name, FCC ID and hardware version. */
    static const gchar *const texts[] = {"EMULATED", "", "NUR05WL2", "", "NOTSET"};

    tm_put_u32(call->data, NUR_READER_INFO_MARK);
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++) {
        tm_put_u8(call->data, strlen(texts[i]));
        tm_put_text(call->data, texts[i]);
    }
    tm_put_bytes(call->data, firmware, sizeof firmware);
    tm_put_u8(call->data, NUR_SIM_PINS);
    tm_put_u8(call->data, 0); /* sensors */
    tm_put_u8(call->data, N_REGIONS);
    tm_put_u8(call->data,
              (guint)__builtin_popcount(nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK)));
    tm_put_u8(call->data, NUR_SIM_ANTENNAS);
    return NUR_OK;
}

static NurStatus
get_capabilities(TmNurEmulator *self, NurSimCall *call)
{
    tm_put_u32(call->data, CAPABILITIES_USED_BYTES);
    tm_put_u32(call->data, L2_CAPABILITIES);
    tm_put_u32(call->data, 0);
    tm_put_u32(call->data, 27);  /* dBm */
    tm_put_u32(call->data, 1);   /* dB a step */
    tm_put_u16(call->data, 500); /* mW */
    tm_put_u16(call->data, 20);  /* steps */
    tm_put_u16(call->data, NUR_SIM_BUFFER_TAGS);
    tm_put_u16(call->data, NUR_SIM_ANTENNAS);
    tm_put_u16(call->data, NUR_SIM_PINS);
    tm_put_u16(call->data, L2_RADIO_CHIP);
    tm_put_u16(call->data, L2_MODULE_TYPE);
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
    {NUR_BEEP, accept},
    {NUR_STOP_ALL, accept},
    {NUR_RESTART, restart},
    {NUR_FIRMWARE_INFO, get_firmware_info},
    {0},
};
