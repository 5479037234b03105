/* What the files of the DOTR-900 emulator share. */
#pragma once

#include "reader/dotr900/codes.h"
#include "sim/gen2-air.h"

G_DECLARE_FINAL_TYPE(TmDotr900Emulator, tm_dotr900_emulator, TM, DOTR900_EMULATOR, TmEmulator)

#define DOTR_SIM_MAX_WORDS 255
#define DOTR_SIM_DEFAULT_Q 5
/* As the fallback of a parameter that has none. */
#define DOTR_SIM_REQUIRED G_MININT64

/* The numbers that commands set and `g` gets, in the order of each command's parameters. */
typedef enum {
    REG_SESSION,
    REG_Q,
    REG_TARGET,
    REG_POWER_STEP,
    REG_TX_ON,
    REG_TX_OFF,
    REG_REGION,
    REG_HEARTBEAT,
    REG_ALERT_LINK,
    REG_ALERT_TRIGGER,
    REG_ALERT_LOW_BATTERY,
    REG_ALERT_AUTO_OFF,
    REG_ALERT_POWER,
    REG_REPORT_TIME,
    REG_REPORT_RSSI,
    REG_REPORT_BATTERY,
    REG_VOLUME,
    REG_AUTO_OFF,
    N_REGS,
} TmDotrSimRegister;

/* A command's parameters. Taking one that is bad sets `is_bad`, so a command checks once. */
typedef struct {
    const gchar *const *next;
    gboolean is_bad;
} TmDotrSimArgs;

typedef struct {
    TmSimSelect select; /* with no bits where the slot is empty */
    guint target;
    guint action;
} TmDotrSimMask;

typedef struct TmDotrSimOperation TmDotrSimOperation;

struct TmDotrSimOperation {
    const gchar *name; /* NULL while none is running */
    /* What it does to a singulated tag; NULL in an inventory. */
    TmSimAnswer (*access)(TmSimAir *air, TmDotrSimOperation *operation);
    guint32 password; /* for Access */
    guint32 kill_password;
    TmBank bank;
    guint64 word;
    guint words;
    guint8 data[2 * DOTR_SIM_MAX_WORDS];
    TmLocks locks;
    gboolean stops_at_first;
    TmSimSel selection;
    gdouble end_busy_us; /* 0 if it has no time-out */
    gint64 next_round_us;
};

typedef struct {
    gchar *id;
    guint count;
    gint64 first_ms;
    gint64 last_ms;
} TmDotrSimStored;

struct _TmDotr900Emulator {
    TmEmulator parent;
    TmSimAir air;
    GString *output;

    const gchar *line_end; /* NULL until the handshake */
    guint64 recent_bytes;  /* the last eight that came, to find the handshake in */
    guint empty_lines;     /* in a row */
    gboolean is_overlong;
    gboolean is_paused;
    gboolean is_off;
    gboolean is_buzzing;
    TmSimSignal sound;
    gint64 heard_us;
    gint64 spoke_us;
    gint64 clock_zero_ms;

    gint64 registers[N_REGS];
    guint64 channels;
    TmDotrSimMask masks[DOTR_N_MASKS];
    TmDotrSimOperation operation;

    /* These outlast a restart. */
    gint64 stored_volume;
    gint64 stored_auto_off_s;
    gchar *bluetooth;
    GArray *stored; /* of TmDotrSimStored */
    guint battery_percent;
};

typedef struct {
    const gchar *name;
    /* Says all but the prompt. With bad parameters it does nothing, and returns FALSE. */
    gboolean (*run)(TmDotr900Emulator *self, TmDotrSimArgs *args);
} TmDotrSimCommand;

/* dotr900-emulator.c */

/* Adds a line to the output; always TRUE. */
gboolean tm_dotr_sim_say(TmDotr900Emulator *self, const gchar *format, ...) G_GNUC_PRINTF(2, 3);
/* Sends the output so far, where time is about to pass. */
void tm_dotr_sim_flush_early(TmDotr900Emulator *self);
void tm_dotr_sim_close(TmDotr900Emulator *self);
void tm_dotr_sim_turn_off(TmDotr900Emulator *self);
gint64 tm_dotr_sim_get_clock_ms(const TmDotr900Emulator *self);

/* commands.c */

/* The next parameter, "" if it is left out; and the same as a number. */
const gchar *tm_dotr_sim_take_text(TmDotrSimArgs *args);
gint64 tm_dotr_sim_take(TmDotrSimArgs *args, gint64 min, gint64 max, gint64 fallback);
/* Whether all were good, and none is left. */
gboolean tm_dotr_sim_is_done(const TmDotrSimArgs *args);
void tm_dotr_sim_recall_defaults(TmDotr900Emulator *self);
/* FALSE if the line is no valid command. */
gboolean tm_dotr_sim_run(TmDotr900Emulator *self, const gchar *line);

/* operations.c */

/* Ends with an entry that has no name. */
extern const TmDotrSimCommand tm_dotr_sim_tag_commands[];
/* PC, EPC and CRC in hex, which the caller owns. */
gchar *tm_dotr_sim_format_id(const TmSimGen2Tag *tag);
/* One round of the running operation, which may end it. */
void tm_dotr_sim_run_round(TmDotr900Emulator *self);
void tm_dotr_sim_end_operation(TmDotr900Emulator *self, gint code);
