/* A virtual Gen2 tag: its memory, passwords and locks, within its chip's limits.
 *
 * Each function is one command to a singulated tag; gen2-air.h singulates, and keeps the time. */
#pragma once

#include "sim/tag.h"

#define TM_SIM_TID_MAX_BYTES 64
#define TM_SIM_N_SESSIONS 4
#define TM_SIM_SHIPPED_EPC_WORDS 6
#define TM_SIM_PUBLIC_EPC_WORDS 6

/* A TmGen2Error that the tag sent, or one of these. */
typedef enum {
    TM_ANSWER_OK = 0x100,
    TM_ANSWER_NONE,
} TmSimAnswer;

typedef struct {
    TmSimTag base;
    guint8 reserved[2 * TM_RESERVED_WORDS];
    guint8 epc[2 * (TM_WORD_EPC + TM_EPC_MAX_WORDS)]; /* the bank, from its StoredCRC on */
    guint8 public_epc[2 * (TM_WORD_EPC + TM_SIM_PUBLIC_EPC_WORDS)]; /* Monza QT's other bank */
    guint8 tid[TM_SIM_TID_MAX_BYTES];
    TmLockState locks[TM_N_AREAS];
    guint64 permalocked_blocks;
    TmFeatures features;
    gboolean is_secured;
    gint64 inventoried_until_us[TM_SIM_N_SESSIONS];
    gint64 selected_until_us; /* the SL flag */
} TmSimGen2Tag;

/* One Select. With no bits it matches every tag. */
typedef struct {
    TmBank bank;
    guint64 first_bit;
    guint bits;
    guint8 mask[64];
    gboolean is_inverted;
} TmSimSelect;

extern const TmSimTagModel tm_sim_gen2_model;

gboolean tm_sim_gen2_matches(const TmSimGen2Tag *tag, const TmSimSelect *select);
/* What the tag sends when it is acknowledged: PC, EPC and CRC. Returns the EPC's length in words.
 */
guint tm_sim_gen2_get_reply(const TmSimGen2Tag *tag, guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)]);
guint tm_sim_gen2_get_bank_words(const TmSimGen2Tag *tag, TmBank bank);

/* The tag has just been singulated: it is secured only if its access password is zero. */
void tm_sim_gen2_open(TmSimGen2Tag *tag);
TmSimAnswer tm_sim_gen2_access(TmSimGen2Tag *tag, guint32 password);
TmSimAnswer tm_sim_gen2_read(const TmSimGen2Tag *tag, TmBank bank, guint64 word, guint8 *data,
                             guint words);
/* Write takes one word; BlockWrite takes what the chip allows. */
TmSimAnswer tm_sim_gen2_write(TmSimGen2Tag *tag, TmBank bank, guint64 word, const guint8 *data,
                              guint words, gboolean is_block);
TmSimAnswer tm_sim_gen2_lock(TmSimGen2Tag *tag, TmLocks locks);
TmSimAnswer tm_sim_gen2_kill(TmSimGen2Tag *tag, guint32 password);
/* BlockPermalock on user memory. `masks` holds `range` words in the air's order, so that the top
 * bit of the first is block 16 * `pointer`. It is read unless `is_set`. */
TmSimAnswer tm_sim_gen2_permalock(TmSimGen2Tag *tag, gboolean is_set, guint64 pointer,
                                  guint16 *masks, guint range);
/* BlockErase. No catalogue fact says which chips have it; here, those with BlockPermalock do. */
TmSimAnswer tm_sim_gen2_erase(TmSimGen2Tag *tag, TmBank bank, guint64 word, guint words);
/* Whether the tag obeys the maker's command for these features; if not, it stays silent. */
gboolean tm_sim_gen2_takes_features(const TmSimGen2Tag *tag, TmFeatures which);
TmSimAnswer tm_sim_gen2_set_features(TmSimGen2Tag *tag, TmFeatures which, TmFeatures on);
