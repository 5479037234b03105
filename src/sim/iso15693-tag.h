/* A virtual ISO 15693 tag: its states, blocks, registers and locks, within its chip's limits.
 *
 * It works on requests that have been taken apart; iso15693-air.h carries the frames, and keeps the
 * time. */
#pragma once

#include "base/bytes.h"
#include "sim/tag.h"

#define TM_SIM_HF_MAX_BLOCKS 256
#define TM_SIM_HF_INVENTORY 0x01 /* the command */
#define TM_SIM_HF_SLOT_BITS 4

typedef enum {
    TM_SIM_HF_READY,
    TM_SIM_HF_QUIET,
    TM_SIM_HF_SELECTED,
} TmSimHfState;

typedef struct {
    guint8 value;
    gboolean is_locked;
} TmSimHfRegister;

typedef struct {
    TmSimTag base;
    TmSimHfState state;
    TmSimHfRegister afi;
    TmSimHfRegister dsfid;
    guint16 counter;
    guint8 is_locked[TM_SIM_HF_MAX_BLOCKS];
    guint64 powered_through; /* kept by the air */
} TmSimHfTag;

/* Which tags an inventory calls for. */
typedef struct {
    gboolean is_single_slot;
    gboolean has_afi;
    guint8 afi;
    guint mask_bits; /* of the UID's low end; at most 64, or 60 with 16 slots */
    guint64 mask;
} TmSimHfQuery;

typedef struct {
    guint8 command;
    gboolean is_low_rate;
    gboolean has_option;
    gboolean has_extension;
    gboolean is_for_selected;
    gboolean is_addressed;
    guint64 uid;
    gboolean is_inventory;
    TmSimHfQuery query;
    TmCursor parameters; /* in the frame, which the caller owns */
} TmSimHfRequest;

/* Whether a tag has the power to program its memory, and what it does if not. */
typedef enum {
    TM_SIM_HF_POWERED,
    TM_SIM_HF_STARVED,   /* it reports the failure */
    TM_SIM_HF_BROWN_OUT, /* it falls silent, with a block erased and not programmed */
} TmSimHfPower;

extern const TmSimTagModel tm_sim_iso15693_model;

/* Whether the command is a write or a lock, which is answered late. */
gboolean tm_sim_hf_programs(guint8 command);

guint64 tm_sim_hf_get_uid(const TmSimHfTag *tag);
gboolean tm_sim_hf_matches(const TmSimHfTag *tag, const TmSimHfQuery *query);
/* Whether the request is for this tag. A selected tag that overhears another's Select lets go. */
gboolean tm_sim_hf_listen(TmSimHfTag *tag, const TmSimHfRequest *request);
/* Appends the reply, without its CRC, to the empty `reply`, unless the tag stays silent. Returns
 * how many blocks or registers it programmed. */
guint tm_sim_hf_obey(TmSimHfTag *tag, const TmSimHfRequest *request, TmSimHfPower power,
                     GByteArray *reply);
