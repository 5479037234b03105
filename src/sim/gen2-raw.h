/* Gen2 commands whose bits the host has put together itself. The virtual tags know Read, Write,
 * BlockWrite, Lock and BlockPermalock in this form, and ignore all else. */
#pragma once

#include "sim/gen2-air.h"

typedef enum {
    TM_SIM_GEN2_READ = 0xC2,
    TM_SIM_GEN2_WRITE = 0xC3,
    TM_SIM_GEN2_LOCK = 0xC5,
    TM_SIM_GEN2_BLOCK_WRITE = 0xC7,
    TM_SIM_GEN2_BLOCK_PERMALOCK = 0xC9,
} TmSimGen2Code;

typedef struct {
    const guint8 *data; /* the caller's, up to the handle */
    guint bits;
    gboolean has_trailer;    /* the reader follows them with the handle and a CRC-16, and no more */
    gboolean is_cover_coded; /* which Write's data must be, and no other command's */
} TmSimRawCommand;

/* Sends it to the singulated tag. If that answers without an error, the words between its header
 * bit and its handle are appended to `reply`. */
TmSimAnswer tm_sim_air_send_raw(TmSimAir *air, const TmSimRawCommand *command, GByteArray *reply);
