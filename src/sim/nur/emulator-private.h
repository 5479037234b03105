/* What the files of the NUR emulator share. */
#pragma once

#include "base/bytes.h"
#include "reader/nur/codes.h"
#include "sim/gen2-air.h"
#include "sim/nur/nur-emulator.h"

#define NUR_SIM_PINS 5
#define NUR_SIM_ANTENNAS 4
#define NUR_SIM_BUFFER_TAGS 696
#define NUR_SIM_REGIONS 20
#define NUR_SIM_REMEMBERED_TIDS 64
#define NUR_SIM_MAX_READ_WORDS 32

typedef struct {
    gboolean is_enabled;
    guint8 type;   /* NurPinType */
    guint8 edge;   /* NurEdge */
    guint8 action; /* NurPinAction */
} NurSimPin;

/* What an inventory also reads from each tag. */
typedef struct {
    gboolean is_on;
    gboolean is_data_only;
    TmBank bank;
    guint32 word;
    guint words;
} NurSimInventoryRead;

/* A tag in the module's buffer. */
typedef struct {
    gint rssi_dbm;
    guint16 time_ms;
    guint16 pc;
    guint8 id[2 * (TM_EPC_MAX_WORDS + NUR_SIM_MAX_READ_WORDS)]; /* the EPC, then the data read */
    guint id_bytes;
    guint data_bytes;
} NurSimEntry;

typedef struct {
    const gchar *name;
    guint8 firmware[3];
    guint32 capabilities; /* NurCapabilities */
    guint radio_chip;
    NurModuleType type;
    guint max_dbm;
    guint max_mw;
    guint power_steps;
    guint32 setup_fields;
    guint8 lacks[8]; /* commands; the unused ones are zero */
} NurSimModel;

/* What can be stored, to outlast a restart. */
typedef struct {
    guint8 setup[NUR_N_SETUP_FIELDS][NUR_SETUP_MAX_WIDTH];
    NurSimPin pins[NUR_SIM_PINS];
    guint8 sensors[NUR_N_SENSORS][2]; /* enabled, and a NurPinAction */
    guint8 baud;
} NurSimConfig;

typedef struct {
    guint32 n_channels; /* 0 if there is none */
    guint32 channel_ms;
    guint32 silence_ms;
    guint32 link_hz;
    guint32 tari; /* in units of 12.5 us */
    gint32 listen_dbm;
    guint32 tx_level;
    guint32 khz[NUR_MAX_CHANNELS];
} NurSimHopTable;

/* A bit an antenna. */
typedef struct {
    guint now;
    guint saved;
} NurSimTuning;

typedef struct {
    TmSimSelect select;
    guint flag;
    guint action;
} NurSimFilter;

typedef struct {
    TmSimQuery query; /* without its Selects */
    guint rounds;
    NurSimFilter filters[NUR_MAX_FILTERS];
    guint n_filters;
} NurSimInventory;

typedef struct {
    guint16 found;
    guint8 rounds;
    guint16 collisions;
    guint8 q;
} NurSimCounts;

/* The one continuous command that is running. */
typedef struct {
    NurNotification kind; /* 0 if none is */
    NurSimInventory inventory;
    TmSimSelect traced;
    NurTraceFlags trace_flags;
    gint64 end_us;   /* by the module's clock */
    gint64 hop_us;   /* likewise */
    gint64 round_us; /* when the next round is due, by the host's clock */
} NurSimStream;

/* A notification that the host has yet to acknowledge. */
typedef struct {
    guint sends; /* 0 if there is none */
    NurNotification code;
    guint16 flags;
    GByteArray *data;
    gint64 due_us;
} NurSimUnacknowledged;

typedef struct {
    guint tid_word;
    guint tid_words;
    guint block_words;
    guint64 next;
    guint epc_words;
    guint counter_bit;
    guint counter_bits;
    guint8 epc[NUR_ENUMERATION_FIELD_BYTES];
    gboolean is_stopping;
    guint turn;
    guint8 tids[NUR_SIM_REMEMBERED_TIDS][NUR_ENUMERATION_FIELD_BYTES];
    guint64 n_written;
} NurSimEnumeration;

struct _TmNurEmulator {
    TmEmulator parent;

    const NurSimModel *model;
    TmSimAir air;
    gint64 last_byte_us;
    gsize partial_bytes; /* of a frame that has not ended */
    gboolean host_acknowledges;

    NurSimConfig config;
    NurSimConfig stored;
    guint8 scratch[2][NUR_SCRATCH_PAGE_BYTES];
    NurSimHopTable hop_table;
    guint channel;
    NurSimTuning tuned;

