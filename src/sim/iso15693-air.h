/* The air between an emulated HF reader and the tags on its line: who hears a request, which
 * answers get lost or collide, and how long it all takes. Each call spends its air time on the
 * emulator. */
#pragma once

#include "sim/emulator.h"
#include "sim/iso15693-tag.h"

typedef struct {
    TmEmulator *emulator; /* the owner */
    guint64 transmission; /* a tag that missed the one before has been without power */
} TmSimHfAir;

typedef enum {
    TM_SIM_HF_SILENCE,
    TM_SIM_HF_REPLY,
    TM_SIM_HF_COLLISION,
} TmSimHfResult;

/* An emulator keeps one for life: the tags count on its `transmission`. */
TmSimHfAir tm_sim_hf_air_new(TmEmulator *emulator);
/* The field was off: tags forget that they were quiet or selected. */
void tm_sim_hf_air_drop_field(TmSimHfAir *air);

/* Appends the air CRC of all that `frame` holds. */
void tm_sim_hf_append_crc(GByteArray *frame);
/* `frame` is as it goes on the air: the UID low byte first, and the CRC last. Tags ignore it if the
 * CRC is wrong. The contents of `reply` become the reply with its CRC: nothing after silence, and
 * after a collision the replies laid over each other. */
TmSimHfResult tm_sim_hf_air_request(TmSimHfAir *air, const guint8 *frame, gsize length,
                                    GByteArray *reply);

/* A whole inventory. `tags` becomes the tags heard (of TmSimHfTag), in the order of their slots.
 * With 16 slots every collision is resolved by a longer mask; with one, a collision is the result
 * and `tags` is empty. */
TmSimHfResult tm_sim_hf_air_inventory(TmSimHfAir *air, const TmSimHfQuery *query, GPtrArray *tags);
/* Sends Stay Quiet to a tag that an inventory has just found. */
void tm_sim_hf_air_quieten(TmSimHfAir *air, TmSimHfTag *tag);
