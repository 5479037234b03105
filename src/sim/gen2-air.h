/* The air between an emulated UHF reader and the tags on its line: who hears a command, which
 * answers get lost, and how long it all takes. Each call spends its air time on the emulator.
 *
 * A reader singulates, then sends commands to that tag. A tag that does not answer has dropped out
 * and must be singulated again. */
#pragma once

#include "sim/emulator.h"
#include "sim/gen2-tag.h"

typedef struct {
    TmEmulator *emulator; /* the owner */
    gdouble tari_us;
    gdouble link_khz;
    guint miller;            /* 1 for FM0 */
    gint64 carrier_since_us; /* 0 unless the carrier stays on between commands */
    TmSimGen2Tag *tag;       /* the singulated one, or NULL */
    guint64 deaf_exchange;   /* after a lost answer, nothing more is heard in that exchange */
} TmSimAir;

typedef enum {
    TM_SIM_TARGET_A,
    TM_SIM_TARGET_B,
    TM_SIM_TARGET_BOTH,
} TmSimTarget;

/* Query's Sel field. */
typedef enum {
    TM_SIM_SEL_ALL,
    TM_SIM_SEL_NOT_SL = 2,
    TM_SIM_SEL_SL,
} TmSimSel;

/* The flag that a Select acts on is a session's, or this. */
#define TM_SIM_FLAG_SL TM_SIM_N_SESSIONS

typedef struct {
    const TmSimSelect *selects; /* a tag takes part if it matches them all */
    guint n_selects;
    guint q; /* 0: as the population needs */
    guint session;
    TmSimTarget target;
    TmSimSel sel;           /* by the flags that tm_sim_air_select() left */
    gboolean is_for_access; /* a lost answer is then that of the command which follows */
} TmSimQuery;

/* Tari 25 us, 256 kHz, Miller-4. */
TmSimAir tm_sim_air_new(TmEmulator *emulator);

/* One Select in full: `action` is Gen2's, 0 to 7. */
void tm_sim_air_select(TmSimAir *air, const TmSimSelect *select, guint flag, guint action);
/* The tags that answered a whole inventory (of TmSimGen2Tag). The caller owns the array. */
GPtrArray *tm_sim_air_inventory(TmSimAir *air, const TmSimQuery *query);
/* Takes a handle from a tag that has just answered an inventory. */
void tm_sim_air_open(TmSimAir *air, TmSimGen2Tag *tag);
/* The same for the tag that wins the next slot of a round. */
void tm_sim_air_pick(TmSimAir *air, TmSimGen2Tag *tag);
/* Select, Query, ACK and Req_RN. Returns how many tags answered; only with 1 is a tag singulated.
 * `select` may be NULL. */
guint tm_sim_air_singulate(TmSimAir *air, const TmSimSelect *select);

TmSimAnswer tm_sim_air_access(TmSimAir *air, guint32 password);
TmSimAnswer tm_sim_air_read(TmSimAir *air, TmBank bank, guint64 word, guint8 *data, guint words);
/* Word by word, or by BlockWrite in blocks of `block_words`, until one is not confirmed. `written`
 * counts the confirmed words. */
TmSimAnswer tm_sim_air_write(TmSimAir *air, TmBank bank, guint64 word, const guint8 *data,
                             guint words, guint block_words, guint *written);
TmSimAnswer tm_sim_air_lock(TmSimAir *air, TmLocks locks);
TmSimAnswer tm_sim_air_kill(TmSimAir *air, guint32 password);
TmSimAnswer tm_sim_air_permalock(TmSimAir *air, gboolean is_set, guint64 pointer, guint16 *masks,
                                 guint range);
TmSimAnswer tm_sim_air_erase(TmSimAir *air, TmBank bank, guint64 word, guint words);
/* The makers' commands. Only QT can be read. */
TmSimAnswer tm_sim_air_set_features(TmSimAir *air, TmFeatures which, TmFeatures on);
TmSimAnswer tm_sim_air_read_qt(TmSimAir *air, TmFeatures *on);
/* Whether any tag in the field answers NXP's EAS alarm. */
gboolean tm_sim_air_hear_alarm(TmSimAir *air);
/* A command of that length which the tag does not know. Always TM_ANSWER_NONE. */
TmSimAnswer tm_sim_air_go_unheard(TmSimAir *air, guint bits);
