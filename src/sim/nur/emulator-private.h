/* What the files of the NUR emulator share. */
#pragma once

#include "base/bytes.h"
#include "reader/nur/codes.h"
#include "sim/gen2-air.h"
#include "sim/nur/nur-emulator.h"

#define NUR_SIM_PINS 5
#define NUR_SIM_ANTENNAS 4
#define NUR_SIM_BUFFER_TAGS 696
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

struct _TmNurEmulator {
    TmEmulator parent;

    TmSimAir air;
    gint64 last_byte_us;
    gsize partial_bytes; /* of a frame that has not ended */
    guint8 setup[NUR_N_SETUP_FIELDS][NUR_SETUP_MAX_WIDTH];
    NurSimPin pins[NUR_SIM_PINS];
    NurSimInventoryRead inventory_read;
    GArray *buffer; /* of NurSimEntry */
    gboolean buffer_has_data;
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
extern const NurSimHandler nur_sim_tag_handlers[];

/* nur-emulator.c */
void nur_sim_notify(TmNurEmulator *self, NurNotification code, const guint8 *data, gsize length);
/* Returns NUR_BAD_PARAMETER, with the byte that says which. */
NurStatus nur_sim_refuse(NurSimCall *call, guint8 detail);

/* setup.c */
void nur_sim_reset_setup(TmNurEmulator *self);
guint32 nur_sim_get_setup(const TmNurEmulator *self, NurSetupField field);
/* Whether the tag passes one of the three RSSI filters. */
gboolean nur_sim_passes_filter(const TmNurEmulator *self, NurSetupField filter,
                               const TmSimGen2Tag *tag);

/* pins.c */
void nur_sim_reset_pins(TmNurEmulator *self);
void nur_sim_input_changed(TmEmulator *emulator, guint input, gboolean level);
