/* What every virtual tag has, whatever its air protocol. Tags belong to their line. */
#pragma once

#include <json-glib/json-glib.h>

#include "chip/chip.h"
#include "sim/options.h"

typedef enum {
    TM_SIGNAL_NONE,
    TM_SIGNAL_PASS,
    TM_SIGNAL_FAIL,
} TmSimSignal;

typedef struct TmSimTagModel TmSimTagModel;

typedef struct {
    const TmSimTagModel *model;
    const TmChip *chip;
    TmTagId id;
    guint8 *user; /* chip->user_bits long, zeroed */
    gboolean killed;

    TmFault fault;
    guint32 quirk;       /* random: a model takes from it which cell is bad, and how */
    guint commands_left; /* before a tag with TM_FAULT_LEAVE goes */

    /* Kept by the line. */
    gboolean in_position;
    gint rssi_dbm;
    TmSimSignal signal;
    guint writes;
    guint stray_writes; /* those made while it was not in position */
} TmSimTag;

/* One air protocol's tags. Its struct starts with a TmSimTag. */
struct TmSimTagModel {
    gsize size;
    /* Sets the ID and the factory state, and applies TM_FAULT_PRELOCKED. */
    void (*init)(TmSimTag *tag, const TmSimOptions *options, GRand *random);
    /* Adds "pc", "epc", "user", both passwords and "locks" to the tag's object. */
    void (*dump)(const TmSimTag *tag, JsonBuilder *json);
    /* Chips for TM_FAULT_WRONG_CHIP: the first that is not on the roll is taken. */
    const gchar *wrong_chips[3];
};

TmSimTag *tm_sim_tag_new(const TmSimTagModel *model, const TmChip *chip, TmFault fault,
                         const TmSimOptions *options, GRand *random);
void tm_sim_tag_free(TmSimTag *tag);

/* A random ID of `length` bytes that starts with one of the chip's prefixes. */
void tm_sim_tag_draw_id(const TmSimTag *tag, guint8 *id, gsize length, GRand *random);

gboolean tm_sim_tag_can_answer(const TmSimTag *tag);
/* To be called for each command that is addressed to the tag. FALSE if it is not there to hear. */
gboolean tm_sim_tag_hear(TmSimTag *tag);
/* To be called for each command that changes the tag or tries to. */
void tm_sim_tag_count_write(TmSimTag *tag);

void tm_sim_tag_dump(const TmSimTag *tag, JsonBuilder *json);
void tm_sim_dump_text(JsonBuilder *json, const gchar *name, const gchar *text);
void tm_sim_dump_hex(JsonBuilder *json, const gchar *name, const guint8 *data, gsize length);