    NurSimInventoryRead inventory_read;
    NurSimInventory last_extended;
    GArray *buffer; /* of NurSimEntry */
    gboolean buffer_has_data;
    NurSimStream stream;
    NurSimUnacknowledged unacknowledged;
    NurSimEnumeration enumeration;
};

/* One command, and the reply to it as it is built. */
typedef struct {
    NurCommand command;
    TmCursor args;
    GByteArray *data; /* follows the status */
    guint16 flags;    /* NurFrameFlags */
    gboolean restarts_after;
} NurSimCall;

/* A table of handlers ends with one that has no function. */
typedef struct {
    NurCommand command;
    NurStatus (*handle)(TmNurEmulator *self, NurSimCall *call);
} NurSimHandler;

extern const NurSimHandler nur_sim_module_handlers[];
extern const NurSimHandler nur_sim_setup_handlers[];
extern const NurSimHandler nur_sim_pin_handlers[];
extern const NurSimHandler nur_sim_inventory_handlers[];
extern const NurSimHandler nur_sim_buffer_handlers[];
extern const NurSimHandler nur_sim_stream_handlers[];
extern const NurSimHandler nur_sim_enumeration_handlers[];
extern const NurSimHandler nur_sim_radio_handlers[];
extern const NurSimHandler nur_sim_tag_handlers[];
extern const NurSimHandler nur_sim_custom_handlers[];

/* nur-emulator.c */
void nur_sim_send(TmNurEmulator *self, guint16 flags, guint code, NurStatus status,
                  const guint8 *data, gsize length);
void nur_sim_notify(TmNurEmulator *self, NurNotification code, const guint8 *data, gsize length);
/* Returns NUR_BAD_PARAMETER, with the byte that says which. */
NurStatus nur_sim_refuse(NurSimCall *call, guint8 detail);

/* module.c: in the order of the class's `models`. */
extern const NurSimModel nur_sim_models[];

/* setup.c */
void nur_sim_restore_factory(TmNurEmulator *self);
/* Brings the radio into line with the set-up. */
void nur_sim_apply_setup(TmNurEmulator *self);
guint32 nur_sim_get_setup(const TmNurEmulator *self, NurSetupField field);
guint nur_sim_get_antenna(const TmNurEmulator *self);
gboolean nur_sim_has_antenna(const TmNurEmulator *self, guint32 antenna);
gboolean nur_sim_is_link_frequency(guint32 hz);
/* Whether the tag passes one of the three RSSI filters. */
gboolean nur_sim_passes_filter(const TmNurEmulator *self, NurSetupField filter,
                               const TmSimGen2Tag *tag);

/* radio.c */
guint nur_sim_get_channel(const TmNurEmulator *self);
guint32 nur_sim_get_khz(const TmNurEmulator *self);
/* Moves to the next channel, and returns how long the module may stay there. */
guint32 nur_sim_hop(TmNurEmulator *self);

/* pins.c */
void nur_sim_reset_pins(TmNurEmulator *self);
void nur_sim_input_changed(TmEmulator *emulator, guint input, gboolean level);

/* buffer.c */
NurSimEntry nur_sim_make_entry(const TmSimGen2Tag *tag);
/* RSSI in dBm, and on a scale to 100. */
void nur_sim_put_rssi(GByteArray *data, gint dbm);
/* FALSE if the buffer is full. */
gboolean nur_sim_store_entry(TmNurEmulator *self, const NurSimEntry *entry);
void nur_sim_put_entry(const TmNurEmulator *self, guint index, gboolean with_meta,
                       GByteArray *data);

/* inventory.c */
NurSimInventory nur_sim_default_inventory(const TmNurEmulator *self);
NurStatus nur_sim_take_inventory(TmNurEmulator *self, NurSimCall *call, gboolean has_select,
                                 NurSimInventory *inventory);
NurStatus nur_sim_run_inventory(TmNurEmulator *self, const NurSimInventory *inventory,
                                NurSimCounts *counts);
/* Appends antenna, RSSI and EPC if exactly one tag answers. */
NurStatus nur_sim_scan(TmNurEmulator *self, guint timeout_ms, GByteArray *data);

/* stream.c. A stream of that kind, for the caller to fill in. */
NurSimStream *nur_sim_start_stream(TmNurEmulator *self, NurNotification kind);
void nur_sim_stop_stream(TmNurEmulator *self, NurNotification kind);
void nur_sim_start_triggered_inventory(TmNurEmulator *self);
gint64 nur_sim_tick(TmEmulator *emulator);

/* enumeration.c: writes at most one tag. */
void nur_sim_enumerate(TmNurEmulator *self);
