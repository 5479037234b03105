/* What the two metraTec emulators share: lines, prefixes, stored commands and pins. */
#pragma once

#include "sim/metratec/metratec-emulator.h"

#define METRA_SIM_EDGE_PINS 2
#define METRA_SIM_MAX_PREFIX 16
#define METRA_SIM_OK "OK!"

/* What only some models or firmware versions have. */
typedef enum {
    METRA_SIM_NAMES = 1 << 0,    /* RFW and RHW */
    METRA_SIM_COMFORTS = 1 << 1, /* prefixes, heartbeat, echo, start-up commands, multiplexer */
    METRA_SIM_EDGES = 1 << 2,
    METRA_SIM_SWITCHES = 1 << 3, /* EOF and CRC take ON, OFF and SHW */
    METRA_SIM_RAW = 1 << 4,      /* DRC, RSSI and the tags' error codes */
} MetraSimFeatures;

typedef struct {
    const gchar *name;
    guint name_width;
    guint hardware;
    guint firmware; /* 100 * major + minor */
    guint receive_bytes;
    MetraSimFeatures features;
    guint n_inputs;
    guint n_outputs;
    guint first_output; /* the pin that the line's pass signal is wired to */
    gint min_dbm;
    gint max_dbm;
} MetraSimModel;

typedef enum {
    METRA_SIM_EDGE_NONE,
    METRA_SIM_EDGE_FALL,
    METRA_SIM_EDGE_RISE,
    METRA_SIM_EDGE_BOTH,
} MetraSimEdge;

/* All that a restart clears. */
typedef struct {
    gboolean has_crc;
    gboolean has_frames;
    gboolean is_asleep;
    guint verbosity;
    guint heartbeat_s;
    gint64 heartbeat_us;

    gchar prefix[METRA_SIM_MAX_PREFIX + 1];
    gchar single_prefix[METRA_SIM_MAX_PREFIX + 1];
    guint counter_base; /* 0 for no counter */
    guint counter_digits;
    guint counter;
    gboolean counter_is_first;

    gint64 round_us;
    gboolean stops_at_tag;
    gboolean has_found_tag;

    MetraSimEdge edges[METRA_SIM_EDGE_PINS];
    guint antenna;
    guint cycled_antennas; /* 0 if the antenna stays */
    guint spared_pins;     /* the last outputs, which the multiplexer leaves alone */
    gboolean reports_antenna;
} MetraSimState;

typedef struct {
    TmEmulator parent;

    const MetraSimModel *model;
    MetraSimState state;
    gchar *repeated; /* the command after CNR, or NULL */

    GString *line;
    gint64 line_us;
    gboolean is_overflowing;
    GString *answer;
    gboolean has_answered;
    gboolean is_muted;
    gboolean is_running_stored;
    gboolean restarts_quietly;
    gint edge_level; /* what input 1 reads while its edge is handled; otherwise -1 */

    /* In flash memory. */
    gchar *start_up;
    gboolean runs_start_up;
    gchar *edge_commands[METRA_SIM_EDGE_PINS];
} TmMetratecEmulator;

/* The words of a command after its verb. The first mistake sticks, as the code to answer with. */
typedef struct {
    const gchar *verb;
    const gchar *rest; /* the words not yet taken */
    const gchar *error;
} MetraSimArgs;

/* A handler returns the last line of its answer, or NULL if it has said all. */
typedef struct {
    const gchar *verb;
    const gchar *(*handle)(TmMetratecEmulator *self, MetraSimArgs *args);
    MetraSimFeatures needs;
} MetraSimHandler;

typedef struct {
    TmEmulatorClass parent_class;

    const MetraSimModel *models; /* in the order of the names */
    /* These end with an entry that has no verb. Only tag commands can be repeated. */
    const MetraSimHandler *handlers;
    const MetraSimHandler *tag_handlers;
    void (*reset)(TmMetratecEmulator *self);
    void (*drop_field)(TmMetratecEmulator *self);
} TmMetratecEmulatorClass;

GType tm_metratec_emulator_get_type(void);
#define TM_METRATEC_EMULATOR(object)                                                               \
    G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_emulator_get_type(), TmMetratecEmulator)
#define TM_METRATEC_EMULATOR_GET_CLASS(object)                                                     \
    G_TYPE_INSTANCE_GET_CLASS(object, tm_metratec_emulator_get_type(), TmMetratecEmulatorClass)

/* args.c. `choices` are separated by spaces. A number that is refused comes back as `min`. */
gboolean metra_sim_has_more(const MetraSimArgs *args);
gboolean metra_sim_take(MetraSimArgs *args, const gchar *word);
/* The index of the next word among `choices`, or -1 and nothing taken. */
gint metra_sim_take_any(MetraSimArgs *args, const gchar *choices);
guint metra_sim_choose(MetraSimArgs *args, const gchar *choices);
gint metra_sim_decimal(MetraSimArgs *args, gint min, gint max);
guint32 metra_sim_hex(MetraSimArgs *args, guint32 max);
/* Up to `size` bytes of hex, with an odd last digit in a high half. Returns the digits' count. */
gsize metra_sim_digits(MetraSimArgs *args, guint8 *data, gsize size);
void metra_sim_refuse(MetraSimArgs *args, const gchar *code);
/* Whether every word was taken, and without a mistake. */
gboolean metra_sim_is_done(MetraSimArgs *args);

/* answer.c */
void metra_sim_say(TmMetratecEmulator *self, const gchar *format, ...) G_GNUC_PRINTF(2, 3);
void metra_sim_say_hex(TmMetratecEmulator *self, const guint8 *data, gsize length);
void metra_sim_end_answer(TmMetratecEmulator *self);
/* Obeys the precommands, and returns what follows them; NULL if one is malformed. */
const gchar *metra_sim_take_prefixes(TmMetratecEmulator *self, const gchar *line);

/* metratec-emulator.c. The second runs commands that are separated by semicolons. */
gboolean metra_sim_is_tag_command(TmMetratecEmulator *self, const gchar *line);
void metra_sim_run_stored(TmMetratecEmulator *self, const gchar *commands);

/* control.c and pins.c */
extern const MetraSimHandler metra_sim_control_handlers[];
extern const MetraSimHandler metra_sim_pin_handlers[];
/* Lists stored commands, one a line. */
void metra_sim_say_stored(TmMetratecEmulator *self, const gchar *commands);
void metra_sim_input_changed(TmEmulator *emulator, guint pin, gboolean level);
/* EGC and SEC. */
const gchar *metra_sim_set_hf_edge(TmMetratecEmulator *self, MetraSimArgs *args);
const gchar *metra_sim_set_uhf_edge(TmMetratecEmulator *self, MetraSimArgs *args);
/* Ends a tag command: names the antenna if that is wanted, and moves on to the next. */
void metra_sim_leave_antenna(TmMetratecEmulator *self);
